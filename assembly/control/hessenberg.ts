import { clear, Doubles } from "../arrays";
import { gemv } from "../linalg/matrix-vector";
import { axpy, dot } from "../linalg/vector";

/** A ← Z·A·Zᵀ, upper Hessenberg, by Householder's reflections. Z is orthogonal, and may be null. `work` holds 2n doubles. */
export function hessenberg(n: i32, A: Doubles, Z: Doubles, work: Doubles): void {
  const v = work;
  const w = work.from(n);
  if (Z.ptr) {
    clear(n * n, Z);
    for (let i = 0; i < n; i++) Z[i * (n + 1)] = 1;
  }
  for (let k = 1; k < n - 1; k++) {
    const length = n - k;
    for (let i = 0; i < length; i++) v[i] = A[(k + i) * n + k - 1];
    const tail = dot(length - 1, v.from(1).ptr, v.from(1).ptr);
    for (let i = k + 1; i < n; i++) A[i * n + k - 1] = 0;
    if (tail < 1e-290) continue;
    const beta = -copysign(sqrt(v[0] * v[0] + tail), v[0]);
    A[k * n + k - 1] = beta;
    v[0] -= beta;
    // The reflection is I + tau·v·vᵀ.
    const tau = 1 / (beta * v[0]);
    gemv(true, length, length, tau, A.from(k * n + k).ptr, n, v.ptr, 0, w.ptr);
    for (let i = 0; i < n; i++) {
      const row = A.from(i * n + k).ptr;
      if (i >= k) axpy(length, v[i - k], w.ptr, row);
      axpy(length, tau * dot(length, row, v.ptr), v.ptr, row);
    }
    if (!Z.ptr) continue;
    gemv(true, length, n, tau, Z.from(k * n).ptr, n, v.ptr, 0, w.ptr);
    for (let i = 0; i < length; i++) axpy(n, v[i], w.ptr, Z.from((k + i) * n).ptr);
  }
}
