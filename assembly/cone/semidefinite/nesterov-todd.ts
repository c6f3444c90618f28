// The scaling of Nesterov and Todd for a semidefinite block: the matrix W with W·S·W = M. It costs an eigendecomposition.
import { copy, Doubles } from "../../arrays";
import { gemm, mirrorLower, syrk, trmm, trsm } from "../../linalg";
import { decompose } from "../../linalg/spectral";
import { copyScaled } from "../../linalg/vector";

/**
 * With S = LLᵀ and LᵀML = VΛ²Vᵀ, it is W = L⁻ᵀVΛVᵀL⁻¹. `vectors` receives Vᵀ, and `values` the diagonal of Λ.
 */
// biome-ignore format: the workspace on one line
export function scale(
  n: i32, L: Doubles, M: Doubles, vectors: Doubles, values: Doubles, W: Doubles,
  scratch: Doubles, work: Doubles,
): bool {
  copy(n * n, M, vectors);
  trmm(true, false, n, n, L.ptr, n, vectors.ptr, n);
  trmm(false, true, n, n, L.ptr, n, vectors.ptr, n);
  if (!decompose(n, vectors, values, work) || !(values[0] > 0)) return false;
  for (let k = 0; k < n; k++) {
    values[k] = sqrt(values[k]);
    copyScaled(n, sqrt(values[k]), vectors.from(k * n).ptr, scratch.from(k * n).ptr);
  }
  trsm(true, false, n, n, L.ptr, n, scratch.ptr, n);
  syrk(true, n, n, 1, scratch.ptr, n, 0, W.ptr, n);
  mirrorLower(n, W.ptr, n);
  return true;
}

/**
 * Turns Q = dS·dM into the second-order term of that scaling: L·V·Z·Vᵀ·L⁻¹, where Zᵢⱼ = (Pᵢⱼλᵢ + Pⱼᵢλⱼ)/(λᵢ(λᵢ + λⱼ))
 * and P = Vᵀ·L⁻¹·Q·L·V.
 */
export function higherOrderTerm(
  n: i32,
  L: Doubles,
  vectors: Doubles,
  values: Doubles,
  Q: Doubles,
  scratch: Doubles,
): void {
  trsm(false, false, n, n, L.ptr, n, Q.ptr, n);
  trmm(true, false, n, n, L.ptr, n, Q.ptr, n);
  gemm(false, false, n, n, n, 1, vectors.ptr, n, Q.ptr, n, 0, scratch.ptr, n);
  gemm(false, true, n, n, n, 1, scratch.ptr, n, vectors.ptr, n, 0, Q.ptr, n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const mean = (Q[i * n + j] * values[i] + Q[j * n + i] * values[j]) / (values[i] + values[j]);
      Q[i * n + j] = mean / values[i];
      Q[j * n + i] = mean / values[j];
    }
  }
  gemm(true, false, n, n, n, 1, vectors.ptr, n, Q.ptr, n, 0, scratch.ptr, n);
  gemm(false, false, n, n, n, 1, scratch.ptr, n, vectors.ptr, n, 0, Q.ptr, n);
  trmm(false, false, n, n, L.ptr, n, Q.ptr, n);
  trsm(true, false, n, n, L.ptr, n, Q.ptr, n);
}
