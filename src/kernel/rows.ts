import { rowCount, type SparseRows } from "../core/sparse";
import type { Kernel, Pointer } from "./kernel";

/** Compressed or dense, row by row. Null has no rows. */
export type Rows = SparseRows | Float64Array | null;

export function countRows(matrix: Rows, columns: number): number {
  if (matrix instanceof Float64Array) return columns && matrix.length / columns;
  return matrix ? rowCount(matrix) : 0;
}

/** Allocates the record of assembly/linalg/rows.ts. */
export function copyInRows(kernel: Kernel, matrix: Rows, columns: number, count = countRows(matrix, columns)): Pointer {
  const isSparse = matrix !== null && !(matrix instanceof Float64Array);
  const values = matrix ? kernel.copyIn(isSparse ? matrix.values : matrix) : 0;
  const starts = isSparse ? kernel.copyIn(matrix.starts) : 0;
  const indices = isSparse ? kernel.copyIn(matrix.indices) : 0;
  const record = kernel.allocate(20);
  const { i32 } = kernel;
  const at = record / 4;
  i32[at] = count;
  i32[at + 1] = columns;
  i32[at + 2] = values;
  i32[at + 3] = starts;
  i32[at + 4] = indices;
  return record;
}

/** Replaces the values of that record. */
export function renewRows(kernel: Kernel, record: Pointer, values: Float64Array): void {
  kernel.f64.set(values, (kernel.i32[record / 4 + 2] >>> 0) / 8);
}
