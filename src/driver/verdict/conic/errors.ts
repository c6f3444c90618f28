// The errors of a claimed solution, from the program's own data alone.
import { dualExcessOf, excessOf } from "../../../cones/blocks";
import { addProduct } from "../../../core/sparse";
import { addScaled, dot, largestMagnitude, norm } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import type { Units } from "../../../kernel/qsdp-types";
import {
  adjointAt,
  type ConicPoint,
  type ConicProgram,
  constraintValue,
  curvature,
  equalitiesOf,
} from "../../../program/conic";
import { inUnits, largestIn } from "../../../reduce/scaling/conic";

/** The natural units are estimates, so a residual in them is allowed this many times the tolerance. */
const UNIT_ALLOWANCE = 10;
/** The two objectives cannot be told apart below this share of their size, however much of it a constant cancels. */
const GAP_ROUNDING = 1e-13;

export interface Errors {
  objective: number;
  /** max(0, λ₁(G)), and ‖Ax − b‖∞. */
  violation: number;
  equalityViolation: number;
  /** Stationarity, M ⪰ 0, the equalities, G ⪯ 0, the duality gap and complementarity. */
  dimacs: number[];
  /** The worst of those and of the same in the natural units; and the worst for the constraints alone. */
  worst: number;
  primal: number;
}

/** A figure that has overflowed is given as the largest number, since JSON has no other way to say it. */
export const finite = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE);

/** ⟨C, M⟩ − bᵀλ: the dual objective of a linear program, which is positive in a proof of infeasibility. */
export const gainOf = ({ constant, equalities }: ConicProgram, { M, lambda }: ConicPoint): number =>
  dot(constant, M) - (equalities ? dot(equalities.b, lambda) : 0);

export function errorsAt(kernel: Kernel, program: ConicProgram, units: Units, point: ConicPoint): Errors {
  const { c, blocks, constant, offset } = program;
  const { x, M } = point;
  const { A, b } = equalitiesOf(program);
  const Hx = curvature(program, x);
  const stationarity = adjointAt(program, point);
  addScaled(stationarity, 1, c);
  addScaled(stationarity, 1, Hx);
  const missed = b.map((entry) => -entry);
  addProduct(missed, A, x);
  const G = constraintValue(program, x);
  const violation = excessOf(kernel, blocks, G, 0);
  const negativity = dualExcessOf(kernel, blocks, M);
  const equalityViolation = largestMagnitude(missed);

  const quadratic = dot(Hx, x) / 2;
  const primal = dot(c, x) + quadratic;
  const dual = gainOf(program, point) - quadratic;
  const complementarity = 0 - dot(G, M);
  const costSize = 1 + Math.max(largestMagnitude(c), largestMagnitude(Hx));
  const size = Math.abs(primal) + Math.abs(dual);
  const dimacs = [
    norm(stationarity) / costSize,
    negativity / costSize,
    equalityViolation / (1 + largestMagnitude(b)),
    violation / (1 + largestMagnitude(constant)),
    (primal - dual) / (1 + size),
    complementarity / (1 + size),
  ].map(finite);

  const naturalPrimal = Math.max(
    largestIn(missed, units.equalities, -1),
    violation && excessOf(kernel, blocks, inUnits(program, units, G, -1), 0),
  );
  const naturalDual =
    Math.max(
      largestIn(stationarity, units.variables, 1),
      negativity && dualExcessOf(kernel, blocks, inUnits(program, units, M, 1)),
    ) / Math.max(units.objective, largestIn(Hx, units.variables, 1));
  // Far from the origin cᵀx cancels, and a gap that looks small may be luck.
  let gap = Math.abs(primal - dual);
  for (let i = 0; i < c.length; i++) gap += Number.EPSILON * Math.abs(c[i] * x[i]);
  // A constant that cancels most of the objective makes the gap matter more, but a large one never excuses it.
  const gapSize = Math.min(1, units.objective) + Math.min(size, Math.abs(primal + offset) + Math.abs(dual + offset));
  const naturalGap = (Math.max(gap, Math.abs(complementarity)) - GAP_ROUNDING * size) / gapSize;

  const ofConstraints = finite(Math.max(dimacs[2], dimacs[3], naturalPrimal / UNIT_ALLOWANCE));
  const worst = finite(Math.max(ofConstraints, naturalDual / UNIT_ALLOWANCE, naturalGap, ...dimacs.map(Math.abs)));
  return { objective: primal + offset, violation, equalityViolation, dimacs, worst, primal: ofConstraints };
}
