// The small matrices of a plant, as lists of rows.
import { toRows } from "../core/blocks";
import type { Kernel } from "../kernel/kernel";
import { isPositiveDefinite } from "../kernel/linalg";

export type Rows = number[][];

export function tabulate(rows: number, columns: number, entry: (i: number, j: number) => number): Rows {
  const matrix: Rows = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = [];
    for (let j = 0; j < columns; j++) row.push(entry(i, j));
    matrix.push(row);
  }
  return matrix;
}

export const zeros = (rows: number, columns: number): Rows => tabulate(rows, columns, () => 0);

export const identity = (n: number, value = 1): Rows => tabulate(n, n, (i, j) => (i === j ? value : 0));

export const mapEntries = (A: Rows, entry: (value: number, i: number, j: number) => number): Rows =>
  tabulate(A.length, A[0].length, (i, j) => entry(A[i][j], i, j));

export const transpose = (A: Rows): Rows => tabulate(A[0].length, A.length, (i, j) => A[j][i]);

export const add = (A: Rows, B: Rows): Rows => mapEntries(A, (value, i, j) => value + B[i][j]);

export const scale = (factor: number, A: Rows): Rows => mapEntries(A, (value) => factor * value);

export const symmetricPart = (A: Rows): Rows => mapEntries(A, (value, i, j) => (value + A[j][i]) / 2);

export const product = (...factors: Rows[]): Rows =>
  factors.reduce((A, B) =>
    tabulate(A.length, B[0].length, (i, j) => {
      let sum = 0;
      for (let k = 0; k < B.length; k++) sum += A[i][k] * B[k][j];
      return sum;
    }),
  );

export const trace = (A: Rows): number => A.reduce((sum, row, i) => sum + row[i], 0);

export const frobeniusNorm = (A: Rows): number =>
  Math.sqrt(A.reduce((sum, row) => row.reduce((inner, value) => inner + value * value, sum), 0));

/** A matrix from rows of blocks. */
export const join = (blocks: Rows[][]): Rows =>
  blocks.flatMap((band) => band[0].map((_, i) => band.flatMap((block) => block[i])));

export const flatten = (A: Rows): Float64Array => Float64Array.from(A.flat());

export const unflatten = (flat: Float64Array, rows: number): Rows => toRows(flat, rows, flat.length / rows);

export const isDefinite = (kernel: Kernel, A: Rows): boolean => isPositiveDefinite(kernel, A.length, flatten(A));
