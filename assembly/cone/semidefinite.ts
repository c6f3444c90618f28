// The cone of positive semidefinite matrices of order n. The factor is Cholesky's.
import { copy, Doubles, larger } from "../arrays";
import { cholesky, choleskyInverse, gemm, gemmLower, mirrorLower, symmetricEigen, syrk, trmm, trsm } from "../linalg";
import { copyScaled } from "../linalg/vector";
import { leastOfOrder2, leastOfOrder3 } from "./closed-forms";
import { leastEigenvalue } from "./lanczos";

/** Up to this order, one factorisation that clears a block is much cheaper than its eigenvalue. */
const LARGEST_PROBED_ORDER = 64;

export function factor(n: i32, X: Doubles): bool {
  return cholesky(n, X.ptr, n);
}

export function invert(n: i32, L: Doubles, inverse: Doubles): void {
  choleskyInverse(n, L.ptr, n, inverse.ptr, n);
}

function staysInside(n: i32, X: Doubles, D: Doubles, step: f64, trial: Doubles): bool {
  for (let i = 0; i < n; i++) for (let k = i * n; k <= i * n + i; k++) trial[k] = X[k] + step * D[k];
  return factor(n, trial);
}

/** The longest step up to `step` along a direction with this least eigenvalue, relative to the point. */
export function stepTo(least: f64, step: f64): f64 {
  return step * least < -1 ? -1 / least : step;
}

/** `mayNotLimit` says that the whole step is worth a try. */
// biome-ignore format: the workspace on one line
export function longestStep(
  n: i32, X: Doubles, L: Doubles, D: Doubles, step: f64, mayNotLimit: bool,
  scratch: Doubles, work: Doubles,
): f64 {
  if (mayNotLimit && n > 3 && n <= LARGEST_PROBED_ORDER && staysInside(n, X, D, step, scratch)) return step;
  const least = n === 2 ? leastOfOrder2(L, D) : n === 3 ? leastOfOrder3(L, D) : leastEigenvalue(n, L, D, -1 / step, work);
  return stepTo(least, step);
}

/**
 * The scaling of Nesterov and Todd: W·S·W = M. With S = LLᵀ and LᵀML = VΛ²Vᵀ, it is W = L⁻ᵀVΛVᵀL⁻¹. `vectors` receives
 * Vᵀ, and `values` the diagonal of Λ.
 */
// biome-ignore format: the workspace on one line
export function scaleSymmetrically(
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
export function symmetricSecondOrderTerm(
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

/** The rows of X become its eigenvectors. */
export function decompose(n: i32, X: Doubles, values: Doubles, work: Doubles): bool {
  return symmetricEigen(n, X.ptr, n, values.ptr, true, work.ptr);
}

export function compose(n: i32, vectors: Doubles, values: Doubles, X: Doubles, scratch: Doubles): void {
  for (let k = 0; k < n; k++) copyScaled(n, values[k], vectors.from(k * n).ptr, scratch.from(k * n).ptr);
  gemmLower(true, false, n, n, 1, vectors.ptr, n, scratch.ptr, n, 0, X.ptr, n);
  mirrorLower(n, X.ptr, n);
}

/** The size is Gershgorin's bound. */
export function dominate(n: i32, C: Doubles, unit: Doubles, spread: f64, R: Doubles): f64 {
  let size: f64 = 1;
  for (let r = 0; r < n; r++) {
    let sum: f64 = 0;
    for (let c = 0; c < n; c++) if (C[r * n + c] !== 0) sum += abs(C[r * n + c]) / unit[c];
    size = larger(size, sum / unit[r]);
  }
  for (let r = 0; r < n; r++) R[r * (n + 1)] = spread * size * unit[r] * unit[r];
  return size;
}
