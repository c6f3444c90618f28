import { toList, toPlainValue } from "../../core/blocks";
import { toDense } from "../../core/sparse";
import type { Program } from "../../program/program";
import type { Method } from "../method";
import { runStage } from "./bilinear/solve-structured";
import { findSplit } from "./bilinear/split";
import type { ExactProblem } from "./bilinear/split-problem";

function asExact(program: Program, x0: Float64Array): ExactProblem {
  const { linearEqualities: linear, structure } = program;
  return Object.assign(Object.create(program), {
    x0,
    linearEqualities: linear && { A: toDense(linear.A), b: linear.b },
    couplings: () => structure?.couplings() ?? [],
  });
}

/** Whether the program has a curved matrix inequality, and is a linear SDP once a few variables are fixed. */
export function isBilinear(program: Program, x: Float64Array): boolean {
  const isCurved = program.blocks.some(({ kind, order, affine }) => kind === "matrix" && order > 1 && !affine);
  if (!isCurved || !program.structure || program.equalityBlocks.length > 0) return false;
  return findSplit(asExact(program, x), x) !== undefined;
}

/** Whether path following is a better first method than Algorithm A. */
export const suitsPathFollowing = isBilinear;

export const followPath: Method = ({ kernel, monitor, tolerance }, program, { x, multipliers }) => {
  const warmStart = multipliers && {
    x: toList(x),
    multipliers: program.blocks.map((block) => toPlainValue(multipliers.inequalities, block)),
    boundMultipliers: { lower: toList(multipliers.lower), upper: toList(multipliers.upper) },
  };
  const end = kernel.scope(() => runStage(kernel, asExact(program, x), { tolerance, warmStart }, monitor));
  if (!end) return { x, reason: monitor.interruption() ?? "no-interior" };
  return {
    x: Float64Array.from(end.x),
    multipliers: end.boundMultipliers && {
      inequalities: Float64Array.from(end.multipliers?.flat(2) ?? []),
      equalities: new Float64Array(0),
      linear: new Float64Array(program.linearEqualities?.b.length ?? 0),
      lower: Float64Array.from(end.boundMultipliers.lower),
      upper: Float64Array.from(end.boundMultipliers.upper),
    },
    reason: monitor.interruption() ?? "converged",
  };
};
