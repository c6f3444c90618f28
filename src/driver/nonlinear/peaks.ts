// A program with norms of systems: the other constraints first, then stability, then the bounds on the norms.
import { excessOf, factorsOf } from "../../cones/blocks";
import type { Context, Outcome } from "../../methods/method";
import { followPeaks, withNorms } from "../../methods/peaks/follow-peaks";
import { freeze, unstable } from "../../methods/peaks/frozen";
import { PHASE_ONE_DEPTH } from "../../methods/peaks/settings";
import { inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { relax } from "../../reduce/nonlinear/relaxation";
import { magnitudesOf } from "../../reduce/scaling/sizes";
import { inPhaseOne } from "../phase-one/context";
import { meetLinear } from "../phase-one/restoration";
import { stabilise } from "../phase-one/stabilise";
import { ALGORITHM_A } from "./algorithm-a";
import type { LocalMethod } from "./local-method";

/** Lowers the rows that are violated, each in proportion to its violation, and keeps the others. */
function meetBounds(context: Context, program: Program, x: Float64Array): Outcome {
  const n = x.length;
  const G = inequalitiesAt(program, x);
  const excesses = program.blocks
    .flatMap(factorsOf)
    .flatMap((block): number[] => Array(block.order).fill(excessOf(context.kernel, [block], G, 0)));
  if (!excesses.some((excess) => excess > 0)) return { x, reason: "converged" };
  const relaxed = relax(program, {
    weights: Float64Array.from(excesses),
    start: 1 + PHASE_ONE_DEPTH,
    floor: -PHASE_ONE_DEPTH,
    keepsEqualities: true,
  });
  const end = followPeaks(
    inPhaseOne(context, program, (y) => y[n] < 0),
    relaxed.program,
    relaxed.apply({ x }),
  );
  const found = relaxed.invert(end);
  return end.x[n] < 0 ? { x: found.x, reason: "converged" } : { ...found, reason: end.reason, isOutside: true };
}

export const PEAKS: LocalMethod = {
  meetLinear,
  findInterior: ALGORITHM_A.findInterior,
  meetInequalities: ALGORITHM_A.meetInequalities,
  meetNorms(context, program, start) {
    const stable = stabilise(inPhaseOne(context, program), program, start);
    const x = stable.reason === "converged" && withNorms(context, program, stable.x);
    const units = magnitudesOf(stable.x);
    if (!x) return { ...unstable(context.kernel, program, stable), units };
    const inside = meetBounds(context, program, x);
    return { ...(inside.isOutside ? freeze(program, inside) : inside), units };
  },
  run(context, program, { x, units = x, hessian }) {
    const isOptimal: Context["isOptimal"] =
      context.isOptimal && ((estimate) => !!context.isOptimal?.(freeze(program, estimate)));
    const outcome = followPeaks({ ...context, isOptimal }, program, { x, hessian });
    return { ...freeze(program, outcome), units: outcome.x.map((entry, i) => Math.abs(entry) || units[i]) };
  },
};
