// Problems at the edges of what the method assumes. Each is solved with and without derivatives.
import { describe, expect, test } from "vitest";
import { solve } from "../../src/index";
import { disc, guarded, overDisc, rosenbrock, withDerivatives } from "./support";

const { sqrt, exp, log } = Math;
const linear = { ...overDisc, gradient: undefined };
const bowl = ([a, b]) => (a - 1) ** 2 + (b - 2) ** 2;
const turned = (x) => {
  const [c, s] = [0.6, 0.8];
  const g = 1 - x[0] * x[0] - x[1] * x[1];
  return [
    [-g * c * c, -g * c * s],
    [-g * c * s, -g * s * s],
  ];
};

// biome-ignore format: one problem a line
const solvable = {
  "a repeated constraint": [{ ...linear, constraints: [disc, disc] }, -5],
  "a row of zeros": [{ ...linear, constraints: [disc, () => [[0, 0], [0, -1]], () => 0, () => []] }, -5],
  "a variable that nothing uses": [{ ...linear, x0: [0, 0, 7] }, -5],
  "a fixed variable": [{ ...linear, x0: [0.3, 0], lower: [0, -9], upper: [0, 9] }, -4],
  "every variable fixed": [{ ...linear, lower: [0.5, 0], upper: [0.5, 0] }, 1.5],
  "repeated linear equalities": [{ ...linear, x0: [0.9, 0], linearEqualities: { A: [[1, -1], [-2, 2], [0, 0]], b: [0, 0, 0] } }, -7 / sqrt(2)],
  "equalities that fix the point": [{ ...linear, linearEqualities: { A: [[1, 1], [1, -1]], b: [0.5, 0.1] } }, 1.7],
  "a repeated nonlinear equality": [{ x0: [2, 0], objective: linear.objective, equalities: [([a, b]) => [a * a + b * b - 1, 2 - 2 * a * a - 2 * b * b]] }, -5],
  "a Lyapunov equation, which f leads away from": [{ x0: [1, 0, 1, -1, -1], objective: ([a, , c]) => a + c, constraints: [([a, b, c]) => [[-a, -b], [-b, -c]]], equalities: [([a, b, c, k, l]) => [2 * b * k + 1 + k * k, a + b * l + c * k + k * l, 2 * (b + c * l) + 1 + l * l]] }, 2 * sqrt(3)],
  "a start at the optimum": [{ ...linear, x0: [-0.6, -0.8] }, -5],
  "a start at an unconstrained optimum": [{ x0: [0.1 + 0.2, 2], objective: ([a, b]) => (a - 0.3) ** 2 + (b - 2) ** 2 }, 0],
  "a start at a corner": [{ x0: [0, 0], objective: bowl, constraints: [([a, b]) => [a - 1.1 * b, b - 1.1 * a]] }, 0.81 / 2.21],
  "an optimum at a sharp corner": [{ x0: [1, 1], objective: ([a, b]) => exp(a + b), constraints: [([a, b]) => [a - 1.01 * b, b - 1.01 * a]] }, 1],
  "an optimum at the tip of the cone": [{ x0: [2, 1, 3], objective: ([a, b, c]) => a + b + c + a * c, constraints: [([a, b, c]) => [[-a, -b], [-b, -c]]] }, 0],
  "a start at a saddle": [{ x0: [0, 0], objective: ([a, b]) => a * b, constraints: [disc] }, -0.5],
  "a start at a flat corner": [{ x0: [0, 0, 0], objective: ([a, b, c]) => -a * b * c, constraints: [([a, b, c]) => a + b + c - 3], lower: [0, 0, 0] }, -1],
  "a start where the violation is stationary": [{ x0: [0, 0], objective: ([a, b]) => a * a + 2 * b * b, constraints: [([a, b]) => 1 - a * a - b * b] }, 1],
  "a start that is nearly zero": [{ ...linear, x0: [1e-13, -1e-17] }, -5],
  "a tiny start with nothing to give a scale": [{ x0: [1e-12, 1e-12], objective: ([a, b]) => -a * b, constraints: [([a, b]) => a + b - 2], lower: [0, 0] }, -1],
  "a start far outside": [{ ...linear, x0: [1e8, -3e7] }, -5],
  "a start far outside a curved set": [{ ...linear, x0: [1e5, -3e4], constraints: [([a, b]) => a * a + b * b - 1] }, -5],
  "a first objective of 1e11": [{ x0: [25, -20], objective: ([a, b]) => exp(a) - a + exp(-b) + b + (a - b) ** 2 }, 2],
  "a first objective of 1e24": [{ x0: [1e6, -1e6], objective: ([a, b]) => a ** 4 + b ** 4 + (a - 3) ** 2 + (b + 3) ** 2 }, 10],
  "a large constant in the objective": [{ ...linear, objective: (x) => 1e6 + linear.objective(x) }, 1e6 - 5, 1e-4],
  "a constant objective": [{ ...linear, x0: [3, 3], objective: () => 7 }, 7],
  "a flat minimum at zero": [{ x0: [1, -2], objective: ([a, b]) => a ** 4 + (a + b) ** 4 }, 0],
  "a flat minimum above zero": [{ x0: [1, -2], objective: ([a, b]) => 1 + a ** 4 + (a + b) ** 2 }, 1],
  "a minimum of zero by cancellation": [{ x0: [5, 0], objective: ([a, b]) => a * a - 2.2 * a + 1.21 + b * b - 6 * b + 9 }, 0],
  "a first step that lands beside a singularity": [{ x0: [50], objective: ([a]) => a - 2 * sqrt(a), lower: [1e-13] }, -1],
  "a curved valley": [rosenbrock, 0],
  "one term a million times the other": [{ x0: [1, 5], objective: ([a, b]) => 1e6 * a + (b - 1) ** 2, lower: [0, -Infinity] }, 0],
  "immense bounds": [{ ...linear, lower: [-1e20, -1e20], upper: [1e20, 1e20] }, -5],
  "an immense inactive constraint": [{ ...rosenbrock, constraints: [([a, b]) => a + b - 1e12] }, 0],
  "rows of very different sizes": [{ ...linear, constraints: [([a, b]) => [[-1e12, 0, -a], [0, -1, -b * 1e-6], [-a, -b * 1e-6, -1e-12]]] }, -5],
  "a very thin set": [{ x0: [0, 0], objective: bowl, constraints: [([a, b]) => [a - b - 1e-7, b - a - 1e-7]] }, 0.5],
  "a constraint that is NaN far away": [{ ...linear, constraints: [([a, b]) => 1 - sqrt(2 - a * a - b * b)] }, -5],
  "an objective that is NaN far away": [{ x0: [5, 0.01], objective: ([a, b]) => a - log(a) + b - log(b) }, 2],
};

// These hold to rounding only, so their objectives are not guarded.
// biome-ignore format: one problem a line
const withoutInterior = {
  "an equality as two inequalities": [{ x0: [0, 0], objective: bowl, constraints: [([a, b]) => a - b, ([a, b]) => 3 * (b - a)] }, 0.5],
  "the same from outside, in a disc": [{ ...linear, x0: [2, 0], constraints: [disc, ([a, b]) => [a - b - 0.2, 0.2 + b - a]] }, -5],
  "three inequalities that meet in a line": [{ x0: [1, 2, 3], objective: ([a, b, c]) => (a - 1) ** 2 + b + (c - 2) ** 2, constraints: [([a, b]) => [-a, -b, a + b]] }, 1],
  "a bound and a constraint that meet": [{ x0: [0, 0], objective: bowl, constraints: [([a]) => a - 0.3], lower: [0.3, -Infinity] }, 0.49],
  "bounds that meet an equality": [{ x0: [1, 1, 0], objective: ([a, b, c]) => a - b + (c - 1) ** 2, lower: [0, 0, -9], linearEqualities: { A: [[1, 1, 0]], b: [0] } }, 0],
  "a circle as two inequalities": [{ ...linear, x0: [1, 0], constraints: [([a, b]) => [a * a + b * b - 1, 1 - a * a - b * b]] }, -5],
  "two inequalities inside one matrix": [{ x0: [1, 0], objective: bowl, constraints: [([a, b]) => [[a - b, 0], [0, b - a]]] }, 0.5],
  "a matrix with a constant null vector": [{ ...linear, constraints: [turned] }, -5],
  "a constant singular matrix": [{ ...linear, constraints: [disc, () => [[-1, 1], [1, -1]]] }, -5],
};

describe.each([0, 1])("with derivatives of order %i", (order) => {
  const solves = (problem, optimum, accuracy = 1e-6 * (1 + Math.abs(optimum))) => {
    const result = solve(problem);
    expect(result.status, result.message).toMatch(order === 0 ? /optimal/ : /^optimal/);
    expect(result.feasible).toBe(true);
    expect(Math.abs(result.objective - optimum)).toBeLessThan(accuracy);
    expect(result.residuals.violation).toBeLessThan(1e-9);
    expect(result.iterations).toBeLessThan(250);
  };

  test.each(Object.entries(solvable))("%s", (_, [problem, ...expected]) => {
    solves(guarded(withDerivatives(problem, order)), ...expected);
  });

  test.each(Object.entries(withoutInterior))("%s", (_, [problem, ...expected]) => {
    solves(withDerivatives(problem, order), ...expected);
  });

  // biome-ignore format: one problem a line
  test.each([
    ["a line", { ...linear, constraints: [([a]) => -a] }],
    ["a tilted strip", { x0: [0, 0], objective: ([a, b]) => -a - b, constraints: [([a, b]) => (0.3 * a - 0.7 * b) ** 2 - 1] }],
    ["a parabola", { x0: [0, 1], objective: ([a]) => -a, constraints: [([a, b]) => a * a - b] }],
    ["a concave objective", { x0: [1, 1], objective: ([a, b]) => 1e-8 * (b * b - a * a) }],
    ["a logarithm", { x0: [1], objective: ([a]) => -log(a) }],
    ["an exponential", { x0: [1], objective: ([a]) => -exp(a) }],
  ])("unbounded along %s", (_, problem) => {
    const result = solve(guarded(withDerivatives(problem, order)));
    expect(result).toMatchObject({ status: "unbounded", feasible: true });
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  // biome-ignore format: one problem a line
  test.each([
    ["two sets apart", { constraints: [disc, ([a]) => 20 - 10 * a] }, /constraints\[\d\] is violated most, by \d/],
    ["sets that miss by a hair", { constraints: [disc, ([a]) => 1 + 1e-6 - a] }, /constraints\[\d\]/],
    ["a constant", { constraints: [disc, () => 1e-8] }, /constraints\[1\] is violated most, by 1e-8/],
    ["a positive minimum", { x0: [3, 1], constraints: [([a, b]) => a * a + b * b + 1] }, /constraints\[0\] is violated most, by 1\b/],
    ["a bound", { lower: [2, 0] }, /constraints\[0\]/],
    ["contradictory equalities", { linearEqualities: { A: [[1, 1], [1, 1]], b: [0, 1] } }, /linear equalities/],
    ["an equality outside the bounds", { lower: [0, 0], linearEqualities: { A: [[1, 1]], b: [-1] } }, /linear equalities/],
    ["a nonlinear equality outside the set", { equalities: [([a, b]) => (a - 3) ** 2 + b * b - 1] }, /equalities\[0\] is violated most, by 3\b/],
    ["an equality with no root", { x0: [0.5, 0.1], equalities: [([a, b]) => a * a + b * b + 1] }, /equalities\[0\]/],
  ])("infeasible by %s", (_, changes, message) => {
    const result = solve(guarded(withDerivatives({ ...linear, ...changes }, order)));
    expect(result, result.message).toMatchObject({ status: "infeasible", feasible: false });
    expect(result.message).toMatch(message);
    expect(result.residuals.violation).toBeGreaterThan(0);
    expect(JSON.stringify(result)).not.toMatch(/null,null|\[null/);
  });
});

// biome-ignore format: one problem a line
describe.each([
  ["a quartic", { x0: [1e10, -1e9], objective: ([a, b]) => (a - 1) ** 2 + (b - 2) ** 4 + 3 }, 3],
  ["a hyperbola", { x0: [1e15, 1], objective: ([a, b]) => a * a + b * b, constraints: [([a, b]) => 1 - a * b] }, 2],
  ["a matrix", { x0: [1e12, 1e12], objective: ([a, b]) => a + b, constraints: [([a, b]) => [[-a, 1], [1, -b]]] }, 2],
  ["a pole", { x0: [1], objective: ([a]) => a / 1e-14 + 1e-14 / a, lower: [1e-30] }, 2],
  ["a true zero", rosenbrock, 0],
])("a minimum far below the start: %s", (_, problem, minimum) => {
  test.each([1e-8, 1, 1e8])("with f times %d", (scale) => {
    const { status, x } = solve(guarded({ ...problem, objective: (at) => scale * problem.objective(at) }));
    expect(status).toBe("optimal");
    expect(problem.objective(x)).toBeCloseTo(minimum, 5);
  });
});

test("an equality that the bounds rule out is infeasible, also from the nearest corner", () => {
  const result = solve({ x0: [1, 1], objective: bowl, equalities: [([a, b]) => a * a + b * b - 1], lower: [1, 1] });
  expect(result).toMatchObject({ status: "infeasible", feasible: false, x: [1, 1] });
});

test("a feasible start comes back after one call of f when the time is already up", () => {
  let calls = 0;
  const objective = (x) => {
    calls++;
    return bowl(x);
  };
  const result = solve({ x0: [0, 0], objective, constraints: [disc] }, { timeLimit: 1e-12 });
  expect(result).toMatchObject({ status: "time-limit", feasible: true, x: [0, 0], objective: 5 });
  expect(calls).toBe(1);
});

test.each([
  ["a plane", [1, 1], ([a, b]) => 2e12 - a - b, 1e12],
  ["a quartic", [1, 1], ([a, b]) => 1e12 - (a * b) ** 2, 1e3],
  ["an exponential", [0, 0], ([a, b]) => exp(30) - exp(a + b), 15],
])("a set far beyond a plateau of the violation is found: %s", (_, x0, constraint, entry) => {
  for (const kind of ["constraints", "equalities"]) {
    const { status, x } = solve(guarded({ x0, objective: ([a, b]) => a * a + b * b, [kind]: [constraint] }));
    expect(status).toBe("optimal");
    for (const found of x) expect(Math.abs(found) / entry).toBeCloseTo(1, 5);
  }
});

test("a flat minimum of zero in large units is not chased for long", () => {
  const powell = ([a, b, c, d]) => (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4;
  const { status, x, iterations } = solve({ x0: [3, -1, 0, 1], objective: (at) => 1e8 * powell(at) });
  expect(status).toBe("optimal");
  expect(powell(x)).toBeLessThan(1e-15);
  expect(iterations).toBeLessThan(150);
});
