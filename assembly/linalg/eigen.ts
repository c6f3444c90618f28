import { advance, bytes, get, set } from "./address";
import { gemv } from "./matrix-vector";
import { addProduct, subtractProduct, sumLanes } from "./simd";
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

/**
 * One pass over row i of a lower triangle: subtracts its part of v·wᵀ + w·vᵀ, and adds its part of the new A·u to p.
 * The columns before `first` are done, and gave `sum`. p[i] is overwritten, so the rows must come in order.
 */
function passRow(i: i32, first: i32, sum: f64, entries: usize, v: usize, w: usize, u: usize, p: usize): void {
  const vi = get(v, i);
  const wi = get(w, i);
  const ui = get(u, i);
  for (let j = first; j < i; j++) {
    const entry = get(entries, j) - (vi * get(w, j) + wi * get(v, j));
    sum += entry * get(u, j);
    set(entries, j, entry);
    set(p, j, get(p, j) + entry * ui);
  }
  const diagonal = get(entries, i) - 2 * vi * wi;
  set(entries, i, diagonal);
  set(p, i, sum + diagonal * ui);
}

/** `passRow` on an even row i and the next, which share the loads of the four vectors. SIMD only. */
function passTwoRows(i: i32, row0: usize, row1: usize, v: usize, w: usize, u: usize, p: usize): void {
  const v0 = v128.load64_splat(v + bytes(i));
  const v1 = v128.load64_splat(v + bytes(i), 8);
  const w0 = v128.load64_splat(w + bytes(i));
  const w1 = v128.load64_splat(w + bytes(i), 8);
  const u0 = v128.load64_splat(u + bytes(i));
  const u1 = v128.load64_splat(u + bytes(i), 8);
  let sums0 = f64x2.splat(0);
  let sums1 = sums0;
  for (let at: usize = 0; at < bytes(i); at += 16) {
    const vs = v128.load(v + at);
    const ws = v128.load(w + at);
    const pair0 = subtractProduct(subtractProduct(v128.load(row0 + at), v0, ws), w0, vs);
    v128.store(row0 + at, pair0);
    const pair1 = subtractProduct(subtractProduct(v128.load(row1 + at), v1, ws), w1, vs);
    v128.store(row1 + at, pair1);
    v128.store(p + at, addProduct(addProduct(v128.load(p + at), pair0, u0), pair1, u1));
    const us = v128.load(u + at);
    sums0 = addProduct(sums0, pair0, us);
    sums1 = addProduct(sums1, pair1, us);
  }
  inline.always(passRow(i, i, sumLanes(sums0), row0, v, w, u, p));
  inline.always(passRow(i + 1, i, sumLanes(sums1), row1, v, w, u, p));
}

function passRows(n: i32, A: usize, row: usize, v: usize, w: usize, u: usize, p: usize): void {
  let i = 0;
  if (ASC_FEATURE_SIMD) for (; i + 1 < n; i += 2, A += 2 * row) inline.always(passTwoRows(i, A, A + row, v, w, u, p));
  for (; i < n; i++, A += row) passRow(i, 0, 0, A, v, w, u, p);
}

/**
 * Householder's reduction, from the last row up. Each row keeps its reflector v. H·A·H = A − v·wᵀ − w·vᵀ is left
 * pending, so that one pass over A applies it and also finds the next w.
 */
function tridiagonalise(n: i32, A: usize, row: usize, d: usize, e: usize, work: usize): void {
  let w = work;
  let p = work + bytes(n);
  let v = w;
  clear(2 * n, work);
  for (let i = n - 1; i >= 0; i--) {
    const u = advance(A, i, row);
    // The next reflector comes from this row, so it is updated first. What that leaves in p is not used.
    passRow(i, 0, 0, u, v, w, u, p);
    set(d, i, get(u, i));
    if (i === 0) break;
    set(e, i - 1, makeReflector(i, u));
    passRows(i, A, row, v, w, u, p);
    axpy(i, -0.5 * dot(i, u, p), u, p);
    const spare = w;
    v = u;
    w = p;
    p = spare;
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
  return 3 * n;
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
