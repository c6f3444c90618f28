/** Compressed rows: entries starts[r] to starts[r + 1] − 1 belong to row r, by ascending column. */
export interface SparseRows {
  readonly columns: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Ax = b. Rows may be dependent. */
export interface SparseSystem {
  readonly A: SparseRows;
  readonly b: Float64Array;
}

/** Ax = b, with A dense, row by row. */
export interface LinearSystem {
  A: Float64Array;
  b: Float64Array;
}

export const rowCount = ({ starts }: SparseRows): number => starts.length - 1;

/** Of a dense matrix, row by row. With `isLower`, only the lower triangle is read. */
export function fromDense(dense: Float64Array, rows: number, columns: number, isLower = false): SparseRows {
  const starts = new Int32Array(rows + 1);
  const indices: number[] = [];
  const values: number[] = [];
  for (let r = 0; r < rows; r++) {
    for (let j = 0, end = isLower ? r + 1 : columns; j < end; j++) {
      if (dense[r * columns + j] === 0) continue;
      indices.push(j);
      values.push(dense[r * columns + j]);
    }
    starts[r + 1] = indices.length;
  }
  return { columns, starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

/** Row by row. */
export function toDense(A: SparseRows): Float64Array {
  const { columns, starts, indices, values } = A;
  const dense = new Float64Array(rowCount(A) * columns);
  for (let r = 0; r < rowCount(A); r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) dense[r * columns + indices[k]] = values[k];
  }
  return dense;
}

/** out += A·x */
export function addProduct(out: Float64Array, { starts, indices, values }: SparseRows, x: Float64Array): void {
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) out[r] += values[k] * x[indices[k]];
  }
}

/** out += Aᵀ·y */
export function addTransposedProduct(
  out: Float64Array,
  { starts, indices, values }: SparseRows,
  y: Float64Array,
): void {
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) out[indices[k]] += values[k] * y[r];
  }
}

/** out += H·x, for the symmetric H that has this lower triangle. */
export function addSymmetricProduct(out: Float64Array, { starts, indices, values }: SparseRows, x: Float64Array): void {
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) {
      out[r] += values[k] * x[indices[k]];
      if (indices[k] !== r) out[indices[k]] += values[k] * x[r];
    }
  }
}
