import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kernels } from "../support/kernels";
import {
  fromEntries,
  identity,
  jacobiEigenvalues,
  lowerTriangle,
  product,
  randomSymmetric,
  transpose,
  withEigenvalues,
} from "../support/matrix";
import { expectClose, place, routines, SMALL_SIZES } from "./memory";

const tridiagonal = (n, diagonal, off) =>
  fromEntries(n, n, (i, j) => (i === j ? diagonal(i) : Math.abs(i - j) === 1 ? off(Math.min(i, j)) : 0));
const graded = (n, size) => randomSymmetric(n, n).map((entry, at) => entry * size(at % n) * size(Math.floor(at / n)));

const HARD_MATRICES = {
  zero: (n) => new Float64Array(n * n),
  identity,
  "all ones": (n) => new Float64Array(n * n).fill(1),
  "descending diagonal": (n) => fromEntries(n, n, (i, j) => (i === j ? -i : 0)),
  exchange: (n) => fromEntries(n, n, (i, j) => Number(i + j === n - 1)),
  repeated: (n) =>
    withEigenvalues(
      n,
      fromEntries(1, n, (_, i) => (i % 3) - 1),
    ),
  clustered: (n) =>
    withEigenvalues(
      n,
      fromEntries(1, n, (_, i) => (i % 2) + i * 1e-14),
    ),
  Hilbert: (n) => fromEntries(n, n, (i, j) => 1 / (i + j + 1)),
  Wilkinson: (n) =>
    tridiagonal(
      n,
      (i) => Math.abs(i - (n - 1) / 2),
      () => 1,
    ),
  "glued Wilkinson": (n) =>
    tridiagonal(
      n,
      (i) => Math.abs((i % 7) - 3),
      (i) => (i % 7 === 6 ? 1e-13 : 1),
    ),
  "zero diagonal with tiny couplings": (n) =>
    tridiagonal(
      n,
      () => 0,
      (i) => (i % 5 ? 10 ** (-40 * (i % 5)) : 1),
    ),
  "graded down": (n) => graded(n, (i) => 1e-4 ** i),
  "graded up": (n) => graded(n, (i) => 1e-4 ** (n - 1 - i)),
};

describe.each(kernels)("%s", (_, kernel) => {
  const call = routines(kernel);

  function decompose(n, A, withVectors) {
    return kernel.scope(() => {
      const a = place(kernel, n, n, lowerTriangle(n, A, NaN));
      const [values, work] = [place(kernel, 1, n), place(kernel, 1, call.eigenWorkspace(n))];
      const ok = call.symmetricEigen(n, a.at, a.ld, values.at, withVectors, work.at);
      work.read();
      return { ok, values: values.read(), V: a.read() };
    });
  }

  /** Orthonormal rows with V·A = Λ·V prove the decomposition. Returns the eigenvalues of A. */
  function check(n, A, scale = 1) {
    const scaled = A.map((entry) => entry * scale);
    const [full, plain] = [decompose(n, scaled, true), decompose(n, scaled, false)];
    expect([full.ok, plain.ok]).toEqual([1, 1]);
    const { V } = full;
    const values = full.values.map((value) => value / scale);
    const rounding = 2e-15 * (n + 1);
    const tolerance = rounding * Math.max(0, ...values.map(Math.abs));
    expect(values).toEqual(values.toSorted((a, b) => a - b));
    expectClose(product(n, n, n, V, transpose(n, n, V)), identity(n), `orthogonality at ${n}`, rounding);
    const stretched = V.map((entry, at) => entry * values[Math.floor(at / n)]);
    expectClose(product(n, n, n, V, A), stretched, `residual at ${n}`, tolerance);
    expectClose(
      plain.values.map((value) => value / scale),
      values,
      `values alone at ${n}`,
      tolerance,
    );
    return values;
  }

  test("every small order agrees with Jacobi's method", () => {
    for (const n of SMALL_SIZES) {
      const A = randomSymmetric(n, n);
      expectClose(check(n, A), jacobiEigenvalues(n, A), `order ${n}`);
    }
  });

  test.each([64, 131, 261])("order %d", (n) => {
    check(n, randomSymmetric(n, n));
  });

  test.each(Object.entries(HARD_MATRICES))("%s", (_, build) => {
    for (const n of [1, 2, 3, 4, 9, 21, 50]) check(n, build(n));
  });

  test.each([1e-300, 1e-150, 1e-30, 1e30, 1e150, 1e300])("a scale of %d", (scale) => {
    for (const n of [1, 2, 7, 30]) {
      check(n, randomSymmetric(n, n), scale);
      check(n, HARD_MATRICES.clustered(n), scale);
    }
  });

  test("any spectrum is recovered", () => {
    const value = fc.oneof(fc.constantFrom(0, 1, -1, 1 + 1e-15, 1e-9), fc.double({ min: -2, max: 2, noNaN: true }));
    const property = fc.property(fc.array(value, { maxLength: 24, size: "max" }), fc.nat(), (others, seed) => {
      const spectrum = Float64Array.of(1, ...others).sort();
      expectClose(check(spectrum.length, withEigenvalues(seed, spectrum)), spectrum);
    });
    fc.assert(property, { seed: 4, numRuns: 150 });
  });

  test("sparse matrices with entries of any magnitude", () => {
    const entry = fc.tuple(fc.nat(11), fc.nat(11), fc.constantFrom(-1, 1, 3), fc.integer({ min: -200, max: 0 }));
    const property = fc.property(fc.array(entry, { maxLength: 40, size: "max" }), (entries) => {
      const A = new Float64Array(144);
      for (const [i, j, digit, exponent] of entries) A[12 * i + j] = A[12 * j + i] = digit * 10 ** exponent;
      check(12, A);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  test.each([NaN, Infinity, -Infinity])("%d is refused", (bad) => {
    for (const at of [0, 10, 23, 24]) {
      const A = randomSymmetric(1, 5).with(at, bad);
      expect([decompose(5, A, true).ok, decompose(5, A, false).ok]).toEqual([0, 0]);
    }
  });
});
