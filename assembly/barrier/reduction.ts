// A dense Newton system in (x, w), whose last equalities J·dx − dw = 0 define the intermediates, as one in x alone. With
// P = [I; J] its matrix is PᵀNP. Only that need be positive definite, and N itself is far from it.
import { clear, copy, Doubles } from "../arrays";
import { buildSchur } from "../cone/schur";
import { solveKkt } from "../kkt/kkt";
import { Kkt } from "../kkt/solvers";
import { newDoubles, newRecord } from "../layout";
import { gemm, gemmLower, gemv, mirrorLower } from "../linalg";
import { addRow, copyRow } from "../linalg/rows";

@unmanaged
export class Reduction {
  /** The first has the dense solver, which lends its room. The second has no blocks, and a dense H and A. */
  whole: Kkt;
  reduced: Kkt;
  /** J, with room in each row for the −I beside it, and one more row. */
  J: Doubles;
}

export function layOutReduction(whole: Kkt, reduced: Kkt): Reduction {
  const reduction = newRecord<Reduction>();
  reduction.whole = whole;
  reduction.reduced = reduced;
  reduction.J = newDoubles(whole.system.n - reduced.system.n + 1, whole.system.n);
  return reduction;
}

/** The whole system has been assembled. */
export function reduce(reduction: Reduction): void {
  const whole = reduction.whole.system;
  const reduced = reduction.reduced.system;
  const all = whole.n;
  const n = reduced.n;
  const m = all - n;
  const J = reduction.J;
  const N = reduction.whole.dense.L;
  const H = reduced.H.values;
  for (let k = 0; k < m; k++) copyRow(whole.A, reduced.p + k, J.from(k * all));
  buildSchur(reduction.whole.dense.schur, whole.right, whole.left, whole.rowWeights, N);
  for (let i = 0; i < whole.H.count; i++) addRow(whole.H, i, 1, N.from(i * all));
  // PᵀNP = N_xx + JᵀT + TᵀJ, where T = N_wx + ½·N_ww·J.
  const T = N.from(n * all);
  mirrorLower(m, T.from(n).ptr, all);
  gemm(false, false, m, n, m, 0.5, T.from(n).ptr, all, J.ptr, all, 1, T.ptr, all);
  for (let i = 0; i < n; i++) copy(i + 1, N.from(i * all), H.from(i * n));
  gemmLower(true, false, n, m, 1, J.ptr, all, T.ptr, all, 1, H.ptr, n);
  gemmLower(true, false, n, m, 1, T.ptr, all, J.ptr, all, 1, H.ptr, n);
  mirrorLower(n, H.ptr, n);
  const row = J.from(m * all);
  for (let k = 0; k < reduced.p; k++) {
    copyRow(whole.A, k, row);
    gemv(true, m, n, 1, J.ptr, all, row.from(n).ptr, 1, row.ptr);
    copy(n, row, reduced.A.values.from(k * n));
  }
  // The terms of a diagonal entry may cancel, and leave their rounding.
  for (let i = 0; i < n; i++) reduced.magnitudes[i] = whole.magnitudes[i] + abs(N[i * all + i]);
  copy(n, whole.curvature, reduced.curvature);
}

/** As `solveKkt` on the whole system, but for the multipliers of the definitions, which are left at zero. */
export function solveReduced(reduction: Reduction, x: Doubles, y: Doubles, accuracy: f64): void {
  const all = reduction.whole.system.n;
  const n = reduction.reduced.system.n;
  const w = x.from(n);
  gemv(true, all - n, n, 1, reduction.J.ptr, all, w.ptr, 1, x.ptr);
  solveKkt(reduction.reduced, x, y, accuracy);
  gemv(false, all - n, n, 1, reduction.J.ptr, all, x.ptr, 0, w.ptr);
  clear(all - n, y.from(reduction.reduced.system.p));
}
