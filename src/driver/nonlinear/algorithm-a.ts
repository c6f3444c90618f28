import { allHold } from "../../cones/blocks";
import { untilOutOfTime } from "../../core/budget";
import { checkQsdpFits } from "../../kernel/qsdp";
import { type Context, toOutcome } from "../../methods/method";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import { checkFinite, inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { Iterate } from "../../reduce/local/iterate";
import { Stacked } from "../../reduce/local/stacked";
import { searchByRounds } from "../phase-one/inequalities";
import { meetLinear, restoreEqualities } from "../phase-one/restoration";
import { checkAtFeasiblePoint, checkAtInfeasibleStart } from "./check-derivatives";
import type { LocalMethod } from "./local-method";

/** Up to this many variables, Algorithm A's own dense matrices are too small to need a check of the memory first. */
const SURELY_FITS = 1000;

function check(context: Context, program: Program, x: Float64Array, compare: (iterate: Iterate) => void): void {
  untilOutOfTime(() => compare(new Iterate(new Stacked(context.kernel, program, context.budget), x)));
}

export const ALGORITHM_A: LocalMethod = {
  meetLinear(context, program, start, options) {
    const { length } = start.x;
    if (length > SURELY_FITS)
      checkQsdpFits(context.kernel, length, program.linearEqualities?.b.length ?? 0, true, program.blocks);
    return meetLinear(context, program, start, options);
  },
  findInterior: (context, program, { x }, options) => searchByRounds(context, program, x, options, true),
  meetInequalities(context, program, start, options) {
    const G = inequalitiesAt(program, start.x);
    if (allHold(context.kernel, program.blocks, G)) return toOutcome(start, "converged");
    checkFinite(program.blocks, G);
    if (options.checksDerivatives) check(context, { ...program, equalityBlocks: [] }, start.x, checkAtInfeasibleStart);
    return searchByRounds(context, program, start.x, options, false);
  },
  approachEqualities: restoreEqualities,
  run(context, program, start, options) {
    if (options.checksDerivatives) check(context, program, start.x, checkAtFeasiblePoint);
    return algorithmA(options)(context, program, start);
  },
};
