import { expect } from "vitest";
import type { Kernel } from "../../src/kernel/kernel";
import { fromEntries, maxDifference, transpose } from "../support/matrix";

/** Every routine of assembly/linalg, those that TypeScript never calls included. */
export const routines = (kernel: Kernel) =>
  kernel.exports as unknown as Record<string, (...args: (number | boolean)[]) => number>;

export const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Every size through the tiles, the strips and the unpacked paths. */
export const SMALL_SIZES = range(0, 37);
/** Either side of the packed block of 256, and two levels of recursion. */
export const LARGE_SIZES = [251, 252, 253, 256, 257, 261, 518];

/** A matrix in the kernel's memory: off 16-byte alignment, with NaN before, between and after its rows. */
export function place(kernel: Kernel, rows: number, columns: number, entries?: ArrayLike<number>, gap = 3) {
  const ld = columns + gap;
  const length = rows * ld + 8;
  const start = kernel.allocate(8 * length) / 8;
  const memory = () => kernel.f64.subarray(start, start + length);
  const view = memory().fill(NaN);
  for (let i = 0; entries && i < rows; i++) {
    for (let j = 0; j < columns; j++) view[1 + i * ld + j] = entries[i * columns + j];
  }
  return {
    at: 8 * (start + 1),
    ld,
    /** The entries, once the NaNs round them are seen to be intact. */
    read() {
      const copy = memory().slice();
      const result = fromEntries(rows, columns, (i, j) => copy[1 + i * ld + j]);
      for (let i = 0; i < rows; i++) copy.fill(NaN, 1 + i * ld, 1 + i * ld + columns);
      expect(copy.every(Number.isNaN), "nothing is written outside the matrix").toBe(true);
      return result;
    },
  };
}

export const placeVector = (kernel: Kernel, entries: ArrayLike<number>) => place(kernel, 1, entries.length, entries);

/** Places A so that op(stored) is A. */
export const placeOperand = (kernel: Kernel, trans: boolean, rows: number, columns: number, A: Float64Array) =>
  trans ? place(kernel, columns, rows, transpose(rows, columns, A)) : place(kernel, rows, columns, A);

export function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, label = "", tolerance = 1e-12) {
  expect(maxDifference(actual, expected), label).toBeLessThanOrEqual(tolerance);
}
