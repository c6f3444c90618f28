import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  cholesky,
  isPositiveDefinite,
  largestEigenvalue,
  multiply,
  solveLinear,
  symmetricEigen,
} from "../../src/kernel/linalg";
import { kernels } from "../support/kernels";
import {
  gaussianSolve,
  identity,
  jacobiEigenvalues,
  lowerTriangle,
  product,
  randomMatrix,
  randomPositiveDefinite,
  randomSymmetric,
  transpose,
} from "../support/matrix";
import { expectClose } from "./memory";

const SIZES = [0, 1, 2, 3, 5, 8, 21];
const of = (...entries) => Float64Array.from(entries);

/** The entries at the start of a longer view, which itself starts inside its buffer. */
const roomy = (entries) => of(NaN, ...entries, 7, 7).subarray(1);
const expectRoomy = (actual, expected) => expectClose(actual, roomy(expected), "", 1e-11);

describe.each(kernels)("%s", (_, kernel) => {
  test("multiply", () => {
    const property = fc.property(fc.nat(9), fc.nat(9), fc.nat(9), fc.boolean(), fc.boolean(), (m, n, k, tA, tB) => {
      const [A, B, out] = [randomMatrix(1, m, k), randomMatrix(2, k, n), roomy(new Array(m * n))];
      multiply(kernel, m, n, k, roomy(tA ? transpose(m, k, A) : A), roomy(tB ? transpose(k, n, B) : B), out, tA, tB);
      expectRoomy(out, product(m, n, k, A, B));
    });
    fc.assert(property, { seed: 6 });
  });

  test.each(SIZES)("cholesky in place, at order %d", (n) => {
    const A = randomPositiveDefinite(n, n);
    const L = roomy(A);
    expect(cholesky(kernel, n, L, L)).toBe(true);
    expectRoomy(L, lowerTriangle(n, L));
    expectClose(product(n, n, n, L, transpose(n, n, L)), A);
  });

  test.each(SIZES)("solveLinear at order %d", (n) => {
    const [A, B] = [randomMatrix(n, n), randomMatrix(1, n, 2)];
    const [given, X] = [roomy(A), roomy(B)];
    expect(solveLinear(kernel, n, given, X, 2)).toBe(true);
    expectRoomy(X, gaussianSolve(n, A, B, 2));
    expect(given).toEqual(roomy(A));
  });

  test.each(SIZES)("eigenvalues and definiteness at order %d", (n) => {
    const A = randomSymmetric(n, n);
    const expected = jacobiEigenvalues(n, A);
    const [given, values, V] = [roomy(A), roomy(new Array(n)), new Float64Array(n * n)];
    expect(symmetricEigen(kernel, n, given, values)).toBe(true);
    expectRoomy(values, expected);
    expect(symmetricEigen(kernel, n, given, values, V)).toBe(true);
    expectClose(
      product(n, n, n, V, A),
      V.map((entry, at) => entry * expected[Math.floor(at / n)]),
    );
    expect(largestEigenvalue(kernel, n, given)).toBeCloseTo(Math.max(...expected), 12);

    expect(isPositiveDefinite(kernel, n, given, 1e-9 - expected[0])).toBe(true);
    expect(isPositiveDefinite(kernel, n, given, -1e-9 - expected[0])).toBe(n === 0);
    expect(given).toEqual(roomy(A));
  });

  test("a singular matrix is reported, and the outputs are left alone", () => {
    const [A, out] = [of(4, 6, 6, 9), of(1, 2, 3, 4)];
    expect(cholesky(kernel, 2, A, out)).toBe(false);
    expect(solveLinear(kernel, 2, A, out)).toBe(false);
    expect(out).toEqual(of(1, 2, 3, 4));
  });

  test.each([NaN, Infinity, -Infinity])("%d anywhere in the lower triangle is noticed", (bad) => {
    for (const n of [1, 2, 3, 6]) {
      for (let at = 0; at < n * n; at++) {
        if (at % n > at / n) continue;
        const A = identity(n).with(at, bad);
        expect(largestEigenvalue(kernel, n, A)).toBeNaN();
        expect(isPositiveDefinite(kernel, n, A)).toBe(false);
        expect(symmetricEigen(kernel, n, A, new Float64Array(n))).toBe(false);
      }
    }
  });

  test("the largest eigenvalue of order 2 keeps its sign and digits beside a huge one, and at any scale", () => {
    expect(largestEigenvalue(kernel, 2, of(-1e20, 1, 1, 0)) / 1e-20).toBeCloseTo(1, 14);
    expect(largestEigenvalue(kernel, 2, of(-1e-9, 0, 0, -1e30))).toBe(-1e-9);
    for (const scale of [1e-300, 1e300]) {
      expect(
        largestEigenvalue(
          kernel,
          2,
          of(5, 2, 2, 2).map((entry) => entry * scale),
        ) / scale,
      ).toBeCloseTo(6, 14);
    }
  });
});
