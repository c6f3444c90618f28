import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/core/random";
import { Dense } from "../../src/systems/dense";
import { GainCurve, riccatiData } from "../../src/systems/gain-curve";
import { solveRiccati } from "../../src/systems/riccati";
import { controllability, abscissa as largestRealPart, polesOf, Schur } from "../../src/systems/schur";
import { cayley, SchurSystem } from "../../src/systems/state-space";
import { abscissa, gainAt, lyapunovMatrix, peakGain } from "../support/control";
import { kernels } from "../support/kernels";

const SEEDS = { seed: 1, numRuns: 25 };
const random = (seed, rows, columns) => Matrix.rand(rows, columns, { random: seededRandom(seed).normal });
const tabulate = (n, entry) =>
  new Matrix(Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j))));
const stable = (A) => Matrix.sub(A, Matrix.eye(A.rows).mul(abscissa(A) + 0.2));
const randomLoop = (seed, n, inputs, outputs) => ({
  A: stable(random(seed, n, n)),
  B: random(seed + 1, n, inputs),
  C: random(seed + 2, outputs, n),
  D: random(seed + 3, outputs, inputs),
});

/** Stable matrices, each with the units of its states. */
const AWKWARD = [
  ["a Jordan block", tabulate(6, (i, j) => (i === j ? -1 : Number(j === i + 1))), () => 1],
  ["a transposed Jordan block", tabulate(6, (i, j) => (i === j ? -1 : Number(i === j + 1))), () => 1],
  [
    "a defective complex pair",
    Matrix.from1DArray(4, 4, [-1, 2, 0, 0, -2, -1, 0, 0, 1, 0, -1, 2, 0, 1, -2, -1]),
    () => 1,
  ],
  [
    "a cyclic shift, on which the usual shifts are stuck",
    tabulate(5, (i, j) => Number(j === (i + 1) % 5) - 2 * (i === j)),
    () => 1,
  ],
  ["states in units from 1e-12 to 1e12", stable(random(3, 7, 7)), (i) => 10 ** (4 * i - 12)],
  ["a larger matrix", stable(random(4, 45, 45)), () => 1],
];

describe.each(kernels)("%s", (_, kernel) => {
  const dense = (M) => new Dense(kernel, M.rows, M.columns, Float64Array.from(M.to1DArray()));
  const plain = (M) => new Matrix(M.toRows());
  const toDense = ({ A, B, C, D }) => ({ A: dense(A), B: dense(B), C: dense(C), D: dense(D) });

  test.each(AWKWARD)("the Schur form and Lyapunov's equation of %s", (_, A, unit) => {
    const S = Matrix.diag(A.getRow(0).map((_, i) => unit(i)));
    const inverse = Matrix.diag(S.diag().map((entry) => 1 / entry));
    const schur = new Schur(dense(S.mmul(A).mmul(inverse)));
    const rebuilt = plain(schur.V).mmul(plain(schur.T)).mmul(plain(schur.inverse));
    expect(inverse.mmul(rebuilt).mmul(S).sub(A).norm()).toBeLessThan(1e-12 * A.norm());
    const isTriangular = (value, i, j) => value === 0 || j >= i || (j === i - 1 && !(j > 0 && schur.T.at(j, j - 1)));
    expect(schur.T.toRows().every((row, i) => row.every((value, j) => isTriangular(value, i, j)))).toBe(true);

    const X = S.mmul(plain(schur.lyapunov(dense(inverse.mmul(inverse))))).mmul(S);
    expect(lyapunovMatrix(A, X).add(Matrix.eye(A.rows)).norm()).toBeLessThan(1e-12 * X.norm() * A.norm());
    const [T, Y] = [plain(schur.T), plain(controllability(schur.T, schur.T.identity()))];
    expect(lyapunovMatrix(T.transpose(), Y).add(Matrix.eye(A.rows)).norm()).toBeLessThan(1e-12 * Y.norm() * T.norm());
  });

  test.each(AWKWARD)(
    "Riccati's equation of %s has a solution just above the norm, and none just below",
    (_, A, unit) => {
      const S = Matrix.diag(A.getRow(0).map((_, i) => unit(i)));
      const inverse = Matrix.diag(S.diag().map((entry) => 1 / entry));
      const loop = { ...randomLoop(5, A.rows, 2, 3), A };
      const scaled = toDense({ A: S.mmul(A).mmul(inverse), B: S.mmul(loop.B), C: loop.C.mmul(inverse), D: loop.D });
      const curve = new GainCurve(new SchurSystem(scaled, false));
      expect(curve.verify()).toBe(true);
      expect(solveRiccati(riccatiData(scaled, 0.999 * curve.highest))).toBeUndefined();
      const X = S.mmul(plain(solveRiccati(riccatiData(scaled, 1.001 * curve.highest)).X)).mmul(S);
      const [F, G, Q] = Object.values(riccatiData(toDense(loop), 1.001 * curve.highest)).map(plain);
      expect(lyapunovMatrix(F, X).add(X.mmul(G).mmul(X)).add(Q).norm()).toBeLessThan(1e-11 * X.norm() * F.norm());
      expect(abscissa(G.mmul(X).add(F))).toBeLessThan(0);
    },
  );

  test("the poles are those of another library, and NaN for a matrix that is not finite", () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 12 }), (seed, n) => {
        const A = random(seed, n, n);
        expect(largestRealPart(polesOf(dense(A)))).toBeCloseTo(abscissa(A), 9);
      }),
      SEEDS,
    );
    expect(largestRealPart(polesOf(dense(Matrix.zeros(3, 3))))).toBe(0);
    expect(largestRealPart(polesOf(dense(Matrix.ones(3, 3).mul(Infinity))))).toBeNaN();
  });

  test("in discrete time, the transformed system solves Stein's equation and the discrete Riccati equation", () => {
    const { B, C } = randomLoop(2, 5, 2, 2);
    const A = tabulate(5, (i, j) => (i === j ? -0.6 : Number(j === i + 1)));
    const system = cayley(toDense({ A, B, C, D: Matrix.zeros(2, 2) }));
    const change = (X) => A.transpose().mmul(X).mmul(A).sub(X);
    const W = plain(new Schur(system.A).lyapunov(system.C.T.times(system.C)));
    expect(change(W).add(C.transpose().mmul(C)).norm()).toBeLessThan(1e-12 * W.norm());
    const gamma = 1.1 * new GainCurve(new SchurSystem(system, false)).highest;
    const X = plain(solveRiccati(riccatiData(system, gamma)).X);
    const cross = A.transpose().mmul(X).mmul(B);
    const weight = plain(dense(Matrix.eye(2).mul(gamma).sub(B.transpose().mmul(X).mmul(B))).solve());
    const residual = change(X).add(C.transpose().mmul(C).div(gamma)).add(cross.mmul(weight).mmul(cross.transpose()));
    expect(residual.norm()).toBeLessThan(1e-11 * X.norm());
  });

  test("the gain at a frequency, and the norm, are those of the plain formulas", () => {
    const size = fc.integer({ min: 1, max: 6 });
    fc.assert(
      fc.property(fc.nat(), size, size, size, (seed, n, inputs, outputs) => {
        const loop = randomLoop(seed, n, inputs, outputs);
        const system = new SchurSystem(toDense(loop), false);
        system.withResponse((response) => {
          for (const omega of [0, 0.7, 30]) {
            expect(response.gain(omega, 1e-15) / gainAt(loop, omega)).toBeCloseTo(1, 10);
            expect(response.triples(omega, 0.5, 3)[0].value / gainAt(loop, omega)).toBeCloseTo(1, 10);
          }
        });
        const curve = new GainCurve(system);
        curve.verify();
        expect(curve.highest / peakGain(loop)).toBeCloseTo(1, 4);
      }),
      { ...SEEDS, numRuns: 8 },
    );
  });

  test("the Hamiltonian test finds a peak that the sweep has missed", () => {
    const A = Matrix.from1DArray(3, 3, [-1, 0, 0, 0, 0, 1, 0, -1e4, -2e-4]);
    const loop = { A, B: Matrix.columnVector([1, 0, 0.1]), C: Matrix.rowVector([1, 1, 0]), D: Matrix.zeros(1, 1) };
    const system = new SchurSystem(toDense(loop), false);
    system.schur.poles.splice(0, Infinity, { re: -1, im: 0 });
    const curve = new GainCurve(system);
    expect(curve.highest).toBeLessThan(1.1);
    expect(curve.verify()).toBe(true);
    expect(curve.highest / peakGain(loop)).toBeCloseTo(1, 4);
  });
});
