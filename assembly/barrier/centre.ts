// Minimises φ by a primal-dual Newton method on c + DG*Z = 0 and Z·S = I, with the HKM direction and Mehrotra's
// corrector. The start x = 0 need not be feasible: S is then shifted, and the steps take the shift away.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { factor, invert } from "../cone/cone";
import { addAdjoint, addCombination } from "../cone/linear-map";
import { multiply, negateSymmetricPart } from "../cone/products";
import { buildSchur } from "../cone/schur";
import { longestStep } from "../cone/step-length";
import { onIteration } from "../host";
import { axpy, choleskySolve, dot, scale } from "../linalg";
import { Barrier, factorNewtonMatrix } from "./barrier";
import { logDeterminant } from "./log-determinant";

/** The share of the way to the boundary that a step may go. */
const STEP_FRACTION: f64 = 0.9;
/** The first shift tried, relative to the diagonal of S, and its growth. */
const LEAST_SHIFT: f64 = 1e-7;
const SHIFT_GROWTH: f64 = 8;
const MOST_SHIFTS = 16;
/** Below this gap Newton's method converges fast, so a gap that does not halve has met rounding. */
const QUADRATIC_GAP: f64 = 0.02;
/** A step length is an estimate, so it may have to be halved a few times. */
const MOST_HALVINGS = 6;

/** S ← S₀ + τ·diag(sizes), with a τ that is twice what it takes. Returns τ, or −1 if none will do. */
function shiftInside(barrier: Barrier, S0: Doubles, sizes: Doubles): f64 {
  const cone = barrier.cone;
  clear(cone.length, barrier.shift);
  copy(cone.length, S0, barrier.S);
  if (factor(cone, S0, barrier.factorS)) return 0;
  let tau = LEAST_SHIFT;
  for (let tries = 0; tries < MOST_SHIFTS; tries++, tau *= SHIFT_GROWTH) {
    copy(cone.length, S0, barrier.S);
    axpy(cone.length, tau, sizes.ptr, barrier.S.ptr);
    if (!factor(cone, barrier.S, barrier.factorS)) continue;
    axpy(cone.length, tau, sizes.ptr, barrier.S.ptr);
    axpy(cone.length, 2 * tau, sizes.ptr, barrier.shift.ptr);
    return factor(cone, barrier.S, barrier.factorS) ? 2 * tau : -1;
  }
  return -1;
}

/** The Newton step for Z·S = level·I. It takes out a share of the second-order term of the last direction. */
function findDirection(barrier: Barrier, c: Doubles, Z: Doubles, level: f64, share: f64, isShifted: bool): void {
  const cone = barrier.cone;
  const length = cone.length;
  const n = barrier.map.variables;
  const dS = barrier.dS;
  const dZ = barrier.dZ;
  const work = barrier.work;
  // Z + dZ = target + sym(Z·(DG·dx)·S⁻¹), where target = level·S⁻¹ − sym((dZ·dS − Z·shift)·S⁻¹).
  const target = barrier.target;
  if (share > 0 || isShifted) {
    clear(length, work);
    if (isShifted) multiply(cone, barrier.shift, Z, 0, work);
    scale(length, -1, work.ptr);
    if (share > 0) {
      scale(length, share, dS.ptr);
      multiply(cone, dS, dZ, 1, work);
    }
    multiply(cone, barrier.inverse, work, 0, target);
    negateSymmetricPart(cone, target);
  } else {
    clear(length, target);
  }
  axpy(length, level, barrier.inverse.ptr, target.ptr);

  for (let i = 0; i < n; i++) barrier.dx[i] = -c[i];
  addAdjoint(barrier.map, -1, target, barrier.dx);
  choleskySolve(n, 1, barrier.B.ptr, n, barrier.dx.ptr, 1);

  clear(length, dS);
  addCombination(barrier.map, -1, barrier.dx, dS);
  multiply(cone, dS, Z, 0, work);
  multiply(cone, barrier.inverse, work, 0, dZ);
  negateSymmetricPart(cone, dZ);
  axpy(length, 1, target.ptr, dZ.ptr);
  axpy(length, -1, Z.ptr, dZ.ptr);
  if (isShifted) axpy(length, -1, barrier.shift.ptr, dS.ptr);
}

function stepLength(barrier: Barrier, X: Doubles, L: Doubles, D: Doubles): f64 {
  const limit = 1 / STEP_FRACTION;
  const longest = longestStep(barrier.cone, X, L, D, limit, barrier.lanczos);
  return longest >= limit ? 1 : STEP_FRACTION * longest;
}

/** Mehrotra's choice of the level to aim at, from how far the predictor gets. It is never below the final level, 1. */
function nextLevel(barrier: Barrier, Z: Doubles, primal: f64, dual: f64): f64 {
  const length = barrier.cone.length;
  const rows = barrier.cone.rows as f64;
  const S = barrier.S.ptr;
  const dS = barrier.dS.ptr;
  const present = dot(length, Z.ptr, S) / rows;
  if (present < 1.5) return 1;
  const withNewS = dot(length, barrier.dZ.ptr, S) + primal * dot(length, barrier.dZ.ptr, dS);
  const reached = present + (primal * dot(length, Z.ptr, dS) + dual * withNewS) / rows;
  const ratio = smaller(1, reached / present);
  return larger(1, present * ratio * ratio);
}

/** Moves X along D as far as is safe, and factorises it. Returns the step, or zero if there is none. */
function advance(barrier: Barrier, X: Doubles, L: Doubles, D: Doubles): f64 {
  const length = barrier.cone.length;
  let step = stepLength(barrier, X, L, D);
  for (let tries = 0; tries < MOST_HALVINGS; tries++, step /= 2) {
    copy(length, X, barrier.work);
    axpy(length, step, D.ptr, barrier.work.ptr);
    if (!factor(barrier.cone, barrier.work, L)) continue;
    copy(length, barrier.work, X);
    return step;
  }
  return 0;
}

/** Z ← the mean of the Z given and of the multiple of S⁻¹ with the same ⟨Z, S⟩, which is well centred. */
function startMultiplier(barrier: Barrier, Z: Doubles): bool {
  const cone = barrier.cone;
  const level = larger(1, dot(cone.length, Z.ptr, barrier.S.ptr) / (cone.rows as f64));
  scale(cone.length, 0.5, Z.ptr);
  axpy(cone.length, 0.5 * level, barrier.inverse.ptr, Z.ptr);
  return factor(cone, Z, barrier.factorZ);
}

/**
 * Finds x with φ(x) within `tolerance` of its minimum, and the multiplier Z ≈ S(x)⁻¹. Z comes in as a guess, and
 * `sizes` is a diagonal matrix of the size of S. Gives up as soon as the minimum is known to lie above `cutoff`.
 * Returns the number of Newton steps, negated on failure.
 */
export function centre(
  barrier: Barrier,
  c: Doubles,
  S0: Doubles,
  sizes: Doubles,
  x: Doubles,
  Z: Doubles,
  tolerance: f64,
  cutoff: f64,
  maxSteps: i32,
): i32 {
  const cone = barrier.cone;
  const n = barrier.map.variables;
  clear(n, x);
  const tau = shiftInside(barrier, S0, sizes);
  if (tau < 0) return -1;
  let isShifted = tau > 0;
  let isDualFeasible = false;
  let lastGap: f64 = Infinity;
  for (let steps = 1; steps <= maxSteps; steps++) {
    invert(cone, barrier.factorS, barrier.inverse);
    if (steps === 1 && !startMultiplier(barrier, Z)) return -steps;
    buildSchur(barrier.schur, Z, barrier.inverse, barrier.B);
    factorNewtonMatrix(barrier, n);
    findDirection(barrier, c, Z, 1, 0, isShifted);
    const primalReach = stepLength(barrier, barrier.S, barrier.factorS, barrier.dS);
    const dualReach = stepLength(barrier, Z, barrier.factorZ, barrier.dZ);
    const level = nextLevel(barrier, Z, primalReach, dualReach);
    // After a short predictor, its whole second-order term would swamp the step.
    findDirection(barrier, c, Z, level, smaller(primalReach, dualReach), isShifted);

    const primal = advance(barrier, barrier.S, barrier.factorS, barrier.dS);
    const dual = advance(barrier, Z, barrier.factorZ, barrier.dZ);
    if (!(primal > 0 && dual > 0) || !onIteration()) return -steps;
    axpy(n, primal, barrier.dx.ptr, x.ptr);
    if (isShifted) scale(cone.length, 1 - primal, barrier.shift.ptr);
    isShifted = isShifted && primal < 1;
    isDualFeasible = isDualFeasible || dual === 1;
    if (!isDualFeasible) continue;

    // By duality, min φ ≥ m + log det Z − ⟨Z, S₀⟩ for every Z ≻ 0 with c + DG*Z = 0.
    const dualPart = (cone.rows as f64) + logDeterminant(cone, barrier.factorZ);
    if (dualPart - dot(cone.length, Z.ptr, S0.ptr) > cutoff) return -steps;
    const gap = dot(cone.length, Z.ptr, barrier.S.ptr) - logDeterminant(cone, barrier.factorS) - dualPart;
    if (isShifted) continue;
    if (gap <= tolerance || (gap <= QUADRATIC_GAP && gap > lastGap / 2)) return steps;
    lastGap = gap;
  }
  return -maxSteps;
}
