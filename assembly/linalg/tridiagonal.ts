import { advance, bytes, get, set } from "./address";
import { maxAbs, rotate, scale, swap } from "./vector";

/** 2¹⁰⁰. With the largest entry within this factor of 1, squares neither overflow nor lose what matters. */
const SAFE_RANGE = 1.2676506002282294e30;
/** A sum of squares below this is negligible beside a scaled matrix, and too small to divide by. */
export const NEGLIGIBLE_SQUARE = 1e-200;
/** As in LAPACK. Fewer than two are usual. */
const MOST_SWEEPS_PER_VALUE = 30;

/** The power of two that brings a finite magnitude into the safe range. */
export function safeScale(largest: f64): f64 {
  let factor = 1.0;
  while (largest * factor > SAFE_RANGE) factor /= SAFE_RANGE;
  while (largest > 0 && largest * factor < 1 / SAFE_RANGE) factor *= SAFE_RANGE;
  return factor;
}

/** The eigenvalue nearer to a of [a b; b c], given b² > 0. */
function wilkinsonShift(a: f64, square: f64, c: f64): f64 {
  const halfGap = 0.5 * (c - a);
  const radius = sqrt(halfGap * halfGap + square);
  return a - square / (halfGap + (halfGap < 0 ? -radius : radius));
}

/** One implicit QL step: chases a bulge from `last` up to `first`, and rotates the rows of V with it. */
function sweep(first: i32, last: i32, shift: f64, d: usize, e: usize, n: i32, V: usize, row: usize): void {
  let pivot = get(d, last) - shift;
  let sine = 1.0;
  let cosine = 1.0;
  let moved = 0.0;
  let i = last - 1;
  for (; i >= first; i--) {
    const bulge = sine * get(e, i);
    const coupling = cosine * get(e, i);
    const square = bulge * bulge + pivot * pivot;
    if (square < NEGLIGIBLE_SQUARE) break;
    const radius = sqrt(square);
    set(e, i + 1, radius);
    sine = bulge / radius;
    cosine = pivot / radius;
    const below = get(d, i + 1) - moved;
    const mixed = (get(d, i) - below) * sine + 2 * cosine * coupling;
    moved = sine * mixed;
    set(d, i + 1, below + moved);
    pivot = cosine * mixed - coupling;
    inline.always(rotate(n, cosine, sine, advance(V, i, row), advance(V, i + 1, row)));
  }
  set(d, i + 1, get(d, i + 1) - moved);
  set(e, i + 1, pivot);
}

/** The same step without square roots, by Pal, Walker and Kahan: e, the sine, the cosine and the pivot are squared. */
function sweepSquares(first: i32, last: i32, shift: f64, d: usize, e: usize): void {
  let gamma = get(d, last) - shift;
  let pivot = gamma * gamma;
  let sine = 0.0;
  let cosine = 1.0;
  for (let i = last - 1; i >= first; i--) {
    const coupling = get(e, i);
    const radius = pivot + coupling;
    const previous = gamma;
    const vanished = pivot < NEGLIGIBLE_SQUARE;
    const factor = vanished ? cosine : radius / pivot;
    set(e, i + 1, sine * radius);
    cosine = pivot / radius;
    sine = coupling / radius;
    gamma = cosine * (get(d, i) - shift) - sine * previous;
    set(d, i + 1, previous + (get(d, i) - gamma));
    pivot = factor * (vanished ? coupling : gamma * gamma);
  }
  set(e, first, sine * pivot);
  set(d, first, shift + gamma);
}

/** The square of the coupling between i and i + 1. */
function couplingSquare(e: usize, i: i32, squared: bool): f64 {
  return squared ? get(e, i) : get(e, i) * get(e, i);
}

/** The last index of the unreduced block that begins at `first`. */
function blockEnd(n: i32, d: usize, e: usize, squared: bool, first: i32, floor: f64): i32 {
  let last = first;
  for (; last < n - 1; last++) {
    const negligible = 0.5 * f64.EPSILON * (abs(get(d, last)) + abs(get(d, last + 1))) + floor;
    if (inline.always(couplingSquare(e, last, squared)) <= negligible * negligible) break;
  }
  return last;
}

function sortAscending(n: i32, d: usize, V: usize, row: usize): void {
  for (let i = 0; i < n - 1; i++) {
    let least = i;
    for (let j = i + 1; j < n; j++) if (get(d, j) < get(d, least)) least = j;
    if (least === i) continue;
    swap(1, d + bytes(i), d + bytes(least));
    if (V) swap(n, advance(V, i, row), advance(V, least, row));
  }
}

/** Overwrites the diagonal d with the ascending eigenvalues, and V (unless null) with Zᵀ·V for the eigenvectors Z. */
export function diagonalise(n: i32, d: usize, e: usize, V: usize, row: usize): bool {
  if (n === 0) return true;
  const largest = max(maxAbs(n, d), maxAbs(n - 1, e));
  if (!F64.isFinite(largest)) return false;
  const factor = safeScale(largest);
  scale(n, factor, d);
  scale(n - 1, factor, e);
  const floor = f64.EPSILON * f64.EPSILON * (largest * factor);
  // Without vectors to rotate, only the squares of the couplings matter.
  if (!V) for (let i = 0; i < n - 1; i++) set(e, i, get(e, i) * get(e, i));
  for (let first = 0, sweeps = MOST_SWEEPS_PER_VALUE * n; first < n - 1; ) {
    const last = blockEnd(n, d, e, !V, first, floor);
    if (last === first) {
      first++;
      continue;
    }
    if (sweeps-- === 0) return false;
    const shift = wilkinsonShift(get(d, first), couplingSquare(e, first, !V), get(d, first + 1));
    if (V) sweep(first, last, shift, d, e, n, V, row);
    else sweepSquares(first, last, shift, d, e);
    set(e, last, 0);
  }
  scale(n, 1 / factor, d);
  sortAscending(n, d, V, row);
  return true;
}
