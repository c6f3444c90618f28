import { describe, expect, test } from "vitest";
import { parseModel, solveModel } from "../../src/index";

const CONIC = "variable x(2)\nmaximize 3*x(1) + 4*x(2) - abs(x(1) - 5)\nball: norm(x) <= r\nbox: abs(x) <= 9";
// The same answer, since y settles at π.
const NONCONVEX = `variable x(2)\nvariable y\nstart y = 3\nmaximize 3*x(1) + 4*x(2) - abs(x(1) - 5) - cos(y) - 1
  ball: norm(x) <= r\nbox: abs(x) <= 9`;
const SLOPE = 4 * Math.SQRT2;

describe.each([
  ["a conic model", CONIC, 2],
  ["a model that is not convex", NONCONVEX, 3],
])("%s speaks as it was written", (_, text, unknowns) => {
  const model = parseModel(text, { r: 1 });

  test("in its result", () => {
    const result = solveModel(model);
    expect(result.x).toHaveLength(unknowns);
    expect(result.objective).toBe(model.evaluate(result).objective);
    expect(result.objective).toBeCloseTo(SLOPE - 5, 6);
    expect(result.multipliers).toHaveLength(2);
    expect(result.multipliersByLabel.ball).toBeCloseTo(SLOPE, 4);
    expect(result.multipliersByLabel.box).toEqual([expect.closeTo(0, 5), expect.closeTo(0, 5)]);
    expect(result.residuals.violation).toBe(0);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("at each step", () => {
    const steps = [];
    const result = solveModel(model, { onIteration: (info) => void steps.push(info) });
    expect(steps.at(-1).iteration).toBe(result.iterations);
    for (const { x, objective, largestEigenvalue } of steps) {
      const own = model.evaluate({ x });
      if (objective !== null) expect(objective).toBe(own.objective);
      expect(largestEigenvalue).toBe(Math.max(...own.constraints.flatMap(({ value }) => value)));
    }
  });

  test("with a margin", () => {
    const result = solveModel(model, { margin: 0.25 });
    expect(Math.hypot(...result.values.x)).toBeCloseTo(0.75, 6);
    expect(result.multipliersByLabel.ball).toBeCloseTo(SLOPE, 4);
  });

  test("with new parameters, and from a warm start", () => {
    const first = solveModel(model);
    for (const warmStart of [undefined, first, JSON.parse(JSON.stringify(first)), { x: first.x }]) {
      const result = solveModel(model.with({ parameters: { r: 1.1 } }), { warmStart });
      expect(result.status).toBe("optimal");
      expect(result.objective).toBeCloseTo(1.1 * SLOPE - 5, 6);
    }
    expect(solveModel(model, { warmStart: first }).iterations).toBeLessThan(first.iterations);
  });
});

test("local minima have the model's own x and objective", () => {
  const model = parseModel("variable x\nminimize abs(x^2 - 1) + x/2\n-2 <= x <= 2");
  const { localMinima } = solveModel(model, { starts: 12 });
  expect(localMinima.map(({ x, objective }) => [x, objective])).toEqual([
    [[expect.closeTo(-1, 6)], expect.closeTo(-0.5, 6)],
    [[expect.closeTo(1, 6)], expect.closeTo(0.5, 6)],
  ]);
});

test("a feasible start stays feasible, however near the edge it is", () => {
  const text = "variables x y\nstart x = 0.5\nstart y = 0.4999\nminimize sin(x) + y^3\nabs(x) + abs(y) <= 1";
  expect(solveModel(parseModel(text)).stages.feasibility).toBeUndefined();
});

test("a ray is a direction in the model's own variables", () => {
  const { status, ray } = solveModel(parseModel("variable x(2)\nminimize norm(x) - 2*x(1)"));
  expect(status).toBe("unbounded");
  expect(ray).toHaveLength(2);
  expect(Math.hypot(...ray) - 2 * ray[0]).toBeLessThan(0);
});

test("the multipliers of an infeasible model prove it", () => {
  const model = parseModel("variable x(2)\nnear: norm(x) <= 1\nfar: norm(x - [3; 0], 1) <= 1\nidle: max(x) <= 50");
  const { status, message, multipliers } = solveModel(model);
  expect(status).toBe("infeasible");
  expect(message).toMatch(/"near"|"far"/);
  for (let a = -2; a <= 5; a += 0.25) {
    const values = model.evaluate({ x: [a, 0] }).constraints.map(({ value }) => value);
    expect(values.reduce((sum, value, c) => sum + multipliers[c] * value, 0)).toBeGreaterThan(0);
  }
});

test("a margin moves a limit on a mean", () => {
  const { values } = solveModel(parseModel("variable x(2)\nminimize sum(x)\ngeomean(x) >= 1"), { margin: 0.5 });
  expect(values.x).toEqual([expect.closeTo(1.5, 4), expect.closeTo(1.5, 4)]);
});

test("a norm of systems' norms is the objective as written", () => {
  // The closed loop 1/(s + 1 + k) has the H∞ norm 1/(1 + k).
  const text = "variable k\nminimize norm([3; 4]*hinfnorm(-1 - k, 1, 1, 0))\n0 <= k <= 1";
  expect(solveModel(parseModel(text)).objective).toBeCloseTo(2.5, 5);
});

describe("a smooth model that is solved as a conic one", () => {
  const BALL = "variable x(2); minimize sum(x); x'*x <= s";

  test.each([BALL, "variable y; minimize y; 1/y <= s; y >= 0", "variable x; minimize x; sqrt(x) >= s"])(
    "is feasible when cut short only if it is: %s",
    (text) => {
      for (const s of [1e-6, 1, 1e6]) {
        const model = parseModel(text, { s });
        for (let maxIterations = 1; maxIterations < 6; maxIterations++) {
          const result = solveModel(model, { maxIterations, tolerance: 0.5 });
          const values = model.evaluate(result).constraints.map(({ value }) => value);
          if (result.feasible && !result.status.endsWith("optimal")) expect(Math.max(...values)).toBeLessThanOrEqual(0);
        }
      }
    },
  );

  test.each([BALL, "variable x(2); minimize sum((x - 1).^2); x <= s - 1"])("takes every option: %s", (text) => {
    const model = parseModel(text, { s: 1 });
    const { x, objective, localMinima } = solveModel(model, { starts: 3, seed: 2, checkDerivatives: true });
    expect(localMinima).toEqual([{ x, objective, count: 1 }]);
    expect(solveModel(model, { onIteration: () => false })).toMatchObject({ iterations: 1 });
  });
});
