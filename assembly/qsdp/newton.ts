// The Newton system K·dx + Aᵀdλ = r, A·dx = e, with K = H + [⟨Gᵢ, M·Gⱼ·S⁻¹⟩].
// K alone is singular where only the equalities hold a variable, so K + AᵀWA is factorised, which has the same solution.
import { clear, copy, Doubles, Ints, larger } from "../arrays";
import { buildSchur, layOutSchur, Schur, schurMagnitudes } from "../cone/schur";
import { newDoubles, newInts, newRecord } from "../layout";
import { axpy, cholesky, gemmLower, gemv, solveLower, solveLowerTransposed, syrk, trsm } from "../linalg";
import { Iterate, Point } from "./iterate";
import { Problem } from "./problem";
import { Units } from "./units";

/**
 * Each diagonal entry grows by a share of itself: at first hardly more than rounding, and more after each failure.
 * Along a direction that K does not see, a slope of the objective then gives a huge step, which is the ray.
 */
const LEAST_REGULARISATION: f64 = 3e-16;
const REGULARISATION_GROWTH: f64 = 20;
const MOST_REGULARISATION: f64 = 1e-5;
/** Where the terms of a diagonal entry cancel, their rounding is left: so this share of their magnitude counts too. */
const CANCELLED_SHARE: f64 = 0.2;
/** The curvature, in the natural units, given to a variable or an equality that has none at all. */
const LEAST_CURVATURE: f64 = 1e-30;

@unmanaged
export class Newton {
  schur: Schur;
  /** The factor L of K + AᵀWA. */
  L: Doubles;
  /** The diagonal of W. */
  weights: Doubles;
  /** A·L⁻ᵀ, and the factor of Y·Yᵀ. */
  Y: Doubles;
  equalityFactor: Doubles;
  isRedundant: Ints;
  /** From `schurMagnitudes`. */
  magnitudes: Doubles;
  regularisation: f64;
  /** Times ⟨S, M⟩, a curvature in the natural units that holds back steps which nothing else limits. */
  damping: f64;
}

export function layOutNewton(problem: Problem): Newton {
  const newton = newRecord<Newton>();
  newton.schur = layOutSchur(problem.map);
  newton.L = newDoubles(problem.n, problem.n);
  newton.isRedundant = newInts(problem.p);
  newton.magnitudes = newDoubles(problem.n);
  newton.weights = newDoubles(problem.p);
  newton.Y = newDoubles(problem.p, problem.n);
  newton.equalityFactor = newDoubles(problem.p, problem.p);
  return newton;
}

export function resetNewton(newton: Newton, damping: f64): void {
  newton.regularisation = LEAST_REGULARISATION;
  newton.damping = damping;
}

/** Between the softest and the stiffest response of K's diagonal to the equality aᵀx = b, so that neither drowns. */
function equalityWeight(n: i32, units: Units, a: Doubles, K: Doubles): f64 {
  let compliance: f64 = 0;
  let stiffness: f64 = 0;
  let length: f64 = 0;
  for (let i = 0; i < n; i++) {
    const curvature = K[i * n + i];
    const along = a[i] * units.variable[i] * units.variable[i];
    length += a[i] * along;
    stiffness += curvature * along * along;
    if (curvature > 0) compliance += (a[i] * a[i]) / curvature;
  }
  if (length === 0) return 0;
  return compliance > 0 ? sqrt(stiffness / compliance) / length : units.objective / length;
}

function addEqualities(problem: Problem, units: Units, newton: Newton): void {
  const n = problem.n;
  for (let k = 0; k < problem.p; k++) {
    const a = problem.A.from(k * n);
    newton.weights[k] = equalityWeight(n, units, a, newton.L);
    for (let i = 0; i < n; i++) newton.Y[k * n + i] = newton.weights[k] * a[i];
  }
  gemmLower(true, false, n, problem.p, 1, problem.A.ptr, n, newton.Y.ptr, n, 1, newton.L.ptr, n);
}

function factorEqualities(problem: Problem, newton: Newton): bool {
  const n = problem.n;
  const p = problem.p;
  const E = newton.equalityFactor;
  copy(p * n, problem.A, newton.Y);
  for (let k = 0; k < p; k++) if (newton.isRedundant[k]) clear(n, newton.Y.from(k * n));
  trsm(true, true, p, n, newton.L.ptr, n, newton.Y.ptr, n);
  for (let share = LEAST_REGULARISATION; share <= MOST_REGULARISATION; share *= REGULARISATION_GROWTH) {
    syrk(false, p, n, 1, newton.Y.ptr, n, 0, E.ptr, p);
    for (let k = 0; k < p; k++) E[k * p + k] = E[k * p + k] > 0 ? (1 + share) * E[k * p + k] : LEAST_CURVATURE;
    if (cholesky(p, E.ptr, p)) return true;
  }
  return false;
}

function regularise(n: i32, units: Units, gap: f64, newton: Newton): void {
  const K = newton.L;
  for (let i = 0; i < n; i++) {
    const perUnit = 1 / (units.variable[i] * units.variable[i]);
    const rounding = newton.regularisation * (K[i * n + i] + CANCELLED_SHARE * newton.magnitudes[i]);
    const entry = K[i * n + i] + rounding + newton.damping * gap * perUnit;
    K[i * n + i] = larger(entry, LEAST_CURVATURE * units.objective * perUnit);
  }
}

/** False if no regularisation helps. A failed factorisation builds K again, which is rare and saves a copy of it. */
export function factorNewton(problem: Problem, units: Units, iterate: Iterate, gap: f64, newton: Newton): bool {
  const n = problem.n;
  const K = newton.L;
  schurMagnitudes(problem.map, iterate.M, iterate.inverseS, newton.magnitudes);
  for (; newton.regularisation <= MOST_REGULARISATION; newton.regularisation *= REGULARISATION_GROWTH) {
    buildSchur(newton.schur, iterate.M, iterate.inverseS, K);
    if (problem.isQuadratic) axpy(n * n, 1, problem.H.ptr, K.ptr);
    if (problem.p > 0) addEqualities(problem, units, newton);
    regularise(n, units, gap, newton);
    if (cholesky(n, K.ptr, n)) return problem.p === 0 || factorEqualities(problem, newton);
  }
  return false;
}

/** On entry x holds r, and lambda holds e. */
export function solveNewton(problem: Problem, newton: Newton, direction: Point): void {
  const n = problem.n;
  const p = problem.p;
  const dx = direction.x.ptr;
  const dLambda = direction.lambda.ptr;
  for (let k = 0; k < p; k++) axpy(n, newton.weights[k] * direction.lambda[k], problem.A.from(k * n).ptr, dx);
  solveLower(n, newton.L.ptr, n, dx);
  if (p > 0) {
    gemv(false, p, n, 1, newton.Y.ptr, n, dx, -1, dLambda);
    for (let k = 0; k < p; k++) if (newton.isRedundant[k]) direction.lambda[k] = 0;
    solveLower(p, newton.equalityFactor.ptr, p, dLambda);
    solveLowerTransposed(p, newton.equalityFactor.ptr, p, dLambda);
    gemv(true, p, n, -1, newton.Y.ptr, n, dLambda, 1, dx);
  }
  solveLowerTransposed(n, newton.L.ptr, n, dx);
}
