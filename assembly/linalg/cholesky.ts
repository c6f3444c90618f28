import { advance, bytes, get } from "./address";
import { solveLower, solveLowerTransposed } from "./matrix-vector";
import { BLOCK, firstHalf, packTriangle, STEP, TILE, trianglePanel, unpack } from "./panel";
import { syrk } from "./product";
import { substituteTile } from "./substitution";
import { multiplyTile } from "./tile";
import { trsm } from "./triangular";

/** Stands in for a dropped pivot: so large that its unknown comes out as zero. */
const DROPPED_PIVOT = 1e128;

/** How many pivots the factorisation under way has dropped. Without floors (a null pointer), one is a failure. */
let dropped = 0;

function checkedPivot(pivot: f64, floors: usize, i: i32): f64 {
  if (pivot > 0 && pivot < Infinity && !(floors && pivot <= get(floors, i))) return pivot;
  dropped++;
  return DROPPED_PIVOT;
}

/**
 * Factors an order of 1 to 4, row by row. Each pivot d waits only for the reciprocal r of the one before it, as in
 * L·D·Lᵀ, and the square roots are taken on the side: q = 1/√d.
 */
function factorTile(n: i32, A: usize, row: usize, column: usize, floors: usize): void {
  const d0 = inline.always(checkedPivot(load<f64>(A), floors, 0));
  const r0 = 1 / d0;
  const q0 = storeRoot(A, d0) * r0;
  if (n === 1) return;

  A += row;
  const w10 = load<f64>(A);
  const m10 = w10 * r0;
  const d1 = inline.always(checkedPivot(load<f64>(A + column) - m10 * w10, floors, 1));
  const r1 = 1 / d1;
  const q1 = storeRoot(A + column, d1) * r1;
  store<f64>(A, w10 * q0);
  if (n === 2) return;

  A += row;
  const w20 = load<f64>(A);
  const w21 = load<f64>(A + column) - w20 * m10;
  const m20 = w20 * r0;
  const m21 = w21 * r1;
  const d2 = inline.always(checkedPivot(load<f64>(A + 2 * column) - m20 * w20 - m21 * w21, floors, 2));
  const r2 = 1 / d2;
  const q2 = storeRoot(A + 2 * column, d2) * r2;
  store<f64>(A, w20 * q0);
  store<f64>(A + column, w21 * q1);
  if (n === 3) return;

  A += row;
  const w30 = load<f64>(A);
  const w31 = load<f64>(A + column) - w30 * m10;
  const w32 = load<f64>(A + 2 * column) - w30 * m20 - w31 * m21;
  const d3 = load<f64>(A + 3 * column) - w30 * r0 * w30 - w31 * r1 * w31 - w32 * r2 * w32;
  storeRoot(A + 3 * column, inline.always(checkedPivot(d3, floors, 3)));
  store<f64>(A, w30 * q0);
  store<f64>(A + column, w31 * q1);
  store<f64>(A + 2 * column, w32 * q2);
}

function storeRoot(at: usize, pivot: f64): f64 {
  const root = sqrt(pivot);
  store<f64>(at, root);
  return root;
}

/** Left-looking, on the packed triangle: the tiles of one column do not wait for each other. */
function factorPacked(n: i32, A: usize, row: usize, floors: usize): void {
  packTriangle(n, A, row, 8);
  for (let j = 0; j < n && (floors || !dropped); j += TILE, A += row * TILE) {
    const panel = trianglePanel(j);
    const diagonal = advance(panel, j, STEP);
    const size = min(TILE, n - j);
    if (j > 0) multiplyTile(TILE, TILE, j, -1, panel, panel, 1, diagonal, STEP);
    factorTile(size, diagonal, 8, STEP, floors ? floors + bytes(j) : 0);
    unpack(size, j + size, A, row, 8, panel);
    if (j + TILE >= n) break;
    for (let at = diagonal; at < diagonal + STEP * TILE; at += STEP + 8) store<f64>(at, 1 / load<f64>(at));
    for (let i = j + TILE; i < n; i += TILE) substituteTile(j, panel, trianglePanel(i));
  }
}

function factor(n: i32, A: usize, lda: i32, floors: usize): void {
  if (n <= BLOCK) {
    factorPacked(n, A, bytes(lda), floors);
    return;
  }
  const half = firstHalf(n);
  const A21 = advance(A, half, bytes(lda));
  const A22 = A21 + bytes(half);
  factor(half, A, lda, floors);
  if (dropped && !floors) return;
  trsm(true, true, n - half, half, A, lda, A21, lda);
  syrk(false, n - half, half, -1, A21, lda, 1, A22, lda);
  factor(n - half, A22, lda, floors ? floors + bytes(half) : 0);
}

/** `cholesky` that drops each unknown whose pivot is not above its floor, and returns how many it dropped. */
export function choleskyDropping(n: i32, A: usize, lda: i32, floors: usize): i32 {
  dropped = 0;
  if (n > TILE) factor(n, A, lda, floors);
  else if (n > 0) factorTile(n, A, bytes(lda), 8, floors);
  return dropped;
}

/** A = L·Lᵀ, in place. False if a pivot is not positive and finite. */
export function cholesky(n: i32, A: usize, lda: i32): bool {
  return choleskyDropping(n, A, lda, 0) === 0;
}

/** B (n×columns) ← (L·Lᵀ)⁻¹·B */
export function choleskySolve(n: i32, columns: i32, L: usize, ldl: i32, B: usize, ldb: i32): void {
  if (columns === 1 && ldb === 1) {
    solveLower(n, L, ldl, B);
    solveLowerTransposed(n, L, ldl, B);
  } else {
    trsm(false, false, n, columns, L, ldl, B, ldb);
    trsm(false, true, n, columns, L, ldl, B, ldb);
  }
}
