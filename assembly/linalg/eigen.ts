import { advance, bytes, get, set } from "./address";
import { gemv } from "./matrix-vector";
import { addProduct, sumLanes } from "./simd";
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
 * p[i] is overwritten, so the rows must come in order.
 */
function updateAndMultiply(i: i32, entries: usize, v: usize, w: usize, u: usize, p: usize): void {
  const vi = get(v, i);
  const wi = get(w, i);
  const ui = get(u, i);
  const end = bytes(i);
  let at: usize = 0;
  let sum = 0.0;
  if (ASC_FEATURE_SIMD) {
    const vs = f64x2.splat(vi);
    const ws = f64x2.splat(wi);
    const us = f64x2.splat(ui);
    let sums = f64x2.splat(0);
    for (; at < (end & ~15); at += 16) {
      const pair = f64x2.sub(
        v128.load(entries + at),
        addProduct(f64x2.mul(vs, v128.load(w + at)), ws, v128.load(v + at)),
      );
      sums = addProduct(sums, pair, v128.load(u + at));
      v128.store(entries + at, pair);
      v128.store(p + at, addProduct(v128.load(p + at), pair, us));
    }
    sum = sumLanes(sums);
  }
  for (; at < end; at += 8) {
    const entry = load<f64>(entries + at) - (vi * load<f64>(w + at) + wi * load<f64>(v + at));
    sum += entry * load<f64>(u + at);
    store<f64>(entries + at, entry);
    store<f64>(p + at, load<f64>(p + at) + entry * ui);
  }
  const diagonal = get(entries, i) - 2 * vi * wi;
  set(entries, i, diagonal);
  set(p, i, sum + diagonal * ui);
}

/**
 * Householder's reduction, from the last row up. Each row keeps its reflector v. H·A·H = A − v·wᵀ − w·vᵀ is left
 * pending, so that one pass over A applies it and also finds the next w.
 */
function tridiagonalise(n: i32, A: usize, row: usize, d: usize, e: usize, work: usize): void {
  let w = work;
  let p = work + bytes(n);
  let v = w;
  clear(n, w);
  for (let i = n - 1; i >= 0; i--) {
    const u = advance(A, i, row);
    const vi = get(v, i);
    const wi = get(w, i);
    for (let j = 0; j <= i; j++) set(u, j, get(u, j) - (vi * get(w, j) + wi * get(v, j)));
    set(d, i, get(u, i));
    if (i === 0) break;
    set(e, i - 1, makeReflector(i, u));
    for (let j = 0; j < i; j++) updateAndMultiply(j, advance(A, j, row), v, w, u, p);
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
