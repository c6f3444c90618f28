import { describe, expect, it } from "vitest";
import { extendBasis } from "../../src/kernel/linalg";
import { kernels } from "../support/kernels";
import { identity, maxDifference, product, randomMatrix, randomOrthogonal, transpose } from "../support/matrix";

describe.each(kernels)("extendBasis on %s", (_, kernel) => {
  it.each([
    [5, 3, 3, 0],
    [9, 7, 4, 2],
    [6, 12, 6, 1],
  ])("in %i dimensions, of %i rows of rank %i after %i orthonormal ones", (n, count, expected, first) => {
    const span = randomOrthogonal(n, n).slice(0, expected * n);
    const rows = Float64Array.from(product(count, n, expected, randomMatrix(1, count, expected), span));
    rows.set(span.slice(0, first * n));
    const { rank, Q, T } = extendBasis(kernel, n, count, rows, first, 1e-10);
    expect(rank).toBe(expected);
    expect(Q.subarray(0, first * n)).toEqual(rows.subarray(0, first * n));
    expect(maxDifference(product(rank, rank, n, Q, transpose(rank, n, Q)), identity(rank))).toBeLessThan(1e-14);
    expect(maxDifference(product(rank, n, count, T, rows), Q)).toBeLessThan(1e-12);
  });
});
