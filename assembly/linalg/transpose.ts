import { advance, bytes } from "./address";

/** The rows read at once. Each column of them fills a cache line of the target. */
const BAND = 8;

function transposeBand(rows: i32, cols: i32, A: usize, aRow: usize, B: usize, bRow: usize): void {
  if (ASC_FEATURE_SIMD) {
    if ((rows & 1) === 0) {
      for (; cols >= 2; cols -= 2, A += 16, B += 2 * bRow) {
        for (let from = A, to = B, end = B + bytes(rows); to < end; from += 2 * aRow, to += 16) {
          const upper = v128.load(from);
          const lower = v128.load(from + aRow);
          v128.store(to, f64x2.shuffle(upper, lower, 0, 2));
          v128.store(to + bRow, f64x2.shuffle(upper, lower, 1, 3));
        }
      }
    }
  }
  for (; cols > 0; cols--, A += 8, B += bRow) {
    for (let from = A, to = B, end = B + bytes(rows); to < end; from += aRow, to += 8) store<f64>(to, load<f64>(from));
  }
}

/** B (cols×rows) = Aᵀ */
export function transpose(rows: i32, cols: i32, A: usize, lda: i32, B: usize, ldb: i32): void {
  for (let i = 0; i < rows; i += BAND) {
    transposeBand(min(BAND, rows - i), cols, advance(A, i, bytes(lda)), bytes(lda), B + bytes(i), bytes(ldb));
  }
}

/** Copies the lower triangle to the upper. */
export function mirrorLower(n: i32, A: usize, lda: i32): void {
  const row = bytes(lda);
  for (let start = 0; start < n; start += BAND) {
    const end = min(start + BAND, n);
    if (start > 0) transposeBand(end - start, start, advance(A, start, row), row, A + bytes(start), row);
    for (let i = start + 1; i < end; i++) {
      for (let j = start; j < i; j++)
        store<f64>(advance(A, j, row) + bytes(i), load<f64>(advance(A, i, row) + bytes(j)));
    }
  }
}
