import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { blocks, constant, eye, Model, parameter, variable } from "../../src/api";
import { flatLength } from "../../src/cones/blocks";
import { seededRandom } from "../../src/core/random";
import { kernels } from "../support/kernels";
import { randomModel } from "./random-models";
import { expectExactDerivatives, withProblem } from "./support";

const random = seededRandom(3);
const numbers = (m, n) => Array.from({ length: m }, () => Array.from({ length: n }, () => random.normal()));
const definite = (n) => {
  const factor = constant(numbers(n, n));
  return factor.times(factor.T).div(n).plus(eye(n));
};

describe.each(kernels)("on %s", (_, kernel) => {
  test("random expressions have the values and the derivatives that differences give", () => {
    const check = (seed, largestSize) => {
      const { model, minimize } = randomModel(seed, largestSize);
      withProblem(
        model,
        (problem) => {
          const direct = [model.value(minimize, { x: problem.x0 })].flat(2)[0];
          expect(Math.abs(problem.objective(problem.x0) - direct)).toBeLessThan(1e-10 * (1 + Math.abs(direct)));
          expectExactDerivatives(problem);
        },
        kernel,
      );
    };
    fc.assert(fc.property(fc.noShrink(fc.nat()), fc.constantFrom(2, 3, 6, 9), check), {
      seed: 1,
      numRuns: Number(process.env.RUNS ?? 100),
    });
  });

  test("dense dependence, which goes through the kernel's product", () => {
    const n = 7;
    const [P, K, w] = [variable(n, n, "symmetric"), variable(3, 4), variable(12)];
    const closed = constant(numbers(n, 3)).times(K).times(numbers(4, n)).plus(numbers(n, n));
    const V = constant(numbers(12, n));
    const information = V.T.times(w.diag()).times(V).plus(eye(n));
    const model = new Model({
      variables: { P, K, w },
      minimize: P.inv().trace().minus(information.logdet()).plus(closed.div(3).det()).plus(closed.norm().pow(2)),
      subjectTo: [closed.T.times(P).plus(P.times(closed)).precedes(0), information.solve(closed).vec().le(1)],
      start: { P: definite(n), K: constant(numbers(3, 4)).div(4), w: 1 },
    });
    withProblem(model, expectExactDerivatives, kernel);
  });
});

test.each([
  [
    "zero",
    [
      [0, 0],
      [0, 0],
    ],
  ],
  [
    "of rank one",
    [
      [1, 2],
      [2, 4],
    ],
  ],
  [
    "of rank two",
    [
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ],
  ],
  [
    "of rank one and order three",
    [
      [1, 0, 0],
      [0, 0, 0],
      [0, 0, 0],
    ],
  ],
  [
    "nilpotent",
    [
      [0, 1, 0],
      [0, 0, 1],
      [0, 0, 0],
    ],
  ],
])("det has its derivatives at a matrix that is %s", (_, start) => {
  const X = variable(start.length, start.length);
  withProblem(new Model({ variables: { X }, minimize: X.det(), start: { X: start } }), expectExactDerivatives);
});

test("a squared norm is smooth at zero", () => {
  const x = variable(3);
  const norm = x.sin().norm();
  for (const minimize of [norm.pow(2), norm.times(norm), norm.pow(4)]) {
    withProblem(new Model({ variables: { x }, minimize }), expectExactDerivatives);
  }
});

test("the Jacobian of a bilinear block is sparse, and keeps its pattern", () => {
  const n = 6;
  const [P, K] = [variable(n, n, "symmetric"), variable(1, 2)];
  const closed = constant(numbers(n, 1)).times(K).times(numbers(2, n)).plus(numbers(n, n));
  const model = new Model({ variables: { P, K }, subjectTo: [closed.T.times(P).plus(P.times(closed)).precedes(0)] });
  withProblem(model, (problem) => {
    const { starts, positions } = structuredClone(problem.jacobian(problem.x0));
    // An entry of P moves two rows and two columns at most.
    for (let i = 0; i < (n * (n + 1)) / 2; i++) expect(starts[i + 1] - starts[i]).toBeLessThan(2 * n);
    expect(problem.jacobian(problem.x0.map(() => random.normal()))).toMatchObject({ starts, positions });
    const isGain = (set) => set.every((i) => i >= 21);
    const isLyapunov = (set) => set.every((i) => i < 21);
    for (const [a, b] of problem.structure.couplings())
      expect((isGain(a) && isLyapunov(b)) || (isGain(b) && isLyapunov(a))).toBe(true);
  });
});

test("new parameter values may fill entries that were zero", () => {
  const [x, A] = [
    variable(2),
    parameter([
      [1, 0],
      [0, 0],
    ]),
  ];
  const model = new Model({
    variables: { x },
    parameters: { A },
    subjectTo: [A.times(x.sin()).le(0)],
    start: { x: 1 },
  });
  const valuesOf = (problem) => {
    const G = new Float64Array(flatLength(problem.blocks));
    problem.constraints(problem.x0, G);
    expectExactDerivatives(problem);
    return [...G].map((value) => Math.round(value / Math.sin(1)));
  };
  expect(withProblem(model, valuesOf)).toEqual([1]);
  expect(
    withProblem(
      model.with({
        parameters: {
          A: [
            [1, 2],
            [3, 4],
          ],
        },
      }),
      valuesOf,
    ),
  ).toEqual([3, 7]);
  expect(
    withProblem(
      model.with({
        parameters: {
          A: [
            [2, 2],
            [3, 5],
          ],
        },
      }),
      valuesOf,
    ),
  ).toEqual([4, 8]);
  expect(withProblem(model, valuesOf)).toEqual([1]);
});

test("a sum of 10,000 terms has as many derivatives, and no more", () => {
  const n = 10_000;
  const x = variable(n);
  let [left, right] = [constant(0), constant(0)];
  for (let i = 0; i < n; i++) {
    left = left.plus(x.at(i).minus(i).pow(2));
    right = x.at(i).sin().minus(right);
  }
  withProblem(new Model({ variables: { x }, minimize: left, subjectTo: [blocks([[right]]).le(1)] }), (problem) => {
    const gradient = new Float64Array(n);
    problem.gradient(problem.x0, gradient);
    expect([...gradient]).toEqual(Array.from({ length: n }, (_, i) => 0 - 2 * i));
    expect([...problem.jacobian(problem.x0).values]).toEqual(Array.from({ length: n }, (_, i) => (i % 2 ? 1 : -1)));
  });
});
