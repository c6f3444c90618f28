import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { holds } from "../../src/control/certificate";
import { Schur } from "../../src/control/schur";
import { findUnits, scaleSystem } from "../../src/control/units";
import { wasmKernel } from "../../src/kernel/wasm";
import { abscissa, inOtherUnits, lyapunovMatrix, randomPlant } from "../support/control";

const SEEDS = { seed: 1, numRuns: 40 };

test("the Schur form gives the abscissa, and solves Lyapunov equations", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), (seed, n) => {
      const { A } = randomPlant(seed, n, 1, 1);
      const schur = new Schur(A);
      expect(schur.abscissa).toBeCloseTo(abscissa(new Matrix(A)), 9);
      const shift = schur.abscissa + 0.1;
      const X = schur.lyapunov(Matrix.eye(n).to2DArray(), shift);
      const residual = lyapunovMatrix(new Matrix(A).sub(Matrix.eye(n).mul(shift)), X).add(Matrix.eye(n));
      expect(residual.norm()).toBeLessThan(1e-12 * new Matrix(X).norm());
    }),
    SEEDS,
  );
});

test.each([
  [
    "zero",
    [
      [0, 0],
      [0, 0],
    ],
    0,
  ],
  [
    "a cyclic shift, on which Wilkinson's shift is stuck",
    [
      [0, 1, 0],
      [0, 0, 1],
      [1, 0, 0],
    ],
    1,
  ],
  [
    "a chain of integrators",
    [
      [0, 0, 0, 0],
      [1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ],
    0,
  ],
])("the Schur form of %s", (_, A, expected) => {
  expect(new Schur(A).abscissa).toBeCloseTo(expected, 3);
});

test("the balanced plant is the same in any units", () => {
  const balanced = (plant) => Object.values(scaleSystem(plant, findUnits(wasmKernel, plant))).flat(2);
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const plant = randomPlant(seed, 4, 2, 3);
      const other = balanced(inOtherUnits(plant, seed, 6));
      for (const [e, entry] of balanced(plant).entries()) expect(other[e]).toBeCloseTo(entry, 5);
    }),
    SEEDS,
  );
});

test("a certificate holds only above the true norm, and with a definite P", () => {
  // 1/(s + 1) has the H∞ norm 1, which P = 1 proves. For 1/(s − 1), P = −1 satisfies the same inequality.
  const lag = { A: [[-1]], B1: [[1]], B: [[1]], C1: [[1]], C: [[1]], D11: [[0]], D12: [[0]], D21: [[0]] };
  const proves = (K, P, bound) => holds(wasmKernel, "hinf", lag, { K: [[K]], P: [[P]], bound });
  expect([proves(0, 1, 1.001), proves(0, 1, 1), proves(0, 1, 0.999), proves(2, -1, 2)]).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
