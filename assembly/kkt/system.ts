// What every solver of the Newton system K·x + Aᵀy = r, A·x = e knows of it. K = H + B + diag(shifts), where B is the
// Schur complement of a scaling.
import { Doubles, larger } from "../arrays";
import { LinearMap } from "../cone/linear-map";
import { Rows } from "../linalg/rows";

/**
 * Each diagonal entry grows by a share of itself: at first hardly more than rounding, and more after each failure.
 * Along a direction that K does not see, a slope of the objective then gives a huge step, which is the ray.
 */
export const LEAST_REGULARISATION: f64 = 3e-16;
export const REGULARISATION_GROWTH: f64 = 20;
export const MOST_REGULARISATION: f64 = 1e-5;
/** The pivot of a dependent equality is rounding, so that of an equality grows by this many times the share. */
export const DEPENDENCE_MARGIN: f64 = 30;
/** Where the terms of a diagonal entry cancel, their rounding is left: so this share of their magnitude counts too. */
const CANCELLED_SHARE: f64 = 0.2;
/** The curvature, in the natural units, given to a variable or an equality that has none at all. */
export const LEAST_CURVATURE: f64 = 1e-30;

@unmanaged
export class System {
  regularisation: f64;
  /** The costs of the chosen solver, in multiply-adds of the dense product. */
  factorOperations: f64;
  solveOperations: f64;
  /** The numbers of variables and of equalities. */
  n: i32;
  p: i32;
  map: LinearMap;
  /** It has no rows if it is zero. */
  H: Rows;
  A: Rows;
  /** Whether H may be indefinite, and the values may change, zeros included. */
  isNonlinear: bool;
  /** The natural size of each diagonal entry of K: the objective's unit over the square of the variable's. */
  curvature: Doubles;
  right: Doubles;
  left: Doubles;
  /** From `weighRows`. */
  rowWeights: Doubles;
  shifts: Doubles;
  /** From `schurMagnitudes`. */
  magnitudes: Doubles;
}

/** What is added to the diagonal entry of variable i. */
export function diagonalShift(system: System, i: i32, entry: f64): f64 {
  const rounding = system.regularisation * (abs(entry) + CANCELLED_SHARE * system.magnitudes[i]);
  return larger(rounding + system.shifts[i], LEAST_CURVATURE * system.curvature[i] - abs(entry));
}

/**
 * K alone is singular where only the equalities hold a variable, so K + AᵀWA is factorised, which has the same solution.
 * Equality k weighs between the harmonic and the arithmetic mean of K's diagonal along it, so that rounding hides neither.
 */
export function equalityWeight(system: System, k: i32, diagonal: Doubles, stride: i32): f64 {
  const A = system.A;
  let inverseSum: f64 = 0;
  let weightedSum: f64 = 0;
  let length: f64 = 0;
  for (let e = A.first(k), end = A.end(k); e < end; e++) {
    const a = A.values[e];
    const i = A.column(k, e);
    const curvature = abs(diagonal[i * stride] + system.shifts[i]);
    const along = a / system.curvature[i];
    length += a * along;
    weightedSum += curvature * along * along;
    if (curvature > 0) inverseSum += (a * a) / curvature;
  }
  if (length === 0) return 0;
  return (inverseSum > 0 ? sqrt(weightedSum / inverseSum) : 1) / length;
}
