// The residuals of the iterate as a certificate that there is no solution. Each is a reciprocal distance, in the
// natural units: at 1e-10, any solution would have to lie 1e10 units away.
import { copy, larger } from "../arrays";
import { dualNorm } from "../cone/cone";
import { axpy, dot } from "../linalg";
import { largestEffect, naturalEqualitySize, naturalSize } from "./residuals";
import { LEAST_DUAL_OBJECTIVE, NEGLIGIBLE_BOUND_ERROR } from "./settings";
import { Workspace } from "./workspace";

/** The norm of M and the 1-norm of λ, in units of the objective. */
function multiplierNorm(w: Workspace): f64 {
  const cone = w.problem.cone;
  const unit = w.units.row;
  let sum = dualNorm(cone, w.iterate.M, unit);
  for (let k = 0; k < w.problem.p; k++) sum += abs(w.iterate.lambda[k]) * unit[cone.rows + k] * unit[cone.rows + k];
  return sum;
}

/** With r = [⟨Gᵢ, M⟩] + Aᵀλ, every feasible x has −xᵀr ≥ ⟨C, M⟩ − bᵀλ. So r = 0 with a positive right side is a proof. */
export function farkasResidual(w: Workspace): f64 {
  const problem = w.problem;
  const residuals = w.residuals;
  const dual = residuals.linearDual;
  if (residuals.primalError <= 1 || !(dual > 0) || dual < LEAST_DUAL_OBJECTIVE * multiplierNorm(w)) return Infinity;
  const r = w.work;
  copy(problem.n, residuals.dual, r);
  axpy(problem.n, -1, problem.c.ptr, r.ptr);
  if (problem.isQuadratic) axpy(problem.n, -1, residuals.Hx.ptr, r.ptr);
  return (w.settings.radius * largestEffect(problem, w.units, r)) / dual;
}

/** x is a ray if cᵀx < 0 while Σ xᵢGᵢ ⪯ θR − C, Ax and Hx are all negligible beside it. */
export function rayResidual(w: Workspace): f64 {
  const problem = w.problem;
  const units = w.units;
  const decrease = -dot(problem.n, problem.c.ptr, w.iterate.x.ptr) / units.objective;
  if (!(decrease > 1)) return Infinity;
  // Multipliers bound the objective only up to xᵀr, so far out a residual r within its tolerance may still bound nothing.
  const boundError = abs(dot(problem.n, w.residuals.dual.ptr, w.iterate.x.ptr)) / units.objective;
  if (w.residuals.dualError <= 1 && boundError < NEGLIGIBLE_BOUND_ERROR * decrease) return Infinity;
  let size = larger(w.settings.radius, naturalSize(problem, units, problem.C));
  size += w.iterate.theta * naturalSize(problem, units, w.iterate.R);
  size += naturalEqualitySize(problem, units, problem.b) + naturalEqualitySize(problem, units, w.residuals.equality);
  if (problem.isQuadratic)
    size += (w.settings.radius * largestEffect(problem, units, w.residuals.Hx)) / units.objective;
  return size / decrease;
}
