// The primal-dual Newton system of a barrier problem, with the HKM direction. For a step dx,
//   dS = −DG·dx − shift,   Z + dZ = level·S⁻¹ − sym(Z·dS·S⁻¹),   H·dx + c + DG*(Z + dZ) + Aᵀy = 0,   A·dx = −e.
// The constraints of a nonlinear program are matrices and scalars, so the factors of the scaling are S⁻¹ and Z.
import { clear, copy, Doubles } from "../arrays";
import { Cone, coneWorkspace, factor, factorDual, longestStep, negativeGradient } from "../cone/cone";
import { addAdjoint, addCombination } from "../cone/linear-map";
import { multiplyLeft, multiplyRight } from "../cone/scaling";
import { assembleKkt, factorKkt, solveKkt } from "../kkt/kkt";
import { Kkt } from "../kkt/solvers";
import { LEAST_REGULARISATION, MOST_REGULARISATION, REGULARISATION_GROWTH } from "../kkt/system";
import { claimLayout, newDoubles, newRecord, openLayout } from "../layout";
import { axpy, dot, scale } from "../linalg";
import { layOutReduction, Reduction, reduce, solveReduced } from "./reduction";
import { ACCURACY, MOST_HALVINGS } from "./settings";

/** The host reads and writes the arrays up to `dy`, in this order. */
@unmanaged
export class Newton {
  // Flat arrays. Past the cone's blocks, Z and `inverse` hold the factors of the Hessian's Kronecker terms.
  S: Doubles;
  Z: Doubles;
  inverse: Doubles;
  shift: Doubles;
  dS: Doubles;
  c: Doubles;
  e: Doubles;
  shifts: Doubles;
  curvature: Doubles;
  dx: Doubles;
  dy: Doubles;
  cone: Cone;
  kkt: Kkt;
  reduction: Reduction | null;
  coneWork: Doubles;
  factorS: Doubles;
  factorZ: Doubles;
  dZ: Doubles;
  target: Doubles;
  work: Doubles;
}

/** `cone` has the first blocks of the system's. With `reduced`, it is that system which is solved. */
export function newNewton(cone: Cone, kkt: Kkt, reduced: Kkt | null): Newton {
  const system = kkt.system;
  const length = system.map.cone.length;
  openLayout();
  const newton = newRecord<Newton>();
  newton.cone = cone;
  newton.kkt = kkt;
  newton.reduction = reduced ? layOutReduction(kkt, reduced) : null;
  newton.shifts = system.shifts;
  newton.curvature = system.curvature;
  newton.c = newDoubles(system.n);
  newton.e = newDoubles(system.p);
  newton.dx = newDoubles(system.n);
  newton.dy = newDoubles(system.p);
  newton.coneWork = newDoubles(coneWorkspace(cone));
  newton.Z = newDoubles(length);
  newton.inverse = newDoubles(length);
  newton.dS = newDoubles(length);
  newton.target = newDoubles(length);
  newton.S = newDoubles(cone.length);
  newton.shift = newDoubles(cone.length);
  newton.factorS = newDoubles(cone.length);
  newton.factorZ = newDoubles(cone.length);
  newton.dZ = newDoubles(cone.length);
  newton.work = newDoubles(cone.length);
  claimLayout();
  clear(system.p, newton.e);
  return newton;
}

/** Takes the system at S and Z. With a positive level, Z ← level·S⁻¹ first. False unless both are inside the cone. */
export function assembleNewton(newton: Newton, level: f64): bool {
  const cone = newton.cone;
  if (!factor(cone, newton.S, newton.factorS)) return false;
  negativeGradient(cone, newton.factorS, newton.inverse);
  if (level > 0) for (let k = 0; k < cone.length; k++) newton.Z[k] = level * newton.inverse[k];
  else if (!factorDual(cone, newton.Z, newton.factorZ)) return false;
  assembleKkt(newton.kkt, newton.Z, newton.inverse);
  const reduction = newton.reduction;
  if (reduction) reduce(reduction);
  return true;
}

/** Whether the inertia is that of a minimum. The regularisation against rounding has grown so many times. */
export function factorNewton(newton: Newton, growths: i32): bool {
  let share = LEAST_REGULARISATION;
  for (; growths > 0; growths--) share *= REGULARISATION_GROWTH;
  const reduction = newton.reduction;
  const kkt = reduction ? reduction.reduced : newton.kkt;
  if (reduction) copy(kkt.system.n, newton.shifts, kkt.system.shifts);
  kkt.system.regularisation = min(share, MOST_REGULARISATION);
  return factorKkt(kkt);
}

/** Turns the right-hand side in dx and dy into the solution. */
export function solveNewton(newton: Newton): void {
  const reduction = newton.reduction;
  if (reduction) solveReduced(reduction, newton.dx, newton.dy, ACCURACY);
  else solveKkt(newton.kkt, newton.dx, newton.dy, ACCURACY);
}

/** The step for Z·S = level·I, less a share of the last one's second-order term (Mehrotra). Returns ⟨S⁻¹, dS⟩. */
export function findNewtonStep(newton: Newton, level: f64, share: f64, isShifted: bool): f64 {
  const cone = newton.cone;
  const length = cone.length;
  const system = newton.kkt.system;
  const dS = newton.dS;
  const dZ = newton.dZ;
  const work = newton.work;
  // Z + dZ = target + sym(Z·(DG·dx)·S⁻¹), where target = level·S⁻¹ − sym((dZ·dS − Z·shift)·S⁻¹).
  const target = newton.target;
  clear(system.map.cone.length, target);
  if (share > 0 || isShifted) {
    clear(length, work);
    if (isShifted) multiplyRight(cone, newton.shift, newton.Z, 0, work);
    scale(length, -1, work.ptr);
    if (share > 0) {
      scale(length, share, dS.ptr);
      multiplyRight(cone, dS, dZ, 1, work);
    }
    multiplyLeft(cone, newton.inverse, work, target);
  }
  axpy(length, level, newton.inverse.ptr, target.ptr);

  for (let i = 0; i < system.n; i++) newton.dx[i] = -newton.c[i];
  for (let k = 0; k < system.p; k++) newton.dy[k] = -newton.e[k];
  addAdjoint(system.map, -1, target, newton.dx);
  solveNewton(newton);

  clear(system.map.cone.length, dS);
  addCombination(system.map, -1, newton.dx, dS);
  multiplyRight(cone, dS, newton.Z, 0, work);
  multiplyLeft(cone, newton.inverse, work, dZ);
  axpy(length, 1, target.ptr, dZ.ptr);
  axpy(length, -1, newton.Z.ptr, dZ.ptr);
  if (isShifted) axpy(length, -1, newton.shift.ptr, dS.ptr);
  return dot(length, newton.inverse.ptr, dS.ptr);
}

/** The whole step of S or of Z, or this fraction of the way to the boundary if that is less. */
export function newtonStepLength(newton: Newton, isDual: bool, fraction: f64): f64 {
  const limit = 1 / fraction;
  const longest = isDual
    ? longestStep(newton.cone, true, newton.Z, newton.factorZ, newton.dZ, limit, newton.coneWork)
    : longestStep(newton.cone, false, newton.S, newton.factorS, newton.dS, limit, newton.coneWork);
  return longest >= limit ? 1 : fraction * longest;
}

/** Moves S or Z by that length, and factorises it. Returns the length, or zero if there is none. */
export function takeNewtonStep(newton: Newton, isDual: bool, fraction: f64): f64 {
  const length = newton.cone.length;
  const X = isDual ? newton.Z : newton.S;
  let step = newtonStepLength(newton, isDual, fraction);
  for (let tries = 0; tries < MOST_HALVINGS; tries++, step /= 2) {
    copy(length, X, newton.work);
    axpy(length, step, (isDual ? newton.dZ : newton.dS).ptr, newton.work.ptr);
    const isInside = isDual
      ? factorDual(newton.cone, newton.work, newton.factorZ)
      : factor(newton.cone, newton.work, newton.factorS);
    if (!isInside) continue;
    copy(length, newton.work, X);
    return step;
  }
  return 0;
}
