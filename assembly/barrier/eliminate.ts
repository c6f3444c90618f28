// The quadratic model of φ in x = (y, k), minimised over y.
import { Doubles } from "../arrays";
import { factor, invert } from "../cone/cone";
import { addAdjoint } from "../cone/linear-map";
import { buildSchur } from "../cone/schur";
import { axpy, dot, gemv, mirrorLower, solveLower, solveLowerTransposed, syrk, trsm } from "../linalg";
import { Barrier, factorNewtonMatrix } from "./barrier";

/**
 * With g and H the gradient and the Hessian of φ at the slack S, and y the first `ny` variables:
 * - `g` comes in as c, and leaves as [H_yy⁻¹·g_y; g_k − H_ky·H_yy⁻¹·g_y];
 * - `rows` comes in as the second derivatives of the problem itself in the rows of k, and leaves as
 *   [H_ky·H_yy⁻¹, H_kk − H_ky·H_yy⁻¹·H_yk].
 *
 * Returns the squared Newton decrement in y, or NaN unless S is positive definite.
 */
export function eliminate(barrier: Barrier, ny: i32, S: Doubles, g: Doubles, rows: Doubles): f64 {
  const n = barrier.map.variables;
  const nk = n - ny;
  const L = barrier.B.ptr;
  if (!factor(barrier.cone, S, barrier.factorS)) return NaN;
  invert(barrier.cone, barrier.factorS, barrier.inverse);
  addAdjoint(barrier.map, 1, barrier.inverse, g);
  buildSchur(barrier.schur, barrier.inverse, barrier.inverse, barrier.B);
  axpy(nk * n, 1, barrier.B.from(ny * n).ptr, rows.ptr);

  factorNewtonMatrix(barrier, ny);
  solveLower(ny, L, n, g.ptr);
  trsm(true, true, nk, ny, L, n, rows.ptr, n);
  const decrement = dot(ny, g.ptr, g.ptr);
  gemv(false, nk, ny, -1, rows.ptr, n, g.ptr, 1, g.from(ny).ptr);
  syrk(false, nk, ny, -1, rows.ptr, n, 1, rows.from(ny).ptr, n);
  mirrorLower(nk, rows.from(ny).ptr, n);
  solveLowerTransposed(ny, L, n, g.ptr);
  trsm(true, false, nk, ny, L, n, rows.ptr, n);
  return decrement;
}
