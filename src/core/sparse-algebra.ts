// New sparse matrices from old, each in time proportional to the entries that it reads and writes.
import { rowCount, type SparseRows } from "./sparse";

/** A sum below this share of its terms is rounding. Kept, it would pass for a constraint in tiny units. */
export const CANCELLED = 1e-13;

/** Collects a matrix row by row, each by ascending column. Zeros are left out. */
export class RowBuilder {
  readonly starts: Int32Array;
  /** The column of each entry. */
  positions: Int32Array;
  values: Float64Array;
  protected count = 0;
  private rows = 0;

  constructor(rows: number, capacity = rows) {
    this.starts = new Int32Array(rows + 1);
    this.positions = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  add(column: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.values.length) {
      const { positions, values, count } = this;
      this.positions = new Int32Array(2 * count + 8);
      this.values = new Float64Array(2 * count + 8);
      this.positions.set(positions);
      this.values.set(values);
    }
    this.positions[this.count] = column;
    this.values[this.count++] = value;
  }

  /** Adds row r of A, moved `shift` columns to the right. */
  addRow({ starts, indices, values }: SparseRows, r: number, shift = 0): void {
    for (let k = starts[r]; k < starts[r + 1]; k++) this.add(indices[k] + shift, values[k]);
  }

  endRow(): void {
    this.starts[++this.rows] = this.count;
  }

  finish(columns: number): SparseRows {
    const { starts, positions, values, rows, count } = this;
    return {
      columns,
      starts: starts.subarray(0, rows + 1),
      indices: positions.subarray(0, count),
      values: values.subarray(0, count),
    };
  }
}

export const entryCount = ({ starts }: SparseRows): number => starts[starts.length - 1];
export const rowLength = ({ starts }: SparseRows, r: number): number => starts[r + 1] - starts[r];

export function transpose(A: SparseRows): SparseRows {
  const [rows, count] = [rowCount(A), entryCount(A)];
  const ends = new Int32Array(A.columns + 2);
  const indices = new Int32Array(count);
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) ends[A.indices[k] + 2]++;
  for (let j = 2; j < ends.length; j++) ends[j] += ends[j - 1];
  for (let r = 0; r < rows; r++) {
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
      const at = ends[A.indices[k] + 1]++;
      indices[at] = r;
      values[at] = A.values[k];
    }
  }
  return { columns: rows, starts: ends.subarray(0, -1), indices, values };
}

/** A·B, by Gustavson's method. */
export function product(A: SparseRows, B: SparseRows): SparseRows {
  const rows = rowCount(A);
  const out = new RowBuilder(rows, entryCount(A));
  const sums = new Float64Array(B.columns);
  const sizes = new Float64Array(B.columns);
  const lastRow = new Int32Array(B.columns).fill(-1);
  const pattern = new Int32Array(B.columns);
  for (let r = 0; r < rows; r++) {
    let count = 0;
    let ascends = true;
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
      for (let e = B.starts[A.indices[k]], end = B.starts[A.indices[k] + 1]; e < end; e++) {
        const j = B.indices[e];
        if (lastRow[j] !== r) {
          if (count > 0 && j < pattern[count - 1]) ascends = false;
          lastRow[j] = r;
          pattern[count++] = j;
          sums[j] = sizes[j] = 0;
        }
        const term = A.values[k] * B.values[e];
        sums[j] += term;
        sizes[j] += Math.abs(term);
      }
    }
    if (!ascends) pattern.subarray(0, count).sort();
    for (let k = 0; k < count; k++) {
      const j = pattern[k];
      if (!(Math.abs(sums[j]) < CANCELLED * sizes[j])) out.add(j, sums[j]);
    }
    out.endRow();
  }
  return out.finish(B.columns);
}

/** start + Aᵀ·y, with zero wherever the sum is below this share of its terms. */
export function transposedSum(start: Float64Array, A: SparseRows, y: Float64Array, share = CANCELLED): Float64Array {
  const sums = start.slice();
  const sizes = new Float64Array(start.length);
  for (let r = 0; r < y.length; r++) {
    for (let k = A.starts[r]; y[r] !== 0 && k < A.starts[r + 1]; k++) {
      const j = A.indices[k];
      sums[j] += A.values[k] * y[r];
      sizes[j] += Math.abs(A.values[k] * y[r]);
    }
  }
  for (let j = 0; j < sums.length; j++) if (Math.abs(sums[j]) < share * sizes[j]) sums[j] = 0;
  return sums;
}

/** The matrix of ones that takes column j to column targets[j], or drops it if that is −1. */
export function selection(targets: Int32Array, columns: number): SparseRows {
  const out = new RowBuilder(targets.length);
  for (let j = 0; j < targets.length; j++) {
    if (targets[j] >= 0) out.add(targets[j], 1);
    out.endRow();
  }
  return out.finish(columns);
}

/** The listed rows of each matrix in turn. All have the same columns. */
export function stackRows(...parts: (readonly [SparseRows, ArrayLike<number>])[]): SparseRows {
  const out = new RowBuilder(parts.reduce((count, [, rows]) => count + rows.length, 0));
  for (const [A, rows] of parts) {
    for (let k = 0; k < rows.length; k++) {
      out.addRow(A, rows[k]);
      out.endRow();
    }
  }
  return out.finish(parts[0][0].columns);
}

/** Without its explicit zeros, and with `isLower` also without its upper triangle. */
export function pruned(A: SparseRows, isLower = false): SparseRows {
  const firstZero = A.values.indexOf(0);
  if (!isLower && (firstZero < 0 || firstZero >= entryCount(A))) return A;
  const out = new RowBuilder(rowCount(A), entryCount(A));
  for (let r = 0; r < rowCount(A); r++) {
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
      if (!isLower || A.indices[k] <= r) out.add(A.indices[k], A.values[k]);
    }
    out.endRow();
  }
  return out.finish(A.columns);
}

/** Both triangles of the symmetric matrix that has this lower one. */
export function symmetric(lower: SparseRows): SparseRows {
  const upper = transpose(lower);
  const out = new RowBuilder(lower.columns, 2 * entryCount(lower));
  for (let r = 0; r < lower.columns; r++) {
    out.addRow(lower, r);
    for (let k = upper.starts[r]; k < upper.starts[r + 1]; k++) {
      if (upper.indices[k] > r) out.add(upper.indices[k], upper.values[k]);
    }
    out.endRow();
  }
  return out.finish(lower.columns);
}

/** The numbers below `count` that pass the test. */
export function indicesWhere(count: number, test: (index: number) => unknown): Int32Array {
  const found = new Int32Array(count);
  let length = 0;
  for (let i = 0; i < count; i++) if (test(i)) found[length++] = i;
  return found.subarray(0, length);
}

/** out[k] = values[places[k]] */
export function gather(
  values: Float64Array,
  places: ArrayLike<number>,
  out: Float64Array = new Float64Array(places.length),
): Float64Array {
  for (let k = 0; k < places.length; k++) out[k] = values[places[k]];
  return out;
}

/** The inverse of `gather`, with zeros elsewhere. */
export function scatter(from: Float64Array, indices: Int32Array, length: number): Float64Array {
  const out = new Float64Array(length);
  for (let k = 0; k < indices.length; k++) out[indices[k]] = from[k];
  return out;
}
