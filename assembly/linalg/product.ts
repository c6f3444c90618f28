import { advance, bytes } from "./address";
import { BLOCK, blockBuffer, pack, packPanels, STEP, STRIP, stripBuffer, TILE } from "./panel";
import { multiplyStridedTile, multiplyTile } from "./tile";
import { scale } from "./vector";

/** While A has at most this many entries it stays in the first-level cache, and packing would cost more than it saves. */
const MOST_UNPACKED = 4096;

/** Works on the operands in place. Only four columns of B that are not side by side in memory are packed. */
// biome-ignore format: one operand a line
function smallProduct(
  lower: bool, m: i32, n: i32, k: i32, alpha: f64,
  A: usize, aRow: usize, aColumn: usize,
  B: usize, bRow: usize, bColumn: usize,
  beta: f64, C: usize, cRow: usize,
): void {
  for (let j = 0; j < n; j += TILE, B += bColumn * TILE, C += STEP) {
    const inPlace = bColumn === 8 && j + TILE <= n;
    if (!inPlace) pack(n - j, k, B, bColumn, bRow, stripBuffer);
    const b = inPlace ? B : stripBuffer;
    const bStep = inPlace ? bRow : STEP;
    for (let i = lower ? j : 0; i < m; i += TILE) {
      const rows = m - i;
      const lane1 = rows > 1 ? aRow : 0;
      const lane2 = rows > 2 ? lane1 + aRow : lane1;
      const lane3 = rows > 3 ? lane2 + aRow : lane2;
      const a = advance(A, i, aRow);
      const c = advance(C, i, cRow);
      inline.always(multiplyStridedTile(false, rows, n - j, k, alpha, a, lane1, lane2, lane3, aColumn, b, bStep, beta, c, cRow));
    }
  }
}

/** Keeps a packed block of B in the second-level cache, and streams it past one panel of A at a time. */
// biome-ignore format: one operand a line
function blockedProduct(
  lower: bool, m: i32, n: i32, k: i32, alpha: f64,
  A: usize, aRow: usize, aColumn: usize,
  B: usize, bRow: usize, bColumn: usize,
  beta: f64, C: usize, cRow: usize,
): void {
  for (; k > 0; k -= BLOCK, A += aColumn * BLOCK, B += bRow * BLOCK, beta = 1) {
    const depth = min(BLOCK, k);
    for (let start = 0; start < n; start += BLOCK) {
      const end = min(start + BLOCK, n);
      packPanels(end - start, depth, advance(B, start, bColumn), bColumn, bRow, blockBuffer);
      for (let i = lower ? start : 0; i < m; i += TILE) {
        const inStrip = i & (STRIP - 1);
        if (inStrip === 0) packPanels(min(STRIP, m - i), depth, advance(A, i, aRow), aRow, aColumn, stripBuffer);
        const a = stripBuffer + bytes(inStrip * depth);
        const c = advance(C, i, cRow);
        for (let j = start, last = lower ? min(end, i + 1) : end; j < last; j += TILE) {
          multiplyTile(m - i, n - j, depth, alpha, a, blockBuffer + bytes((j - start) * depth), beta, c + bytes(j), cRow);
        }
      }
    }
  }
}

/** C = alpha·A·B + beta·C, for any strides of A and B. With `lower`, tiles above the diagonal are skipped. */
// biome-ignore format: one operand a line
export function product(
  lower: bool, m: i32, n: i32, k: i32, alpha: f64,
  A: usize, aRow: usize, aColumn: usize,
  B: usize, bRow: usize, bColumn: usize,
  beta: f64, C: usize, cRow: usize,
): void {
  if (k === 0) {
    for (let i = 0; i < m; i++) scale(n, beta, advance(C, i, cRow));
    return;
  }
  if (ASC_FEATURE_SIMD) {
    if (max(m, k) <= BLOCK && m * k <= MOST_UNPACKED) {
      smallProduct(lower, m, n, k, alpha, A, aRow, aColumn, B, bRow, bColumn, beta, C, cRow);
      return;
    }
  }
  blockedProduct(lower, m, n, k, alpha, A, aRow, aColumn, B, bRow, bColumn, beta, C, cRow);
}

/** The stride between the rows of op(A). That between its columns is the one for the opposite `trans`. */
function rowStride(trans: bool, lda: i32): usize {
  return trans ? 8 : bytes(lda);
}

/** C (m×n) = alpha·op(A)·op(B) + beta·C */
// biome-ignore format: one operand a line
export function gemm(
  transA: bool, transB: bool, m: i32, n: i32, k: i32, alpha: f64,
  A: usize, lda: i32,
  B: usize, ldb: i32,
  beta: f64, C: usize, ldc: i32,
): void {
  product(false, m, n, k, alpha,
    A, rowStride(transA, lda), rowStride(!transA, lda),
    B, rowStride(transB, ldb), rowStride(!transB, ldb),
    beta, C, bytes(ldc));
}

/** The lower triangle of `gemm`, for a square C. */
// biome-ignore format: one operand a line
export function gemmLower(
  transA: bool, transB: bool, n: i32, k: i32, alpha: f64,
  A: usize, lda: i32,
  B: usize, ldb: i32,
  beta: f64, C: usize, ldc: i32,
): void {
  product(true, n, n, k, alpha,
    A, rowStride(transA, lda), rowStride(!transA, lda),
    B, rowStride(transB, ldb), rowStride(!transB, ldb),
    beta, C, bytes(ldc));
}

/** The lower triangle of C = alpha·A·Aᵀ + beta·C, or with `trans` of alpha·Aᵀ·A + beta·C. */
export function syrk(trans: bool, n: i32, k: i32, alpha: f64, A: usize, lda: i32, beta: f64, C: usize, ldc: i32): void {
  gemmLower(trans, !trans, n, k, alpha, A, lda, A, lda, beta, C, ldc);
}
