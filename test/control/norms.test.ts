import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { hinfnorm, parseModel, solveModel } from "../../src/index";
import * as pure from "../../src/pure-js";
import { abscissa, closedLoop, discreteH2Norm, h2Norm, peakGain, randomPlant, toContinuous } from "../support/control";

const solve = (text, data = {}, options = {}) => solveModel(parseModel(text, data), options);
const resonance = (zeta) => 1 / (2 * zeta * Math.sqrt(1 - zeta * zeta));

test.each([
  ["a lightly damped pole", "hinfnorm([0 1; -1 -2e-6], [0; 1], [1 0], 0)", resonance(1e-6)],
  ["a peak at zero", "hinfnorm(-2, 1, 3, 0)", 1.5],
  ["a peak at infinity", "hinfnorm(-1, 1, -1, 2)", 2],
  ["an all-pass", "hinfnorm(-1, 1, -2, 1)", 1],
  [
    "two equal peaks",
    "hinfnorm([0 1 0 0; -1 -0.1 0 0; 0 0 0 9; 0 0 -9 -0.9], [0 0; 1 0; 0 0; 0 9], [1 0 0 0; 0 0 1 0], 0)",
    resonance(0.05),
  ],
  ["a peak at the Nyquist frequency", "hinfnorm(-0.75, 1, 1, 0, 'discrete')", 4],
  ["a lag, in H₂", "h2norm(-2, 1, 1)", 0.5],
  ["a delay with a feedthrough, in H₂", "h2norm(0, 3, 1, 4, 'discrete')", 5],
])("the norm of %s", (_, norm, expected) => {
  const { status, objective } = solve(`variable g\nminimize g\n${norm} <= g`);
  expect(status).toBe("optimal");
  expect(objective / expected).toBeCloseTo(1, 6);
});

const plant = randomPlant(2, 4, 2, 2);
const LOOP = "A + B*K*C, B1, C1 + D12*K*C";

test("from an unstable start, every iterate that has an objective is stable, and the objective is its norm", () => {
  const model = parseModel(`variable K(2, 2)\nminimize hinfnorm(${LOOP}, 0)`, plant);
  const steps = [];
  const result = solveModel(model, { onIteration: (step) => steps.push(step) });
  expect([result.status, result.x.length, steps[0].objective]).toEqual(["optimal", 4, null]);
  for (const { x, objective } of [...steps.filter((step) => step.objective !== null), result]) {
    const loop = closedLoop(plant, model.values({ x }).K);
    expect(abscissa(loop.A)).toBeLessThan(0);
    // The grid of the test gives a lower bound.
    expect(objective / peakGain(loop)).toBeGreaterThan(1 - 1e-9);
    expect(objective / peakGain(loop)).toBeLessThan(1.001);
  }
  expect(pure.solveModel(model).objective / result.objective).toBeCloseTo(1, 6);
});

test("the optimum does not depend on the units of the gains, or of the norm", () => {
  const { objective } = solve(`variable K(2, 2)\nminimize hinfnorm(${LOOP}, 0)`, plant);
  for (const unit of [1e-5, 1e5]) {
    const other = solve(
      `variable G(2, 2)\nK = ${unit}*G\nminimize hinfnorm(${LOOP.replace("B1", `${unit}*B1`)}, 0)`,
      plant,
    );
    expect(other.objective / unit / objective).toBeCloseTo(1, 5);
  }
});

test("a bound on one norm holds while another is minimised, beside a matrix inequality and an equality", () => {
  const rest = `variable K(2, 2)\nminimize h2norm(${LOOP})\n[10*eye(2), K; K', 10*eye(2)] >> 0\nK(1, 1)^2 + K(2, 2)^2 == 4`;
  const free = solve(rest, plant);
  const most = 0.995 * peakGain(closedLoop(plant, free.values.K));
  const { status, values, objective, multipliersByLabel } = solve(
    `${rest}\npeak: hinfnorm(${LOOP}, 0) <= ${most}`,
    plant,
  );
  const loop = closedLoop(plant, values.K);
  expect(status).toBe("optimal");
  expect(peakGain(loop)).toBeLessThanOrEqual(most);
  expect(peakGain(loop) / most).toBeCloseTo(1, 4);
  expect(objective / h2Norm(loop)).toBeCloseTo(1, 8);
  expect(values.K[0][0] ** 2 + values.K[1][1] ** 2).toBeCloseTo(4, 8);
  expect(multipliersByLabel.peak).toBeGreaterThan(0);
});

test("in discrete time, both norms are those of the closed loop, at a minimum", () => {
  const sampled = { ...plant, A: new Matrix(plant.A).mul(0.3).add(Matrix.eye(4)).to2DArray() };
  for (const [name, normOf] of [
    ["hinfnorm", (loop) => peakGain(toContinuous(loop))],
    ["h2norm", discreteH2Norm],
  ]) {
    const { status, values, objective } = solve(`variable K(2, 2)\nminimize ${name}(${LOOP}, 0, 'discrete')`, sampled);
    expect(status).toBe("optimal");
    expect(objective / normOf(closedLoop(sampled, values.K))).toBeCloseTo(1, 4);
    for (const factor of [0.99, 1.01]) {
      expect(normOf(closedLoop(sampled, new Matrix(values.K).mul(factor).to2DArray()))).toBeGreaterThan(objective);
    }
  }
});

test("the H₂ norm holds its D at zero", () => {
  const { status, values } = solve("variables a b\nminimize h2norm(-1 - a^2, 1, 1, a + b - 1) + (b - 3)^2");
  expect(status).toBe("optimal");
  expect(values.a + values.b).toBeCloseTo(1, 10);
});

test("nothing is claimed of a system that cannot be stabilised, or of a bound that cannot be met", () => {
  const unstable = solve("variable k\nminimize hinfnorm([1 0; 0 k], [1; 1], [1 1], 0)");
  expect(unstable).toMatchObject({ status: "stalled", feasible: false, objective: null });
  expect(unstable.message).toMatch(/the stability of the system in the objective/);
  const tight = solve("variable k\nminimize k\n-3 <= k <= 3\nhinfnorm(k - 1, 1, 1, 0) <= 0.1");
  expect(tight).toMatchObject({ status: "infeasible", feasible: false });
});

test("a pole that the norm does not see stays stable", () => {
  const { feasible, values, objective } = solve(
    "variables a b\nminimize hinfnorm([a - 1, 0; 0, -1], [0; 1], [0 1], 0) - a + (b - 2)^2",
  );
  expect(feasible).toBe(true);
  expect(values.a).toBeLessThan(1);
  expect(objective).toBeCloseTo(0, 4);
});

test.each([
  ["minimize hinfnorm([k 1], 1, 1, 0)", /square/],
  ["minimize hinfnorm(k, [1; 1], 1, 0)", /B in hinfnorm.* 2×1/],
  ["minimize hinfnorm(k, 1, 1, [1 1])", /D in hinfnorm.* 1×2/],
  ["minimize h2norm(k, 1, 1, 1)", /infinite unless D is zero/],
  ["maximize hinfnorm(k, 1, 1, 0)", /smooth/],
])("%s is refused", (line, message) => {
  expect(() => solve(`variable k\n${line}`)).toThrow(message);
});

test("a model that has been solved gives the values of its norms", () => {
  const model = parseModel("variables k d\nminimize hinfnorm(-k, 1, 1)\nh2norm(-k, 1, 1, d) <= 3\nk <= 2");
  expect(model.evaluate({ x: [2, 0] }).objective).toBeNaN();
  const result = solveModel(model);
  expect(model.evaluate(result).objective).toBeCloseTo(result.objective, 8);
  expect(model.evaluate({ x: [8, 0] }).constraints[0].value).toBeCloseTo(0.25 - 3, 12);
  expect(model.evaluate({ x: [8, 1] }).constraints[0].value).toBe(Infinity);
  expect(model.evaluate({ x: [-1, 0] }).objective).toBe(Infinity);
  expect(model.value(hinfnorm(model.variables.k, 1, 1, "discrete"), { x: [-0.75, 0] })).toBeCloseTo(4, 12);
});
