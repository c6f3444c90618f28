import { advance, bytes, get, set } from "./address";
import { firstHalf } from "./panel";
import { gemm } from "./product";
import { Action, applyTriangle } from "./triangular";
import { swap } from "./vector";

/** Up to this many columns are eliminated one by one. */
const MOST_UNBLOCKED = 8;

function pivotAddress(pivots: usize, i: i32): usize {
  return pivots + ((<usize>i) << 2);
}

/** The row, from j down, with the largest entry in column j. */
function findPivot(n: i32, A: usize, row: usize, j: i32): i32 {
  let best = j;
  let largest = 0.0;
  for (let i = j; i < n; i++) {
    const size = abs(get(advance(A, i, row), j));
    if (size > largest) {
      best = i;
      largest = size;
    }
  }
  return best;
}

function eliminate(n: i32, A: usize, row: usize, pivots: usize, start: i32, end: i32): bool {
  for (let j = start; j < end; j++) {
    const best = findPivot(n, A, row, j);
    const pivotRow = advance(A, j, row);
    store<i32>(pivotAddress(pivots, j), best);
    if (best !== j) swap(n, pivotRow, advance(A, best, row));
    const pivot = get(pivotRow, j);
    if (pivot === 0 || !F64.isFinite(pivot)) return false;
    for (let i = j + 1, below = pivotRow + row; i < n; i++, below += row) {
      const multiplier = get(below, j) / pivot;
      set(below, j, multiplier);
      for (let p = j + 1; p < end; p++) set(below, p, get(below, p) - multiplier * get(pivotRow, p));
    }
  }
  return true;
}

/** Factors columns `start` to `end`, exchanging whole rows. */
function factorColumns(n: i32, A: usize, lda: i32, pivots: usize, start: i32, end: i32): bool {
  const row = bytes(lda);
  if (end - start <= MOST_UNBLOCKED) return eliminate(n, A, row, pivots, start, end);
  const half = firstHalf(end - start);
  const middle = start + half;
  if (!factorColumns(n, A, lda, pivots, start, middle)) return false;
  const A11 = advance(A, start, row + 8);
  const A12 = A11 + bytes(half);
  const A21 = advance(A11, half, row);
  applyTriangle(Action.SolveUnit, false, half, A11, row, 8, end - middle, A12, row, 8);
  gemm(false, false, n - middle, end - middle, half, -1, A21, lda, A12, lda, 1, A21 + bytes(half), lda);
  return factorColumns(n, A, lda, pivots, middle, end);
}

/** P·A = L·U in place, with a unit diagonal in L. Step i exchanges rows i and pivots[i]. False if A is singular. */
export function lu(n: i32, A: usize, lda: i32, pivots: usize): bool {
  return factorColumns(n, A, lda, pivots, 0, n);
}

function exchangeRows(i: i32, pivots: usize, columns: i32, B: usize, row: usize): void {
  swap(columns, advance(B, i, row), advance(B, load<i32>(pivotAddress(pivots, i)), row));
}

/** B (n×columns) ← op(A)⁻¹·B, from the results of `lu`. */
export function luSolve(
  trans: bool,
  n: i32,
  columns: i32,
  LU: usize,
  lda: i32,
  pivots: usize,
  B: usize,
  ldb: i32,
): void {
  const row = bytes(lda);
  const bRow = bytes(ldb);
  if (trans) {
    applyTriangle(Action.Solve, false, n, LU, 8, row, columns, B, bRow, 8);
    applyTriangle(Action.SolveUnit, true, n, LU, 8, row, columns, B, bRow, 8);
    for (let i = n - 1; i >= 0; i--) exchangeRows(i, pivots, columns, B, bRow);
  } else {
    for (let i = 0; i < n; i++) exchangeRows(i, pivots, columns, B, bRow);
    applyTriangle(Action.SolveUnit, false, n, LU, row, 8, columns, B, bRow, 8);
    applyTriangle(Action.Solve, true, n, LU, row, 8, columns, B, bRow, 8);
  }
}
