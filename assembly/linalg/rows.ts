// A matrix of the host's, row by row: compressed, or dense if it has no `starts`.
import { clear, copy, Doubles, Ints } from "../arrays";
import { gemv } from "./matrix-vector";
import { axpy } from "./vector";

/** The host writes this record: see src/kernel/rows.ts. A symmetric matrix has both triangles only if it is dense. */
@unmanaged
export class Rows {
  count: i32;
  columns: i32;
  values: Doubles;
  starts: Ints;
  indices: Ints;

  @inline
  get isDense(): bool {
    return changetype<usize>(this.starts) === 0;
  }

  /** The entries of row r are those from first(r) to end(r) − 1. */
  @inline
  first(r: i32): i32 {
    return this.isDense ? r * this.columns : this.starts[r];
  }

  @inline
  end(r: i32): i32 {
    return this.first(r + 1);
  }

  /** Of a symmetric matrix: the end of the row's part in the lower triangle. */
  @inline
  endOfLower(r: i32): i32 {
    return this.isDense ? r * this.columns + r + 1 : this.starts[r + 1];
  }

  @inline
  column(r: i32, entry: i32): i32 {
    return this.isDense ? entry - r * this.columns : this.indices[entry];
  }
}

/** Of a symmetric matrix, which is zero if it has no rows. */
export function diagonalEntry(H: Rows, i: i32): f64 {
  if (H.count === 0) return 0;
  const last = H.endOfLower(i) - 1;
  return last >= H.first(i) && H.column(i, last) === i ? H.values[last] : 0;
}

/** out += weight·(row r) */
export function addRow(A: Rows, r: i32, weight: f64, out: Doubles): void {
  if (A.isDense) axpy(A.columns, weight, A.values.from(r * A.columns).ptr, out.ptr);
  else for (let e = A.starts[r], end = A.starts[r + 1]; e < end; e++) out[A.indices[e]] += weight * A.values[e];
}

export function copyRow(A: Rows, r: i32, out: Doubles): void {
  if (A.isDense) {
    copy(A.columns, A.values.from(r * A.columns), out);
    return;
  }
  clear(A.columns, out);
  addRow(A, r, 1, out);
}

/** y += A·x */
export function addRowsProduct(A: Rows, x: Doubles, y: Doubles): void {
  if (A.count === 0) return;
  if (A.isDense) gemv(false, A.count, A.columns, 1, A.values.ptr, A.columns, x.ptr, 1, y.ptr);
  else
    for (let r = 0; r < A.count; r++)
      for (let e = A.starts[r]; e < A.starts[r + 1]; e++) y[r] += A.values[e] * x[A.indices[e]];
}

/** x += Aᵀ·y */
export function addTransposedRowsProduct(A: Rows, y: Doubles, x: Doubles): void {
  if (A.count === 0) return;
  if (A.isDense) gemv(true, A.count, A.columns, 1, A.values.ptr, A.columns, y.ptr, 1, x.ptr);
  else for (let r = 0; r < A.count; r++) addRow(A, r, y[r], x);
}

/** y += H·x */
export function addSymmetricRowsProduct(H: Rows, x: Doubles, y: Doubles): void {
  addRowsProduct(H, x, y);
  if (H.isDense) return;
  for (let r = 0; r < H.count; r++) {
    for (let e = H.starts[r]; e < H.starts[r + 1] && H.indices[e] < r; e++) y[H.indices[e]] += H.values[e] * x[r];
  }
}
