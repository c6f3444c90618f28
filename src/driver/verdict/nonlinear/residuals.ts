// The KKT residuals, and Farkas's test. docs/api.md has the formulas.
import { blockLength, partOf } from "../../../cones/blocks";
import { dot, largestMagnitude } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import type { Context } from "../../../methods/method";
import { type Estimate, type Multipliers, zeroMultipliers } from "../../../program/estimate";
import { inequalitiesAt } from "../../../program/feasibility";
import type { Program } from "../../../program/program";
import { curvatureAt, slopeOutlastsCurvature } from "./curvature";
import { boundGap, termsAt } from "./terms";
import { LEAST_MAGNITUDE, type Values, weightedSum } from "./violation";

/** The share of each term of r that may be rounding. With it, huge multipliers cannot cancel by luck. */
const TERM_ERROR = 1e-14;
/** Where f has a large constant, or is zero by chance, its size is this share of the larger of its two measures. */
const LEAST_SHARE = 1e-3;
/** At a pole or the edge of a root the slopes are immense, and excuse nothing: the size is at most this times max(|f|, 1). */
const MOST_SIZE = 100;
/** Multipliers whose terms exceed the objective's by more than this factor bring no more curvature. */
const HUGE = 1e3;
/** Newton's gain is the square of a residual. It counts against these multiples of |f| and of the curvature's size. */
const GAIN_SCALE = { objective: 100, curvature: 1e-8, most: 1e6 };
/** As shares of the curvature's size, an f that is zero; of that, its gain; and of the terms' size, a gap. */
const ZERO = { objective: 1e-18, gain: 1e4, gap: 1e-13 };
/** Whatever those sizes, a figure below the first is zero, and one above the second is not. */
const ABSOLUTE_ZERO = [1e-16, 1e-6];
/** A multiplier may have an eigenvalue this far below zero, as a share of its largest entry. */
const INDEFINITE = 1e-8;
/** A variable whose terms are below this share of f's size feels no slope. */
const FLAT = 1e-9;
/** A domain is probed this share of the lengths beyond its edge. */
const BEYOND_EDGE = 1e-3;
/** A certificate rules out this many lengths, or its terms cancel to the second figure, which it exceeds as well. */
const FARKAS = { lengths: 1e3, cancelled: 1e-9 };

export interface Residuals {
  stationarity: number;
  complementarity: number;
  /** By variable, whether f and the active constraints have no slope in it. */
  isFlat(variable: number): boolean;
}

const lengthOf = (entry: number): number => Math.max(Math.abs(entry), 1);
const asZero = (value: number): number => Math.min(Math.max(value, ABSOLUTE_ZERO[0]), ABSOLUTE_ZERO[1]);
const sizeOf = (value: number, terms: number): number =>
  Math.min(Math.max(Math.min(value, terms), LEAST_SHARE * Math.max(value, terms)), MOST_SIZE * lengthOf(value));
const ratio = (part: number, whole: number): number => (part === 0 ? 0 : part / whole);

function weightedByMagnitude(v: Float64Array, x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += Math.abs(v[i]) * (Math.abs(x[i]) + LEAST_MAGNITUDE);
  return sum;
}

function areInDualCone(kernel: Kernel, { blocks }: Program, { inequalities, lower, upper }: Multipliers): boolean {
  const negated = inequalities.slice();
  for (let k = 0; k < negated.length; k++) negated[k] = -negated[k];
  for (const block of blocks) {
    const slack = INDEFINITE * largestMagnitude(inequalities, block.offset, blockLength(block));
    block.cone.addIdentity(block, negated, -slack);
    if (!block.cone.holds(kernel, block, negated)) return false;
  }
  return lower.every((entry, i) => entry >= 0 && upper[i] >= 0);
}

/** The edge of a curved domain, such as that of (1 − cos x)^1.5, is no constraint if the domain goes on beyond it. */
export function withoutFalseEdges(kernel: Kernel, program: Program, at: Estimate, given: Multipliers): Multipliers {
  const edges = program.blocks.filter(({ role, affine }) => role === "domain" && !affine);
  if (edges.length === 0) return given;
  const own = zeroMultipliers(program);
  for (const block of edges) own.inequalities.set(partOf(given.inequalities, block), block.offset);
  const lengths = at.x.map(lengthOf);
  const normal = termsAt(program, at, own.lower, own).r.map((entry, i) => entry * lengths[i]);
  const step = BEYOND_EDGE / (largestMagnitude(normal) || 1);
  const beyond = inequalitiesAt(
    program,
    at.x.map((entry, i) => entry + step * lengths[i] * normal[i]),
  );
  const inequalities = given.inequalities.slice();
  for (const block of edges) if (block.cone.holds(kernel, block, beyond)) partOf(inequalities, block).fill(0);
  return { ...given, inequalities };
}

/** Of a feasible point. They may be NaN or infinite. */
export function residualsAt(
  { kernel, tolerance }: Context,
  program: Program,
  at: Estimate,
  multipliers: Multipliers,
  { G, h }: Values,
  f: number,
): Residuals {
  const { x } = at;
  const g = program.gradient ? new Float64Array(x.length) : (at.differences?.gradient() ?? x.map(() => NaN));
  program.gradient?.(x, g);
  const { r, T } = termsAt(program, at, g, multipliers);
  let [R, spread, terms] = [0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    R += Math.abs(g[i]) * lengthOf(x[i]);
    spread += Math.abs(g[i] * x[i]);
    terms += T[i] * Math.abs(x[i]);
  }
  const S = weightedByMagnitude(g, x);
  const F = sizeOf(Math.abs(f), S);
  const errors = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) {
    const length = lengthOf(x[i]);
    errors[i] = ratio((Math.abs(r[i]) + TERM_ERROR * T[i]) * length, Math.max(Math.min(T[i] * length, R), F));
  }
  const gap =
    Math.abs(dot(multipliers.inequalities, G)) +
    boundGap(program, x, multipliers) +
    h.reduce((sum, miss, j) => sum + Math.abs(multipliers.equalities[j] * miss), 0);
  const complementarity = gap <= asZero(ZERO.gap * Math.max(R, terms)) ? 0 : ratio(gap, sizeOf(Math.abs(f), spread));
  const isFlat = (i: number): boolean => T[i] * lengthOf(x[i]) <= FLAT * F;
  const first = { stationarity: largestMagnitude(errors), complementarity, isFlat };
  if (!areInDualCone(kernel, program, multipliers)) return { ...first, complementarity: Infinity };
  const mayBeZero = Math.abs(f) <= ABSOLUTE_ZERO[1];
  if (!(first.stationarity > tolerance || (mayBeZero && complementarity > tolerance))) return first;

  const left = r.map((entry, i) =>
    errors[i] <= tolerance ? 0 : entry + (entry < 0 ? -TERM_ERROR : TERM_ERROR) * T[i],
  );
  const divisor = Math.max(1, ratio(weightedByMagnitude(T, x), HUGE * S));
  const lengths = x.map(lengthOf);
  const curvature = curvatureAt(kernel, program, at, multipliers, { r: left, lengths, divisor });
  if (!curvature) return first;
  const { gain, size, isFull, diagonal } = curvature;
  const zero = asZero(ZERO.objective * size);
  const isZero = Math.abs(f) <= zero && gain + gap <= asZero(ZERO.gain * zero);
  const scale =
    Math.min(GAIN_SCALE.curvature * size, GAIN_SCALE.most) + (isFull ? GAIN_SCALE.objective * Math.abs(f) : 0);
  const second = Math.sqrt(ratio(gain, scale));
  const passed = errors.reduce((most, error) => (error <= tolerance ? Math.max(most, error) : most), 0);
  const isBetter = isZero || second < first.stationarity;
  if (!isBetter || slopeOutlastsCurvature(kernel, program, at, multipliers, { r: left, lengths, diagonal }))
    return first;
  return isZero
    ? { stationarity: 0, complementarity: 0, isFlat }
    : { ...first, stationarity: Math.max(second, passed) };
}

/** Whether the multipliers show that the constraints, linearised at x, have no solution anywhere near. */
export function provesInfeasible(
  kernel: Kernel,
  program: Program,
  at: Estimate,
  multipliers: Multipliers,
  { G, h, linear }: Values,
): boolean {
  const { x } = at;
  const { r, T } = termsAt(program, at, new Float64Array(x.length), multipliers);
  const violation =
    weightedSum(G, multipliers.inequalities) +
    weightedSum(h, multipliers.equalities) +
    dot(multipliers.linear, linear) -
    boundGap(program, x, multipliers);
  const lengths = x.map(lengthOf);
  const isBalanced = (entry: number, i: number): boolean =>
    Math.abs(entry) <= Math.max(violation / (FARKAS.lengths * lengths[i]), FARKAS.cancelled * T[i]);
  const isBeyondRounding = violation > FARKAS.cancelled * weightedByMagnitude(T, x);
  return isBeyondRounding && r.every(isBalanced) && areInDualCone(kernel, program, multipliers);
}
