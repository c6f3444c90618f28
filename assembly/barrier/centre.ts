// Minimises φ(x) = cᵀx − log det(S₀ − DG·x) subject to Ax = 0, by primal-dual Newton steps with Mehrotra's corrector.
// The start x = 0 need not be feasible: S is then shifted, and the steps take the shift away.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { Cone, factor, factorDual, logDeterminant, negativeGradient } from "../cone/cone";
import { onIteration } from "../host";
import { assembleKkt } from "../kkt/kkt";
import { axpy, dot, scale } from "../linalg";
import { factorNewton, findNewtonStep, Newton, newtonStepLength, takeNewtonStep } from "./newton";
import {
  LEAST_SHIFT,
  MOST_GROWTHS,
  MOST_SHIFTS,
  NEARLY_FINAL_LEVEL,
  QUADRATIC_GAP,
  SHIFT_GROWTH,
  STEP_FRACTION,
} from "./settings";

/** S ← S₀ + τ·sizes and L its factor, with a τ that is twice what it takes. Returns τ, or −1 if none will do. */
export function shiftInside(cone: Cone, S0: Doubles, sizes: Doubles, S: Doubles, L: Doubles): f64 {
  copy(cone.length, S0, S);
  if (factor(cone, S, L)) return 0;
  for (let tries = 0, tau = LEAST_SHIFT; tries < MOST_SHIFTS; tries++, tau *= SHIFT_GROWTH) {
    copy(cone.length, S0, S);
    axpy(cone.length, tau, sizes.ptr, S.ptr);
    if (!factor(cone, S, L)) continue;
    axpy(cone.length, tau, sizes.ptr, S.ptr);
    return factor(cone, S, L) ? 2 * tau : -1;
  }
  return -1;
}

/** Mehrotra's choice of the level to aim at, from how far the predictor gets. It is never below the final level, 1. */
function nextLevel(newton: Newton, primal: f64, dual: f64): f64 {
  const length = newton.cone.length;
  const degree = newton.cone.degree as f64;
  const S = newton.S.ptr;
  const dS = newton.dS.ptr;
  const present = dot(length, newton.Z.ptr, S) / degree;
  if (present < NEARLY_FINAL_LEVEL) return 1;
  const withNewS = dot(length, newton.dZ.ptr, S) + primal * dot(length, newton.dZ.ptr, dS);
  const reached = present + (primal * dot(length, newton.Z.ptr, dS) + dual * withNewS) / degree;
  const ratio = smaller(1, reached / present);
  return larger(1, present * ratio * ratio);
}

/** Z ← the mean of the Z given and of the multiple of S⁻¹ with the same ⟨Z, S⟩, which is well centred. */
function startMultiplier(newton: Newton): bool {
  const cone = newton.cone;
  const level = larger(1, dot(cone.length, newton.Z.ptr, newton.S.ptr) / (cone.degree as f64));
  scale(cone.length, 0.5, newton.Z.ptr);
  axpy(cone.length, 0.5 * level, newton.inverse.ptr, newton.Z.ptr);
  return factorDual(cone, newton.Z, newton.factorZ);
}

/**
 * Finds x with φ(x) within `tolerance` of its minimum, and the multiplier Z ≈ S(x)⁻¹. Z comes in as a guess, and
 * `sizes` is a diagonal matrix of the size of S. Gives up as soon as the minimum is known to lie above `cutoff`.
 */
export function centre(
  newton: Newton,
  S0: Doubles,
  sizes: Doubles,
  x: Doubles,
  tolerance: f64,
  cutoff: f64,
  maxSteps: i32,
): bool {
  const cone = newton.cone;
  const n = newton.kkt.system.n;
  const Z = newton.Z;
  const tau = shiftInside(cone, S0, sizes, newton.S, newton.factorS);
  if (tau < 0) return false;
  clear(n, x);
  for (let k = 0; k < cone.length; k++) newton.shift[k] = tau * sizes[k];
  let isShifted = tau > 0;
  let isDualFeasible = false;
  let lastGap: f64 = Infinity;
  for (let steps = 1, growths = 0; steps <= maxSteps; steps++) {
    negativeGradient(cone, newton.factorS, newton.inverse);
    if (steps === 1 && !startMultiplier(newton)) return false;
    assembleKkt(newton.kkt, Z, newton.inverse);
    while (!factorNewton(newton, growths)) if (++growths > MOST_GROWTHS) return false;
    findNewtonStep(newton, 1, 0, isShifted);
    const primalLength = newtonStepLength(newton, false, STEP_FRACTION);
    const dualLength = newtonStepLength(newton, true, STEP_FRACTION);
    // After a short predictor, its whole second-order term would swamp the step.
    findNewtonStep(newton, nextLevel(newton, primalLength, dualLength), smaller(primalLength, dualLength), isShifted);

    const primal = takeNewtonStep(newton, false, STEP_FRACTION);
    const dual = takeNewtonStep(newton, true, STEP_FRACTION);
    if (!(primal > 0 && dual > 0) || !onIteration()) return false;
    axpy(n, primal, newton.dx.ptr, x.ptr);
    if (isShifted) scale(cone.length, 1 - primal, newton.shift.ptr);
    isShifted = isShifted && primal < 1;
    isDualFeasible = isDualFeasible || dual === 1;
    if (!isDualFeasible) continue;

    // By duality, min φ ≥ m + log det Z − ⟨Z, S₀⟩ for every Z ≻ 0 with c + DG*Z in the range of Aᵀ.
    const dualPart = (cone.degree as f64) + logDeterminant(cone, newton.factorZ);
    if (dualPart - dot(cone.length, Z.ptr, S0.ptr) > cutoff) return false;
    const gap = dot(cone.length, Z.ptr, newton.S.ptr) - logDeterminant(cone, newton.factorS) - dualPart;
    if (isShifted) continue;
    if (gap <= tolerance || (gap <= QUADRATIC_GAP && gap > lastGap / 2)) return true;
    lastGap = gap;
  }
  return false;
}
