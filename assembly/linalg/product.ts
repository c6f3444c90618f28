import { advance, bytes } from "./address";
import { BLOCK, blockBuffer, packPanels, STEP, STRIP, stripBuffer, TILE } from "./panel";
import { multiplyTile, updateEntry } from "./tile";

const edgeTile = memory.data(8 * TILE * TILE, 64);

/** One row of tiles: the first `rows` lanes of panel a, times the first `columns` lanes of the panels at b. */
export function multiplyPanels(
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  b: usize,
  beta: f64,
  C: usize,
  row: usize,
): void {
  for (; columns > 0; columns -= TILE, b = advance(b, depth, STEP), C += STEP) {
    if (rows >= TILE && columns >= TILE) {
      multiplyTile(depth, alpha, a, b, beta, C, row);
      continue;
    }
    multiplyTile(depth, 1, a, b, 0, edgeTile, STEP);
    for (let i = 0; i < min(rows, TILE); i++) {
      for (let j = 0; j < min(columns, TILE); j++) {
        updateEntry(advance(C, i, row) + bytes(j), alpha, load<f64>(edgeTile + bytes(TILE * i + j)), beta);
      }
    }
  }
}

/** C = alpha·A·B + beta·C, for any strides of A and B. With `lower`, tiles above the diagonal are skipped. */
export function product(
  lower: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  A: usize,
  aRow: usize,
  aColumn: usize,
  B: usize,
  bRow: usize,
  bColumn: usize,
  beta: f64,
  C: usize,
  cRow: usize,
): void {
  // One pass even when k is zero, to apply beta.
  for (let p = 0; p === 0 || p < k; p += BLOCK, A += aColumn * BLOCK, B += bRow * BLOCK, beta = 1) {
    const depth = min(BLOCK, k - p);
    for (let j = 0; j < n; j += BLOCK) {
      const width = min(BLOCK, n - j);
      packPanels(width, depth, advance(B, j, bColumn), bColumn, bRow, blockBuffer);
      for (let i = lower ? j : 0; i < m; i += TILE) {
        const inStrip = i & (STRIP - 1);
        if (inStrip === 0) packPanels(min(STRIP, m - i), depth, advance(A, i, aRow), aRow, aColumn, stripBuffer);
        const columns = lower ? min(width, i + TILE - j) : width;
        const a = stripBuffer + bytes(inStrip * depth);
        multiplyPanels(m - i, columns, depth, alpha, a, blockBuffer, beta, advance(C, i, cRow) + bytes(j), cRow);
      }
    }
  }
}

/** C (m×n) = alpha·op(A)·op(B) + beta·C */
export function gemm(
  transA: bool,
  transB: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
): void {
  const a = bytes(lda);
  const b = bytes(ldb);
  // biome-ignore format: one operand a line
  product(false, m, n, k, alpha,
    A, transA ? 8 : a, transA ? a : 8,
    B, transB ? 8 : b, transB ? b : 8,
    beta, C, bytes(ldc));
}

/** The lower triangle of `gemm`, for a square C. */
export function gemmLower(
  transA: bool,
  transB: bool,
  n: i32,
  k: i32,
  alpha: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
): void {
  const a = bytes(lda);
  const b = bytes(ldb);
  // biome-ignore format: one operand a line
  product(true, n, n, k, alpha,
    A, transA ? 8 : a, transA ? a : 8,
    B, transB ? 8 : b, transB ? b : 8,
    beta, C, bytes(ldc));
}

/** The lower triangle of C = alpha·A·Aᵀ + beta·C, or with `trans` of alpha·Aᵀ·A + beta·C. */
export function syrk(trans: bool, n: i32, k: i32, alpha: f64, A: usize, lda: i32, beta: f64, C: usize, ldc: i32): void {
  gemmLower(trans, !trans, n, k, alpha, A, lda, A, lda, beta, C, ldc);
}
