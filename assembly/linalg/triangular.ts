// Every triangular solve and product reduces to one form: a lower triangle applied from the left. Exchanging
// strides transposes a matrix, and negating them turns an upper triangle into a lower one.
import { advance, bytes } from "./address";
import {
  BLOCK,
  firstHalf,
  pack,
  packTriangle,
  STEP,
  stripBuffer,
  TILE,
  trianglePanel,
  unpack,
  wholeTiles,
} from "./panel";
import { product } from "./product";
import { substituteTile } from "./substitution";
import { multiplyTile } from "./tile";

export enum Action {
  Multiply,
  Solve,
  /** Solve, taking the diagonal to be ones. */
  SolveUnit,
}

/** Finishes the diagonal tiles of a packed triangle: zeros above the diagonal for a product, reciprocals on it for a solve. */
export function prepareDiagonal(action: Action, n: i32): void {
  for (let i = 0; i < n; i++) {
    const lane = i & (TILE - 1);
    const step = advance(trianglePanel(i - lane), i, STEP);
    const diagonal = step + bytes(lane);
    if (action === Action.Multiply) for (let above = step; above < diagonal; above += 8) store<f64>(above, 0);
    else store<f64>(diagonal, action === Action.Solve ? 1 / load<f64>(diagonal) : 1);
  }
}

/** Applies the packed triangle to four columns of B at a time. */
function applyPacked(action: Action, n: i32, count: i32, B: usize, row: usize, column: usize): void {
  for (; count > 0; count -= TILE, B += column * TILE) {
    pack(count, n, B, column, row, stripBuffer);
    if (action === Action.Multiply) {
      for (let i = wholeTiles(n) - TILE; i >= 0; i -= TILE) {
        multiplyTile(
          TILE,
          TILE,
          min(i + TILE, n),
          1,
          trianglePanel(i),
          stripBuffer,
          0,
          advance(stripBuffer, i, STEP),
          STEP,
        );
      }
    } else {
      for (let i = 0; i < n; i += TILE) substituteTile(i, trianglePanel(i), stripBuffer);
    }
    unpack(count, n, B, column, row, stripBuffer);
  }
}

/** B (n×count) ← T·B or T⁻¹·B. One of B's strides is 8. */
export function applyTriangle(
  action: Action,
  upper: bool,
  n: i32,
  T: usize,
  tRow: usize,
  tColumn: usize,
  count: i32,
  B: usize,
  bRow: usize,
  bColumn: usize,
): void {
  if (n <= BLOCK) {
    if (upper) packTriangle(n, advance(T, n - 1, tRow + tColumn), -tRow, -tColumn);
    else packTriangle(n, T, tRow, tColumn);
    prepareDiagonal(action, n);
    applyPacked(action, n, count, upper ? advance(B, n - 1, bRow) : B, upper ? -bRow : bRow, bColumn);
    return;
  }
  // The block off the diagonal carries one half of B's rows, the source, into the other, the target.
  const half = firstHalf(n);
  const source = upper ? half : 0;
  const target = half - source;
  const sources = upper ? n - half : half;
  const targets = n - sources;
  const coupling = advance(advance(T, target, tRow), source, tColumn);
  const from = advance(B, source, bRow);
  const to = advance(B, target, bRow);
  const sourceTriangle = advance(T, source, tRow + tColumn);
  const targetTriangle = advance(T, target, tRow + tColumn);
  const solving = action !== Action.Multiply;
  const sign: f64 = solving ? -1 : 1;

  if (solving) applyTriangle(action, upper, sources, sourceTriangle, tRow, tColumn, count, from, bRow, bColumn);
  else applyTriangle(action, upper, targets, targetTriangle, tRow, tColumn, count, to, bRow, bColumn);
  if (bColumn === 8) product(false, targets, count, sources, sign, coupling, tRow, tColumn, from, bRow, 8, 1, to, bRow);
  else product(false, count, targets, sources, sign, from, bColumn, 8, coupling, tColumn, tRow, 1, to, bColumn);
  if (solving) applyTriangle(action, upper, targets, targetTriangle, tRow, tColumn, count, to, bRow, bColumn);
  else applyTriangle(action, upper, sources, sourceTriangle, tRow, tColumn, count, from, bRow, bColumn);
}

function applyLower(
  action: Action,
  right: bool,
  trans: bool,
  m: i32,
  n: i32,
  L: usize,
  ldl: i32,
  B: usize,
  ldb: i32,
): void {
  // B·op(L) = (op(L)ᵀ·Bᵀ)ᵀ
  const upper = right !== trans;
  const row: usize = upper ? 8 : bytes(ldl);
  const column: usize = upper ? bytes(ldl) : 8;
  if (right) applyTriangle(action, upper, n, L, row, column, m, B, 8, bytes(ldb));
  else applyTriangle(action, upper, m, L, row, column, n, B, bytes(ldb), 8);
}

/** B (m×n) ← op(L)⁻¹·B, or with `right` B·op(L)⁻¹. */
export function trsm(right: bool, trans: bool, m: i32, n: i32, L: usize, ldl: i32, B: usize, ldb: i32): void {
  applyLower(Action.Solve, right, trans, m, n, L, ldl, B, ldb);
}

/** B (m×n) ← op(L)·B, or with `right` B·op(L). */
export function trmm(right: bool, trans: bool, m: i32, n: i32, L: usize, ldl: i32, B: usize, ldb: i32): void {
  applyLower(Action.Multiply, right, trans, m, n, L, ldl, B, ldb);
}
