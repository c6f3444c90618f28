// Newton's direction, by Mehrotra's predictor and corrector:
//   dS = −θR − Σ dxᵢGᵢ,   dM = −target·∇f(S) − M − W(dS) − sym(left·Q),
// where the barrier f, the scaling W and the predictor's term Q are those of cone/block.ts, and dx makes the dual residual
// vanish.
import { clear, copy, Doubles, larger } from "../arrays";
import { addAdjointOfProduct } from "../cone/adjoint-of-product";
import { addAdjoint, addCombination } from "../cone/linear-map";
import { higherOrderTerm, multiplyLeft, multiplyRight } from "../cone/scaling";
import { axpy, dot } from "../linalg";
import { addRowsProduct, addSymmetricRowsProduct, addTransposedRowsProduct } from "../linalg/rows";
import { Point } from "./iterate";
import { solveNewton } from "./newton";
import { Problem } from "./problem";
import { dualError, equalityError } from "./residuals";
import { HARMLESS_ERROR, HARMLESS_SHARE, MOST_REFINEMENTS, SLOW_REFINEMENT } from "./settings";
import { Workspace } from "./workspace";

/** From dx: dS = −theta·R − Σ dxᵢGᵢ and dM = −W(dS) − sym(left·Q). With `keep` 1, `product` holds Q. */
function expand(w: Workspace, direction: Point, theta: f64, keep: f64): void {
  const cone = w.problem.cone;
  clear(cone.length, direction.S);
  if (theta > 0) axpy(cone.length, -theta, w.iterate.R.ptr, direction.S.ptr);
  addCombination(w.problem.map, -1, direction.x, direction.S);
  multiplyRight(w.iterate.slackCone, direction.S, w.scaling.right, keep, w.product);
  multiplyLeft(w.iterate.slackCone, w.scaling.left, w.product, direction.M);
}

/** Solves with the right-hand side that is in direction.x, and completes the direction. */
function finish(w: Workspace, target: f64, keep: f64): void {
  const direction = w.direction;
  const length = w.problem.cone.length;
  for (let k = 0; k < w.problem.p; k++) direction.lambda[k] = -w.residuals.equality[k];
  solveNewton(w, direction);
  expand(w, direction, w.iterate.theta, keep);
  axpy(length, -1, w.iterate.M.ptr, direction.M.ptr);
  if (target > 0) axpy(length, target, w.iterate.negativeGradient.ptr, direction.M.ptr);
}

/** The affine direction, which aims straight at ⟨S, M⟩ = 0. */
export function predict(w: Workspace): void {
  const problem = w.problem;
  const iterate = w.iterate;
  const right = w.predictorRight;
  clear(problem.n, right);
  if (iterate.theta > 0) {
    multiplyRight(w.iterate.slackCone, iterate.R, w.scaling.right, 0, w.product);
    addAdjointOfProduct(problem.map, w.scaling.left, w.product, w.direction.M, right);
  }
  for (let i = 0; i < problem.n; i++) right[i] = -iterate.theta * right[i] - w.residuals.gradient[i];
  copy(problem.n, right, w.direction.x);
  finish(w, 0, 0);
  copy(problem.n, w.direction.x, w.predictorX);
}

/** Replaces the predictor by a direction that aims at M = −target·∇f(S). */
export function correct(w: Workspace, target: f64, withHigherOrder: bool): void {
  const problem = w.problem;
  const direction = w.direction;
  if (withHigherOrder) higherOrderTerm(w.iterate.slackCone, w.scaling, direction.S, direction.M, w.product);
  else clear(problem.cone.length, w.product);
  copy(problem.n, w.predictorRight, direction.x);
  addAdjoint(problem.map, -target, w.iterate.negativeGradient, direction.x);
  addAdjointOfProduct(problem.map, w.scaling.left, w.product, direction.M, direction.x);
  finish(w, target, 1);
}

/** out += what a direction does to the dual residual and, in its last p entries, to the equalities'. */
function addEffect(problem: Problem, direction: Point, out: Doubles): void {
  const n = problem.n;
  addAdjoint(problem.map, 1, direction.M, out);
  addSymmetricRowsProduct(problem.H, direction.x, out);
  addTransposedRowsProduct(problem.A, direction.lambda, out);
  addRowsProduct(problem.A, direction.x, out.from(n));
}

/** A defect spoils stationarity, the equalities, and through xᵀ·defect the gap. */
function defectError(w: Workspace, defect: Doubles): f64 {
  const problem = w.problem;
  const ofGap = abs(dot(problem.n, w.iterate.x.ptr, defect.ptr)) / w.residuals.gapTolerance;
  const ofEqualities = equalityError(problem, w.settings, w.units, defect.from(problem.n));
  return larger(larger(ofGap, ofEqualities), dualError(problem, w.units, w.residuals, defect));
}

/**
 * Near the end, rounding and regularisation leave a defect in the direction. Each round solves for it again, and adds the
 * correction to dM rather than forming dM anew, so the rounding in dM is mended too.
 */
export function refine(w: Workspace): void {
  const problem = w.problem;
  const n = problem.n;
  const p = problem.p;
  const length = problem.cone.length;
  const correction = w.correction;
  copy(n, w.residuals.dual, w.defect);
  copy(p, w.residuals.equality, w.defect.from(n));
  addEffect(problem, w.direction, w.defect);
  const harmless = larger(HARMLESS_ERROR, HARMLESS_SHARE * w.residuals.error);
  let error = defectError(w, w.defect);
  for (let round = 0; round < MOST_REFINEMENTS && error > harmless; round++) {
    for (let i = 0; i < n; i++) correction.x[i] = -w.defect[i];
    for (let k = 0; k < p; k++) correction.lambda[k] = -w.defect[n + k];
    solveNewton(w, correction);
    expand(w, correction, 0, 0);
    addEffect(problem, correction, w.defect);
    const refined = defectError(w, w.defect);
    if (!(refined < error)) return;
    axpy(n, 1, correction.x.ptr, w.direction.x.ptr);
    axpy(p, 1, correction.lambda.ptr, w.direction.lambda.ptr);
    axpy(length, 1, correction.S.ptr, w.direction.S.ptr);
    axpy(length, 1, correction.M.ptr, w.direction.M.ptr);
    if (refined > SLOW_REFINEMENT * error) return;
    error = refined;
  }
}
