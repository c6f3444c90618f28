// Each of several starts has a share of the budget.
import { afterEach, expect, test, vi } from "vitest";
import { NlsdpError, parseModel, solve, solveModel } from "../../src/index";

/** A long curved valley leads from the given start to a minimum of 1. Beyond a = 2 there is a plain bowl with the minimum 0. */
const valleyAndBowl = {
  x0: [-1.2, 1],
  lower: [-2, -2],
  upper: [40, 2],
  objective: ([a, b]) => (a < 2 ? 1 + 1e4 * (b - a * a) ** 2 + (1 - a) ** 2 : ((a - 20) ** 2 + b * b) / 1e3),
};
const starts = ({ attempts }) => attempts.filter(({ name }) => name === "start" || name === "random-start");

afterEach(() => vi.restoreAllMocks());

test("a slow first start leaves iterations to the others", () => {
  expect(solve(valleyAndBowl, { maxIterations: 60 }).status).toBe("iteration-limit");
  const result = solve(valleyAndBowl, { starts: 3, maxIterations: 60 });
  expect(result).toMatchObject({ status: "optimal", x: [expect.closeTo(20, 4), expect.closeTo(0, 4)] });
  expect(starts(result)).toHaveLength(3);
  expect(result.attempts[0]).toMatchObject({ status: "iteration-limit", iterations: 20 });
});

test("and time, on a clock that ticks with each step", () => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const onIteration = () => {
    now += 1000;
  };
  const result = solve(valleyAndBowl, { starts: 3, timeLimit: 60, onIteration });
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(0, 8) });
  expect(result.attempts[0]).toMatchObject({ status: "time-limit", iterations: 20 });
});

test("among more starts than the budget can pay for, the first ones finish", () => {
  const bowl = { x0: [5, 1], objective: ([a, b]) => (a - 1) ** 2 + 3 * (a - b) ** 2 + 1 };
  const result = solve(bowl, { starts: 1000, maxIterations: 200 });
  expect(result).toMatchObject({ status: "optimal", iterations: 200, objective: expect.closeTo(1, 8) });
  expect(result.message).toMatch(/Only \d+ of the 1000 starts were tried/);
});

test("a limit is reported only once the whole of it is spent", () => {
  const valley = { ...valleyAndBowl, upper: [1.9, 2] };
  for (let maxIterations = 0; maxIterations < 400; maxIterations += 23) {
    const { status, iterations } = solve(valley, { starts: 4, maxIterations });
    expect(iterations).toBeLessThanOrEqual(maxIterations);
    if (status === "iteration-limit") expect(iterations).toBe(maxIterations);
  }
});

const rosenbrock = { x0: [-1.2, 1], objective: ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2 };

test("where no start finishes in its share, the best one goes on", () => {
  const result = solve(rosenbrock, { starts: 10, maxIterations: 100 });
  expect(result).toMatchObject({ status: "optimal", x: [expect.closeTo(1, 4), expect.closeTo(1, 4)] });
  expect(starts(result)).toHaveLength(10);
});

test("the status names what ended the solve, and not what ended the best start", () => {
  const onIteration = ({ iteration }) => iteration < 11;
  expect(solve(rosenbrock, { starts: 4, maxIterations: 40, onIteration }).status).toBe("stopped");
});

test("an error from a later start's callback passes through", () => {
  const error = new NlsdpError("too-large", "Of a solve inside the callback.");
  const objective = ([a]) => {
    if (a < 0) throw error;
    return (a - 1) ** 2;
  };
  expect(() => solve({ x0: [1], lower: [-9], upper: [2], objective }, { starts: 6 })).toThrow(error);
});

test("with no steps to spend, a start without a value still gives way to one that has", () => {
  const model = parseModel("variable x; minimize exp(x) - 2*x");
  const result = solveModel(model, { warmStart: { x: [1000] }, maxIterations: 0 });
  expect(result).toMatchObject({ status: "iteration-limit", x: [0], objective: 1 });
});
