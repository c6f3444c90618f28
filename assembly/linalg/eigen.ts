import { advance, bytes, get, set } from "./address";
import { gemv } from "./matrix-vector";
import { diagonalise, NEGLIGIBLE_SQUARE, safeScale } from "./tridiagonal";
import { axpy, clear, dot, maxAbs, scale } from "./vector";

/** Turns x into the v of the reflection I − v·vᵀ that maps x onto its last axis, and returns that last entry. */
function makeReflector(n: i32, x: usize): f64 {
  const last = get(x, n - 1);
  const others = dot(n - 1, x, x);
  if (others < NEGLIGIBLE_SQUARE) {
    clear(n, x);
    return last;
  }
  const square = others + last * last;
  const image = last < 0 ? sqrt(square) : -sqrt(square);
  set(x, n - 1, last - image);
  scale(n, 1 / sqrt(square - last * image), x);
  return image;
}

/** A ← H·A·H on the lower triangle, for H = I − v·vᵀ. */
function reflect(n: i32, A: usize, row: usize, v: usize, w: usize): void {
  for (let i = 0; i < n; i++) {
    const entries = advance(A, i, row);
    set(w, i, dot(i + 1, entries, v));
    axpy(i, get(v, i), entries, w);
  }
  axpy(n, -0.5 * dot(n, v, w), v, w);
  for (let i = 0; i < n; i++) {
    axpy(i + 1, -get(v, i), w, advance(A, i, row));
    axpy(i + 1, -get(w, i), v, advance(A, i, row));
  }
}

/** Householder's reduction, from the last row up. Each row keeps its reflector. */
function tridiagonalise(n: i32, A: usize, row: usize, d: usize, e: usize, work: usize): void {
  for (let i = n - 1; i >= 0; i--) {
    const v = advance(A, i, row);
    set(d, i, get(v, i));
    if (i === 0) break;
    set(e, i - 1, makeReflector(i, v));
    if (get(v, i - 1) !== 0) reflect(i, A, row, v, work);
  }
}

/** Overwrites the reflectors with their product H₁·H₂·…, whose rows are the basis in which A is tridiagonal. */
function accumulate(n: i32, A: usize, lda: i32, work: usize): void {
  const row = bytes(lda);
  for (let i = 0; i < n; i++) {
    const v = advance(A, i, row);
    gemv(false, i, i, -1, A, lda, v, 0, work);
    for (let j = 0; j < i; j++) {
      axpy(i, get(work, j), v, advance(A, j, row));
      set(advance(A, j, row), i, 0);
    }
    clear(i, v);
    set(v, i, 1);
  }
}

/** The doubles of `work` that `symmetricEigen` needs. */
export function eigenWorkspace(n: i32): i32 {
  return 2 * n;
}

/**
 * The ascending eigenvalues of the matrix in A's lower triangle. A is destroyed; with vectors, its row k becomes
 * eigenvector k. False if an entry is not finite.
 */
export function symmetricEigen(n: i32, A: usize, lda: i32, values: usize, withVectors: bool, work: usize): bool {
  const row = bytes(lda);
  let largest = 0.0;
  for (let i = 0; i < n; i++) largest = max(largest, maxAbs(i + 1, advance(A, i, row)));
  if (!F64.isFinite(largest)) return false;
  const factor = safeScale(largest);
  if (factor !== 1) for (let i = 0; i < n; i++) scale(i + 1, factor, advance(A, i, row));

  tridiagonalise(n, A, row, values, work, work + bytes(n));
  if (withVectors) accumulate(n, A, lda, work + bytes(n));
  if (!diagonalise(n, values, work, withVectors ? A : 0, row)) return false;
  scale(n, 1 / factor, values);
  return true;
}
