// Dense linear algebra on row-major arrays, which may be longer than their matrices.
import type { Kernel, Pointer } from "./kernel";

/** out (m×n) = op(A)·op(B), where op(A) is m×k. */
export function multiply(
  kernel: Kernel,
  m: number,
  n: number,
  k: number,
  A: Float64Array,
  B: Float64Array,
  out: Float64Array,
  transA = false,
  transB = false,
): void {
  kernel.scope(() => {
    const a = kernel.copyIn(A, m * k);
    const b = kernel.copyIn(B, k * n);
    const c = kernel.allocate(8 * m * n);
    kernel.exports.gemm(transA, transB, m, n, k, 1, a, transA ? m : k, b, transB ? k : n, 0, c, n);
    kernel.copyOut(c, out, m * n);
  });
}

/** out = L with A = L·Lᵀ, from A's lower triangle. out may be A, and is untouched if A is not positive definite. */
export function cholesky(kernel: Kernel, n: number, A: Float64Array, out: Float64Array): boolean {
  return kernel.scope(() => {
    const a = kernel.copyIn(A, n * n);
    if (!kernel.exports.cholesky(n, a, n)) return false;
    kernel.copyOut(a, out, n * n);
    for (let i = 0; i < n; i++) for (let j = i + 1; j < n; j++) out[i * n + j] = 0;
    return true;
  });
}

/** Whether A + shift·I has a Cholesky factor. Reads the lower triangle. */
export function isPositiveDefinite(kernel: Kernel, n: number, A: Float64Array, shift = 0): boolean {
  return kernel.scope(() => {
    const a = kernel.copyIn(A, n * n);
    const { f64 } = kernel;
    for (let i = 0; i < n; i++) f64[a / 8 + i * (n + 1)] += shift;
    return Boolean(kernel.exports.cholesky(n, a, n));
  });
}

/** B (n×columns) ← A⁻¹·B. False, with B untouched, if A is singular. */
export function solveLinear(kernel: Kernel, n: number, A: Float64Array, B: Float64Array, columns = 1): boolean {
  return kernel.scope(() => {
    const a = kernel.copyIn(A, n * n);
    const b = kernel.copyIn(B, n * columns);
    const pivots = kernel.allocate(4 * n);
    if (!kernel.exports.lu(n, a, n, pivots)) return false;
    kernel.exports.luSolve(false, n, columns, a, n, pivots, b, columns);
    kernel.copyOut(b, B, n * columns);
    return true;
  });
}

/** Decomposes the matrix at `a`, and returns the address of its eigenvalues, unless it is not finite. */
function decompose(kernel: Kernel, n: number, a: Pointer, withVectors: boolean): Pointer | undefined {
  const values = kernel.allocate(8 * (n + kernel.exports.eigenWorkspace(n)));
  return kernel.exports.symmetricEigen(n, a, n, values, withVectors, values + 8 * n) ? values : undefined;
}

/** Ascending eigenvalues, from A's lower triangle; row k of `vectors` is eigenvector k. False if A is not finite. */
export function symmetricEigen(
  kernel: Kernel,
  n: number,
  A: Float64Array,
  values: Float64Array,
  vectors?: Float64Array,
): boolean {
  return kernel.scope(() => {
    const a = kernel.copyIn(A, n * n);
    const found = decompose(kernel, n, a, vectors !== undefined);
    if (found === undefined) return false;
    kernel.copyOut(found, values, n);
    if (vectors) kernel.copyOut(a, vectors, n * n);
    return true;
  });
}

/** The larger eigenvalue of [a b; b c], as a correction to the larger diagonal entry, which may be far the smaller in size. */
function largerOfTwo(a: number, b: number, c: number): number {
  if (!(Number.isFinite(a) && Number.isFinite(b) && Number.isFinite(c))) return NaN;
  if (b === 0) return Math.max(a, c);
  const ratio = Math.abs((a / 2 - c / 2) / b);
  // Past 1e8, 1 + ratio² rounds to ratio², which may overflow.
  return Math.max(a, c) + Math.abs(b) / (ratio + (ratio > 1e8 ? ratio : Math.sqrt(1 + ratio * ratio)));
}

/** From A's lower triangle. NaN if that is not finite. */
export function largestEigenvalue(kernel: Kernel, n: number, A: Float64Array): number {
  if (n === 0) return -Infinity;
  if (n === 1) return Number.isFinite(A[0]) ? A[0] : NaN;
  if (n === 2) return largerOfTwo(A[0], A[2], A[3]);
  return kernel.scope(() => {
    const values = decompose(kernel, n, kernel.copyIn(A, n * n), false);
    return values === undefined ? NaN : kernel.f64[values / 8 + n - 1];
  });
}

/**
 * An orthonormal basis Q (rank×n) of the rows (count×n), with Q = T·rows. The `first` rows are orthonormal already, and
 * stay in front. A row adds to the basis if what is left of it is longer than `threshold`.
 */
export function extendBasis(
  kernel: Kernel,
  n: number,
  count: number,
  rows: Float64Array,
  first: number,
  threshold: number,
): { rank: number; Q: Float64Array; T: Float64Array } {
  return kernel.scope(() => {
    const Q = kernel.copyIn(rows, count * n);
    const T = kernel.allocate(8 * count * count);
    const rank = kernel.exports.extendBasis(n, count, Q, first, threshold, T);
    return {
      rank,
      Q: kernel.copyOut(Q, new Float64Array(rank * n)),
      T: kernel.copyOut(T, new Float64Array(rank * count)),
    };
  });
}
