import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kernels } from "../support/kernels";
import {
  identity,
  lowerTriangle,
  product,
  randomMatrix,
  randomPositiveDefinite,
  transpose,
  withEigenvalues,
} from "../support/matrix";
import { expectClose, LARGE_SIZES, place, placeVector, routines, SMALL_SIZES } from "./memory";

const SIZES = [...SMALL_SIZES, ...LARGE_SIZES];
const randomLower = (seed, n) => lowerTriangle(n, randomPositiveDefinite(seed, n));

/** L·Lᵀ·V. With a few random columns in V, it checks a factor in n² operations. */
const applyFactored = (n, L, V, columns) => product(n, columns, n, L, product(n, columns, n, transpose(n, n, L), V));

describe.each(kernels)("%s", (_, kernel) => {
  const call = routines(kernel);
  const placeLower = (n, A) => place(kernel, n, n, lowerTriangle(n, A, NaN));
  const forSizes = (sizes, check) => {
    for (const n of sizes) kernel.scope(() => check(n));
  };

  function checkTriangular(order, count, right, trans, seed = order) {
    const [m, n] = right ? [count, order] : [order, count];
    const L = randomLower(seed, order);
    const T = trans ? transpose(order, order, L) : L;
    const B = randomMatrix(seed + 1, m, n);
    const image = right ? product(m, n, n, B, T) : product(m, n, m, T, B);
    const [l, b, c] = [placeLower(order, L), place(kernel, m, n, B), place(kernel, m, n, image)];
    call.trmm(right, trans, m, n, l.at, l.ld, b.at, b.ld);
    expectClose(b.read(), image, `trmm ${m}×${n}`);
    call.trsm(right, trans, m, n, l.at, l.ld, c.at, c.ld);
    expectClose(c.read(), B, `trsm ${m}×${n}`);
  }

  test.each([0, 1, 2, 3].map((bits) => [bits > 1, bits % 2 === 1]))(
    "trsm and trmm, right %s, transposed %s",
    (right, trans) => {
      for (const count of [0, 1, 2, 3, 4, 9]) forSizes(SMALL_SIZES, (n) => checkTriangular(n, count, right, trans));
      forSizes(LARGE_SIZES, (n) => checkTriangular(n, 7, right, trans));
    },
  );

  test("trsm and trmm on any shape", () => {
    const property = fc.property(fc.nat(80), fc.nat(80), fc.boolean(), fc.boolean(), fc.nat(), (...shape) =>
      kernel.scope(() => checkTriangular(...shape)),
    );
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  test("solveLower and solveLowerTransposed", () => {
    forSizes(SIZES, (n) => {
      const [L, X] = [randomLower(n, n), randomMatrix(n, n, 1)];
      const l = placeLower(n, L);
      const x = placeVector(kernel, product(n, 1, n, L, X));
      const y = placeVector(kernel, product(1, n, n, X, L));
      call.solveLower(n, l.at, l.ld, x.at);
      call.solveLowerTransposed(n, l.at, l.ld, y.at);
      expectClose(x.read(), X, `order ${n}`);
      expectClose(y.read(), X, `order ${n}, transposed`);
    });
  });

  test("cholesky", () => {
    forSizes(SIZES, (n) => {
      const [A, V] = [randomPositiveDefinite(n, n), randomMatrix(1, n, 3)];
      const a = placeLower(n, A);
      expect(call.cholesky(n, a.at, a.ld)).toBe(1);
      expectClose(applyFactored(n, lowerTriangle(n, a.read()), V, 3), product(n, 3, n, A, V), `order ${n}`);
    });
  });

  test("cholesky fails on a bad pivot, wherever it is", () => {
    const property = fc.property(
      fc.constantFrom(...SIZES.slice(1)),
      fc.nat(),
      fc.constantFrom(0, -1, NaN),
      (n, i, bad) =>
        kernel.scope(() => {
          const A = randomPositiveDefinite(n, n);
          A[(i % n) * (n + 1)] = bad;
          const a = placeLower(n, A);
          expect(call.cholesky(n, a.at, a.ld)).toBe(0);
        }),
    );
    fc.assert(property, { seed: 3, numRuns: 100 });
  });

  test("choleskyDropping drops the unknowns that repeat others, and solves for the rest", () => {
    forSizes([...SMALL_SIZES, 261], (n) => {
      const isRepeat = (i) => i % 3 === 2;
      const original = (i) => (isRepeat(i) ? i - 1 : i);
      const A = randomPositiveDefinite(n, n).map((_, at, S) => S[original(Math.floor(at / n)) * n + original(at % n)]);
      const X = randomMatrix(n, n, 1).map((entry, i) => (isRepeat(i) ? 0 : entry));
      const [a, x] = [placeLower(n, A), placeVector(kernel, product(n, 1, n, A, X))];
      const floors = placeVector(
        kernel,
        X.map((_, i) => (isRepeat(i) ? 1e-12 : 0)),
      );
      expect(call.choleskyDropping(n, a.at, a.ld, floors.at)).toBe(Math.floor(n / 3));
      if (n > 2) expect(a.read()[2 * n + 2]).toBe(1e64);
      call.choleskySolve(n, 1, a.at, a.ld, x.at, 1);
      expectClose(x.read(), X, `order ${n}`);
    });
  });

  test("choleskyInverse", () => {
    forSizes(SIZES, (n) => {
      const [L, V] = [randomLower(n, n), randomMatrix(1, n, 3)];
      const [l, x] = [placeLower(n, L), place(kernel, n, n)];
      call.choleskyInverse(n, l.at, l.ld, x.at, x.ld);
      const X = x.read();
      expectClose(applyFactored(n, L, product(n, 3, n, X, V), 3), V, `order ${n}`);
      expectClose(X, transpose(n, n, X), "symmetry", 0);
      expectClose(lowerTriangle(n, l.read()), L, "L is kept", 0);
    });
  });

  test("the inverse of an ill-conditioned matrix has a small residual, and is positive definite", () => {
    forSizes([3, 7, 30, 70], (n) => {
      const A = withEigenvalues(
        n,
        Array.from({ length: n }, (_, i) => 1e-10 ** (i / (n - 1))),
      );
      const [a, x] = [placeLower(n, A), place(kernel, n, n)];
      call.cholesky(n, a.at, a.ld);
      call.choleskyInverse(n, a.at, a.ld, x.at, x.ld);
      expectClose(product(n, n, n, A, x.read()), identity(n), `order ${n}`, 1e-5);
      expect(call.cholesky(n, x.at, x.ld)).toBe(1);
    });
  });

  test("lu and luSolve", () => {
    forSizes(SIZES, (n) => {
      // A zero diagonal cannot be factored without exchanges.
      const A = randomMatrix(n, n).map((entry, at) => (n > 1 && at % (n + 1) === 0 ? 0 : entry));
      const [a, pivots] = [place(kernel, n, n, A), kernel.allocate(4 * n)];
      expect(call.lu(n, a.at, a.ld, pivots)).toBe(1);
      expect(lowerTriangle(n, a.read()).every((entry, at) => at % (n + 1) === 0 || Math.abs(entry) <= 1)).toBe(true);
      for (const columns of [1, 6]) {
        for (const trans of [false, true]) {
          const M = trans ? transpose(n, n, A) : A;
          const B = product(n, columns, n, M, randomMatrix(1, n, columns));
          const b = place(kernel, n, columns, B);
          call.luSolve(trans, n, columns, a.at, a.ld, pivots, b.at, b.ld);
          expectClose(product(n, columns, n, M, b.read()), B, `order ${n}`, 1e-11);
        }
      }
    });
  });

  test.each([0, NaN, Infinity])("lu fails on a column of %d", (bad) => {
    forSizes(SMALL_SIZES.slice(1), (n) => {
      const a = place(
        kernel,
        n,
        n,
        randomMatrix(n, n).map((entry, at) => (at % n === n >> 1 ? bad : entry)),
      );
      expect(call.lu(n, a.at, a.ld, kernel.allocate(4 * n))).toBe(0);
    });
  });
});
