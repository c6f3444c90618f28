import { allHold } from "../../cones/blocks";
import { untilOutOfTime } from "../../core/monitor";
import { checkQsdpFits } from "../../kernel/qsdp";
import type { Context, Estimate, Outcome } from "../../methods/method";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import { checkFinite, inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { Iterate } from "../../reduce/local/iterate";
import { Stacked } from "../../reduce/local/stacked";
import { checkAtFeasiblePoint, checkAtInfeasibleStart } from "../check-derivatives";
import { enterDomains } from "../phase-one/domains";
import { InequalitySearch } from "../phase-one/inequalities";
import { satisfyLinearConstraints } from "../phase-one/linear";
import { approachLinear, restoreEqualities } from "../phase-one/restoration";
import { zeroMultipliers } from "../verdict/terms";
import type { Plan, PlanOptions } from "./plan";

/** Up to this many variables, Algorithm A's own dense matrices are too small to need a check of the memory first. */
const SURELY_FITS = 1000;

function search(context: Context, program: Program, x: Float64Array, options: PlanOptions, isStrict = false): Outcome {
  const phase = new InequalitySearch(context, program, x, options, isStrict);
  const outcome = untilOutOfTime(() => phase.run());
  if (outcome === "time-limit") return { x: phase.x, reason: outcome, isOutside: true };
  const { equalities } = zeroMultipliers(program);
  return { ...outcome, multipliers: outcome.multipliers && { ...outcome.multipliers, equalities } };
}

function check(context: Context, program: Program, x: Float64Array, compare: (iterate: Iterate) => void): void {
  untilOutOfTime(() => compare(new Iterate(new Stacked(context.kernel, program, context.monitor), x)));
}

/** Onto the bounds and Ax = b, into the domains, and then into the inequalities. */
export function phaseOne(context: Context, program: Program, start: Estimate, options: PlanOptions): Outcome {
  let outcome: Outcome = { x: start.x.slice(), units: start.units, reason: "converged" };
  if (!satisfyLinearConstraints(context, program, outcome.x)) {
    outcome = approachLinear(context, program, outcome.x, options);
    if (outcome.isOutside) return outcome;
  }
  if (program.structure)
    outcome = enterDomains(context, program, outcome, (part, x) => search(context, part, x, options, true));
  if (outcome.isOutside) return outcome;
  const G = inequalitiesAt(program, outcome.x);
  if (!allHold(context.kernel, program.blocks, G)) {
    checkFinite(program.blocks, G);
    if (options.checkDerivatives) check(context, { ...program, equalityBlocks: [] }, outcome.x, checkAtInfeasibleStart);
    outcome = search(context, program, outcome.x, options);
  }
  const restores = options.restores && !outcome.isOutside && program.equalityBlocks.length > 0;
  return restores ? restoreEqualities(context, program, outcome, options) : outcome;
}

export const byAlgorithmA: Plan = (context, program, start, options) => {
  if (start.x.length > SURELY_FITS)
    checkQsdpFits(context.kernel, start.x.length, program.linearEqualities?.b.length ?? 0, true, program.blocks);
  const entered = phaseOne(context, program, start, options);
  if (entered.isOutside) return entered;
  if (options.checkDerivatives) check(context, program, entered.x, checkAtFeasiblePoint);
  return algorithmA(options)(context, program, {
    x: entered.x,
    units: entered.units,
    multipliers: start.multipliers,
    hessian: start.hessian,
  });
};
