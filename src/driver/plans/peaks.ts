// A program with norms of systems: the other constraints first, then stability, then the bounds on the norms.
import { excessOf, factorsOf } from "../../cones/blocks";
import type { Context, Outcome } from "../../methods/method";
import { followPeaks, withNorms } from "../../methods/peaks/follow-peaks";
import { freeze, unstable } from "../../methods/peaks/frozen";
import { inequalitiesAt } from "../../program/feasibility";
import type { NormConstraint } from "../../program/norms";
import type { Program } from "../../program/program";
import { inPhaseOne } from "../phase-one/inequalities";
import { extended, relaxedProgram } from "../phase-one/relaxed";
import { stabilise } from "../phase-one/stabilise";
import type { Plan } from "./plan";
import { phaseOne } from "./ssdp";

/** Phase one aims this share of each first violation inside the set. */
const DEPTH = 0.1;

/** The same norm, in a program with more variables after its own n. */
const widened = (norm: NormConstraint, n: number): NormConstraint => ({
  ...norm,
  system: (x) => norm.system(x.subarray(0, n)),
  pullBack: (x, rank, left, right, out) =>
    norm.pullBack(x.subarray(0, n), rank, left, right, out.fill(0).subarray(0, n)),
});

/** Lowers the rows that are violated, each in proportion to its violation, and keeps the others. */
function meetBounds(context: Context, program: Program, x: Float64Array): Outcome {
  const n = x.length;
  const G = inequalitiesAt(program, x);
  const excesses = program.blocks
    .flatMap(factorsOf)
    .flatMap((block): number[] => Array(block.order).fill(excessOf(context.kernel, [block], G, 0)));
  if (!excesses.some((excess) => excess > 0)) return { x, reason: "converged" };
  const norms = program.norms?.map((norm) => widened(norm, n));
  const relaxed = { ...relaxedProgram(program, Float64Array.from(excesses), -DEPTH), norms };
  const found = followPeaks(
    inPhaseOne(context, program, (y) => y[n] < 0),
    relaxed,
    { x: extended(x, 1 + DEPTH) },
  );
  const [reached, own] = [found.x.slice(0, n), found.multipliers];
  if (found.x[n] < 0) return { x: reached, reason: "converged" };
  const multipliers = own && { ...own, lower: own.lower.slice(0, n), upper: own.upper.slice(0, n) };
  return { x: reached, multipliers, reason: found.reason, isOutside: true };
}

export const byPeaks: Plan = (context, program, start, options) => {
  const entered = phaseOne(context, { ...program, norms: undefined }, start, { ...options, restores: false });
  if (entered.isOutside) return entered;
  const stable = stabilise(inPhaseOne(context, program, undefined), program, entered);
  const x = stable.reason === "converged" && withNorms(context, program, stable.x);
  const units = stable.x.map((entry) => Math.abs(entry) || 1);
  if (!x) return { ...unstable(context.kernel, program, stable), units };
  const inside = meetBounds(context, program, x);
  if (inside.isOutside) return { ...freeze(program, inside), units };
  const isOptimal: Context["isOptimal"] =
    context.isOptimal && ((estimate) => !!context.isOptimal?.(freeze(program, estimate)));
  const outcome = followPeaks({ ...context, isOptimal }, program, { x: inside.x, hessian: start.hessian });
  return { ...freeze(program, outcome), units: outcome.x.map((entry, i) => Math.abs(entry) || units[i]) };
};
