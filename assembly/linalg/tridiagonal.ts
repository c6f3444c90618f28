import { advance, bytes, get, set } from "./address";
import { maxAbs, rotate, scale, swap } from "./vector";

/** 2¹⁰⁰. With the largest entry within this factor of 1, squares neither overflow nor lose what matters. */
const SAFE_RANGE = 1.2676506002282294e30;
/** A sum of squares below this is negligible beside a scaled matrix, and close to underflow. */
export const NEGLIGIBLE_SQUARE = 1e-280;
/** As in LAPACK. Fewer than two are usual. */
const MOST_SWEEPS_PER_VALUE = 30;

/** The power of two that brings a finite magnitude into the safe range. */
export function safeScale(largest: f64): f64 {
  let factor = 1.0;
  while (largest * factor > SAFE_RANGE) factor /= SAFE_RANGE;
  while (largest > 0 && largest * factor < 1 / SAFE_RANGE) factor *= SAFE_RANGE;
  return factor;
}

/** The last index of the unreduced block that begins at `first`. */
function blockEnd(n: i32, d: usize, e: usize, first: i32, floor: f64): i32 {
  let last = first;
  while (last < n - 1 && abs(get(e, last)) > 0.5 * f64.EPSILON * (abs(get(d, last)) + abs(get(d, last + 1))) + floor) {
    last++;
  }
  return last;
}

/** The eigenvalue of [a b; b c] nearer to a. */
function wilkinsonShift(a: f64, b: f64, c: f64): f64 {
  const halfGap = 0.5 * (c - a);
  const radius = sqrt(halfGap * halfGap + b * b);
  return a - (b * b) / (halfGap < 0 ? halfGap - radius : halfGap + radius);
}

/** One implicit QL step: chases a bulge from `last` up to `first`, and rotates the rows of V (if any) with it. */
function sweep(first: i32, last: i32, d: usize, e: usize, n: i32, V: usize, row: usize): void {
  let pivot = get(d, last) - wilkinsonShift(get(d, first), get(e, first), get(d, first + 1));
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
    if (V) rotate(n, cosine, sine, advance(V, i, row), advance(V, i + 1, row));
  }
  set(d, i + 1, get(d, i + 1) - moved);
  set(e, i + 1, pivot);
  set(e, last, 0);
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
  for (let first = 0, sweeps = MOST_SWEEPS_PER_VALUE * n; first < n; ) {
    const last = blockEnd(n, d, e, first, floor);
    if (last === first) first++;
    else if (sweeps-- === 0) return false;
    else sweep(first, last, d, e, n, V, row);
  }
  scale(n, 1 / factor, d);
  sortAscending(n, d, V, row);
  return true;
}

/** In place and ascending. offDiagonal[i] couples i and i + 1, and has room for n. False if an entry is not finite. */
export function tridiagonalEigenvalues(n: i32, diagonal: usize, offDiagonal: usize): bool {
  return diagonalise(n, diagonal, offDiagonal, 0, 0);
}
