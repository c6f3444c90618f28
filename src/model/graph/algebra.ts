import { addScaled, dot, norm } from "../../core/vectors";

/** The dense linear algebra that expressions need, on matrices stored row by row. */
export interface Algebra {
  /** out (m×n) = A·B, with k the inner size. A transposed operand is stored the other way round. */
  multiply(
    m: number,
    n: number,
    k: number,
    A: Float64Array,
    B: Float64Array,
    out: Float64Array,
    transposeA?: boolean,
    transposeB?: boolean,
  ): void;
  /** B becomes A⁻¹B. False if A is singular. */
  solve(n: number, A: Float64Array, B: Float64Array, columns: number): boolean;
  /** L·Lᵀ = A. False unless A is positive definite. */
  cholesky(n: number, A: Float64Array, L: Float64Array): boolean;
  /** Of a symmetric matrix, ascending. Without it, Jacobi's method serves. */
  eigenvalues?(n: number, A: Float64Array): Float64Array;
}

export function identity(n: number, out: Float64Array = new Float64Array(n * n)): Float64Array {
  out.fill(0);
  for (let i = 0; i < n; i++) out[i * n + i] = 1;
  return out;
}

function swapRows(A: Float64Array, columns: number, a: number, b: number): void {
  for (let j = 0; j < columns; j++) {
    const kept = A[a * columns + j];
    A[a * columns + j] = A[b * columns + j];
    A[b * columns + j] = kept;
  }
}

/** Gaussian elimination with row pivoting: makes U upper triangular, does the same to B, and returns the swaps' sign. */
function eliminate(n: number, U: Float64Array, B: Float64Array, columns: number): number {
  let sign = 1;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(U[i * n + k]) > Math.abs(U[pivot * n + k])) pivot = i;
    if (pivot !== k) {
      swapRows(U, n, k, pivot);
      swapRows(B, columns, k, pivot);
      sign = -sign;
    }
    for (let i = k + 1; i < n; i++) {
      if (U[i * n + k] === 0) continue;
      const factor = U[i * n + k] / U[k * n + k];
      for (let j = k + 1; j < n; j++) U[i * n + j] -= factor * U[k * n + j];
      for (let j = 0; j < columns; j++) B[i * columns + j] -= factor * B[k * columns + j];
    }
  }
  return sign;
}

/** Numbers whose product is det A. */
export function pivots(n: number, A: Float64Array): Float64Array {
  const U = A.slice();
  const sign = eliminate(n, U, A, 0);
  return new Float64Array(n).map((_, k) => (k === 0 ? sign : 1) * U[k * n + k]);
}

export const determinant = (n: number, A: Float64Array): number =>
  pivots(n, A).reduce((product, pivot) => product * pivot, 1);

/** NaN unless A is positive definite. `L` is workspace. */
export function logDeterminant(algebra: Algebra, n: number, A: Float64Array, L: Float64Array): number {
  if (!algebra.cholesky(n, A, L)) return NaN;
  let sum = 0;
  for (let i = 0; i < n; i++) sum += 2 * Math.log(L[i * n + i]);
  return sum;
}

/**
 * Plain loops: for building a model, when no kernel is at hand, and for matrices too small to be worth copying to one.
 */
export const plainAlgebra: Algebra = {
  multiply(m, n, k, A, B, out, transposeA = false, transposeB = false) {
    const downA = transposeA ? 1 : k;
    const acrossA = transposeA ? m : 1;
    const downB = transposeB ? 1 : n;
    const acrossB = transposeB ? k : 1;
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < n; j++) out[i * n + j] = 0;
      for (let p = 0; p < k; p++) {
        const factor = A[i * downA + p * acrossA];
        if (factor !== 0) for (let j = 0; j < n; j++) out[i * n + j] += factor * B[p * downB + j * acrossB];
      }
    }
  },

  solve(n, A, B, columns) {
    const U = A.slice();
    eliminate(n, U, B, columns);
    for (let i = n - 1; i >= 0; i--) {
      if (U[i * n + i] === 0) return false;
      for (let k = i + 1; k < n; k++) {
        for (let j = 0; j < columns; j++) B[i * columns + j] -= U[i * n + k] * B[k * columns + j];
      }
      for (let j = 0; j < columns; j++) B[i * columns + j] /= U[i * n + i];
    }
    return true;
  },

  cholesky(n, A, L) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = A[i * n + j];
        for (let k = 0; k < j; k++) rest -= L[i * n + k] * L[j * n + k];
        if (i === j && !(rest > 0)) return false;
        L[i * n + j] = i === j ? Math.sqrt(rest) : rest / L[j * n + j];
      }
    }
    return true;
  },
};

/** A column that shrinks to this share of its length, once the others are taken out of it, depends on them. */
const DEPENDENT_COLUMN = 1e-14;

/** The X that minimises ‖A·X − B‖, for an m×n A of rank n, by modified Gram-Schmidt on [A B]. NaN for a lower rank. */
export function leastSquares(m: number, n: number, A: Float64Array, B: Float64Array, columns: number): Float64Array {
  const columnsOf = (M: Float64Array, count: number): Float64Array[] =>
    Array.from({ length: count }, (_, j) => Float64Array.from({ length: m }, (_, i) => M[i * count + j]));
  const Q = [...columnsOf(A, n), ...columnsOf(B, columns)];
  const lengths = Q.map(norm);
  const R = identity(n);
  const X = new Float64Array(n * columns);
  for (let k = 0; k < n; k++) {
    const length = norm(Q[k]);
    if (!(length > DEPENDENT_COLUMN * lengths[k])) return X.fill(NaN);
    for (let j = k + 1; j < Q.length; j++) {
      const share = dot(Q[k], Q[j]) / length ** 2;
      addScaled(Q[j], -share, Q[k]);
      if (j < n) R[k * n + j] = share;
      else X[k * columns + j - n] = share;
    }
  }
  plainAlgebra.solve(n, R, X, columns);
  return X;
}
