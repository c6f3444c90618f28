import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kernels } from "../support/kernels";
import { fromEntries, lowerTriangle, product, randomMatrix, transpose } from "../support/matrix";
import { expectClose, LARGE_SIZES, place, placeOperand, placeVector, range, routines, SMALL_SIZES } from "./memory";

const FLAG_PAIRS = [0, 1, 2, 3].map((bits) => [bits % 2 === 1, bits > 1]);

describe.each(kernels)("%s", (_, kernel) => {
  const call = routines(kernel);

  function checkProduct({ m, n, k, transA = false, transB = false, alpha = 1, beta = 0, lower = false, seed = 1 }) {
    kernel.scope(() => {
      const [A, B, C] = [randomMatrix(seed, m, k), randomMatrix(seed + 1, k, n), randomMatrix(seed + 2, m, n)];
      const a = placeOperand(kernel, transA, m, k, A);
      const b = placeOperand(kernel, transB, k, n, B);
      const c = place(kernel, m, n, beta === 0 ? undefined : lower ? lowerTriangle(n, C, NaN) : C);
      const operands = [k, alpha, a.at, a.ld, b.at, b.ld, beta, c.at, c.ld];
      if (lower) call.gemmLower(transA, transB, n, ...operands);
      else call.gemm(transA, transB, m, n, ...operands);
      const expected = product(m, n, k, A, B).map((sum, at) => alpha * sum + beta * C[at]);
      const part = (X) => (lower ? lowerTriangle(n, X) : X);
      expectClose(part(c.read()), part(expected), `${m}×${n}×${k} ${transA} ${transB}`);
    });
  }

  test("dot, axpy, scale and maxAbs", () => {
    for (const n of SMALL_SIZES) {
      kernel.scope(() => {
        const [X, Y] = [randomMatrix(n, 1, n), randomMatrix(n + 1, 1, n)];
        const [x, y] = [placeVector(kernel, X), placeVector(kernel, Y)];
        expect(call.dot(n, x.at, y.at)).toBeCloseTo(product(1, 1, n, X, Y)[0], 13);
        expect(call.maxAbs(n, x.at)).toBe(Math.max(0, ...X.map(Math.abs)));
        expect(call.maxAbs(n + 1, x.at - 8)).toBeNaN();
        expect(call.maxAbs(n + 1, x.at)).toBeNaN();
        call.axpy(n, -3, x.at, y.at);
        call.scale(n, 0.3, y.at);
        expect(y.read()).toEqual(Y.map((entry, i) => 0.3 * (entry - 3 * X[i])));
      });
    }
  });

  test("gemv", () => {
    for (const [m, n] of range(0, 13).flatMap((m) => range(0, 13).map((n) => [m, n]))) {
      for (const [trans, accumulate] of FLAG_PAIRS) {
        kernel.scope(() => {
          const [A, X, Y] = [randomMatrix(1, m, n), randomMatrix(2, n, 1), randomMatrix(3, m, 1)];
          const beta = accumulate ? -2 : 0;
          const a = placeOperand(kernel, trans, m, n, A);
          const y = place(kernel, 1, m, accumulate ? Y : undefined);
          call.gemv(trans, trans ? n : m, trans ? m : n, 0.7, a.at, a.ld, placeVector(kernel, X).at, beta, y.at);
          const expected = product(m, 1, n, A, X).map((sum, i) => 0.7 * sum + beta * Y[i]);
          expectClose(y.read(), expected);
        });
      }
    }
  });

  test.each(FLAG_PAIRS)("gemm on every small shape, transposed %s and %s", (transA, transB) => {
    for (const m of range(0, 9)) {
      for (const n of range(0, 9)) {
        for (const k of [0, 1, 2, 5]) checkProduct({ m, n, k, transA, transB, alpha: -0.5, beta: k % 2 ? 0 : 2 });
      }
    }
    for (const n of range(10, 70)) checkProduct({ m: n, n, k: n, transA, transB, beta: n % 3 });
  });

  test.each(FLAG_PAIRS)("gemm across its blocks, transposed %s and %s", (transA, transB) => {
    for (const size of LARGE_SIZES) {
      const rest = { transA, transB, beta: size % 3 };
      checkProduct({ m: size, n: 35, k: 33, ...rest });
      checkProduct({ m: 35, n: size, k: 33, ...rest });
      checkProduct({ m: 35, n: 33, k: size, ...rest });
    }
    checkProduct({ m: 19, n: 259, k: 263, transA, transB, beta: -1 });
  });

  test("gemmLower", () => {
    for (const n of [...range(0, 70), 257, 518]) {
      for (const [transA, transB] of FLAG_PAIRS) {
        checkProduct({ m: n, n, k: n > 70 ? 9 : n, transA, transB, beta: n % 3, lower: true });
      }
    }
  });

  test("products of any shape and coefficients", () => {
    const size = fc.oneof(fc.nat(12), fc.nat(90));
    const coefficient = fc.constantFrom(0, 1, -1, 0.37);
    const flags = { transA: fc.boolean(), transB: fc.boolean(), lower: fc.boolean() };
    const cases = fc.record({ m: size, n: size, k: size, alpha: coefficient, beta: coefficient, ...flags });
    const property = fc.property(cases, fc.nat(), (shape, seed) =>
      checkProduct({ ...shape, m: shape.lower ? shape.n : shape.m, seed }),
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([false, true])("syrk, transposed %s", (trans) => {
    for (const n of SMALL_SIZES) {
      kernel.scope(() => {
        const k = 40 - n;
        const A = randomMatrix(n, n, k);
        const [a, c] = [placeOperand(kernel, trans, n, k, A), place(kernel, n, n)];
        call.syrk(trans, n, k, 1, a.at, a.ld, 0, c.at, c.ld);
        expectClose(lowerTriangle(n, c.read()), lowerTriangle(n, product(n, n, k, A, transpose(n, k, A))));
      });
    }
  });

  test("transpose and mirrorLower", () => {
    for (const n of [...SMALL_SIZES, 261]) {
      kernel.scope(() => {
        for (const m of [0, 1, 2, 7, 18]) {
          const A = randomMatrix(n, n, m);
          const [a, b] = [place(kernel, n, m, A), place(kernel, m, n)];
          call.transpose(n, m, a.at, a.ld, b.at, b.ld);
          expectClose(b.read(), transpose(n, m, A), `${n}×${m}`, 0);
        }
        const S = randomMatrix(n, n);
        const s = place(kernel, n, n, lowerTriangle(n, S, NaN));
        call.mirrorLower(n, s.at, s.ld);
        const mirrored = fromEntries(n, n, (i, j) => S[Math.max(i, j) * n + Math.min(i, j)]);
        expectClose(s.read(), mirrored, `order ${n}`, 0);
      });
    }
  });
});
