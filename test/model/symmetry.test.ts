import fc from "fast-check";
import { expect, test } from "vitest";
import { blkdiag, blocks, constant, eye, variable } from "../../src/api";
import { seededRandom } from "../../src/core/random";
import { refusal } from "./support";

/** Matrices that are symmetric by algebra alone, and some that nearly are, with states in units up to 10^±spread. */
function cases(seed, n, spread) {
  const random = seededRandom(seed);
  const numbers = (rows, columns) =>
    constant(Array.from({ length: rows }, () => Array.from({ length: columns }, () => random.normal())));
  const units = constant(Array.from({ length: n }, () => 10 ** (spread * (2 * random.uniform() - 1)))).diag();
  const [A, B] = [units.times(numbers(n, n)).div(units), units.times(numbers(n, 1))];
  const factor = units.times(numbers(n, n));
  const Q = factor.times(factor.T).inv();
  const [P, K, w, t] = [variable(n, n, "symmetric"), variable(1, n), variable(n), variable()];
  const closed = A.plus(B.times(K));
  const projection = eye(n).minus(B.times(B.T).div(B.T.times(B)));
  const lyapunov = A.T.times(P).plus(P.times(A));
  return {
    symmetric: [
      lyapunov.plus(Q),
      closed.T.times(P).plus(P.times(closed)).plus(K.T.times(K)),
      A.T.times(P).times(A).minus(P),
      P.inv().plus(factor.T.solve(P).div(factor)),
      A.times(A.T.times(w.diag()).times(A).plus(Q).solve(A.T)),
      P.times(B).times(B.T.times(P).times(B).plus(1).inv()).times(B.T).times(P),
      // The terms in K cancel, and leave only rounding.
      projection.times(closed.times(P).plus(P.times(closed.T))).times(projection),
      blocks([
        [lyapunov, P.times(B)],
        [B.T.times(P), t.exp()],
      ]),
    ],
    unsymmetric: [
      P.times(A),
      A.T.times(P).plus(P.times(A).times(1 + 1e-6)),
      A.times(P).plus(P.times(A)),
      blkdiag(
        P.times(1e12),
        blocks([
          [t, 1e-3],
          [0, t],
        ]),
      ),
      P.times(1e6).plus(numbers(n, 1).times(K).times(1e-6)),
      blocks([
        [lyapunov, P.times(B)],
        [B.T, t],
      ]),
      P.inv().times(numbers(n, n)),
    ],
  };
}

const inputs = [fc.noShrink(fc.nat()), fc.integer({ min: 2, max: 7 }), fc.constantFrom(0, 2, 5)];
const settings = { seed: 4, numRuns: Number(process.env.RUNS ?? 40) };

test("what is symmetric by algebra is accepted, however it is scaled", () => {
  const check = (...given) => {
    for (const [k, matrix] of cases(...given).symmetric.entries())
      expect(() => matrix.precedes(0), `case ${k}`).not.toThrow();
  };
  fc.assert(fc.property(...inputs, check), settings);
});

test("what is not is refused, even beside far larger terms", () => {
  const check = (...given) => {
    for (const [k, matrix] of cases(...given).unsymmetric.entries())
      expect(() => matrix.precedes(0), `case ${k}`).toThrow(/symmetric/);
  };
  fc.assert(fc.property(...inputs, check), settings);
});

test("data that is symmetric but for rounding is accepted, and a typing error is not", () => {
  const P = variable(2, 2, "symmetric");
  expect(() =>
    P.succeeds([
      [1, 3e-17],
      [-2e-17, 1],
    ]),
  ).not.toThrow();
  expect(
    refusal(() =>
      P.succeeds([
        [1, 0.333333],
        [0.3333333, 1],
      ]),
    ).message,
  ).toContain("(0, 1) and (1, 0)");
});

test("a function that is defined only far from the points tried hides nothing", () => {
  const [t, P] = [variable(), variable(2, 2, "symmetric")];
  for (const factor of [t.neg().log(), t.minus(1e12).sqrt(), t.neg().pow(1.5), P.neg().logdet()]) {
    expect(() =>
      factor
        .times([
          [1, 2],
          [2, 1],
        ])
        .precedes(P),
    ).not.toThrow();
    expect(() =>
      factor
        .times([
          [1, 2],
          [3, 1],
        ])
        .precedes(P),
    ).toThrow(/symmetric/);
  }
});
