import { expect, test } from "vitest";
import { eye, Model, solveModel } from "../../src/index";
import { jacobiEigenvalues } from "../support/matrix";
import { randomModel } from "./random-models";

// These seeds give equalities whose gradients vanish at the solution, where the subproblems break down.
test.each([5, 195, 225])("a result holds no NaN where no multipliers exist: seed %d", (seed) => {
  const { model, minimize, square } = randomModel(seed, 2);
  const { parameters, constraints } = model.definition;
  const variables = Object.values(model.variables);
  const start = { x: model.startingPoint() };
  const S = square.times(1).plus(square.T.times(1));
  const largest = Math.max(...jacobiEigenvalues(S.rows, [model.value(S, start)].flat(2)));
  const boxed = new Model({
    variables: model.variables,
    parameters: Object.fromEntries(parameters),
    minimize: variables.reduce((f, v) => f.plus(v.norm().pow(2).times(0.3)), minimize.sum()),
    subjectTo: [
      S.precedes(eye(S.rows).times(largest + 0.1)),
      ...variables.flatMap((v) => [v.vec().le(3), v.vec().ge(-3)]),
      ...constraints.slice(seed % 3 ? 2 : 1, 3),
    ],
    start: model.values(start),
  });
  const { x, multipliers, residuals, message } = solveModel(boxed);
  expect([x, multipliers, Object.values(residuals)].flat(3).every(Number.isFinite)).toBe(true);
  expect(message).not.toMatch(/NaN|Infinity/);
});
