// Each row of the table, on a problem that needs it.
import { expect, test } from "vitest";
import { TABLE } from "../../src/driver/table";
import { parseModel, solve, solveModel } from "../../src/index";

const byText = (text) => (options) => solveModel(parseModel(text), options);
const byCallbacks = (problem) => (options) => solve(problem, options);
const squares = ([a, b]) => a * a + 2 * b * b;

// biome-ignore format: one problem a line
const NEEDS = {
  "second-differences": [byCallbacks({ x0: [-1.2, 1], objective: ([a, b]) => 1e7 * (b - a * a) ** 2 + (1 - a) ** 2 }), 0],
  restart: [byCallbacks({ x0: [1e15, 1], objective: ([a, b]) => a * a + b * b, constraints: [([a, b]) => 1 - a * b] }), 2],
  restoration: [byCallbacks({ x0: [1, 0, 1, -1, -1], objective: ([a, , c]) => a + c, constraints: [([a, b, c]) => [[-a, -b], [-b, -c]]], equalities: [([a, b, c, k, l]) => [2 * b * k + 1 + k * k, a + b * l + c * k + k * l, 2 * (b + c * l) + 1 + l * l]] }), 2 * Math.sqrt(3)],
  "schur-complement": [byText("F = [-1 2; 2 -3]; variable K(1, 2); variable P(2, 2) symmetric; start P = eye(2); M = F + [1; 1]*K; [P M'; M inv(P)] >> 0"), 0],
  saddle: [byText("variable x(2); minimize x(1)^2 + (x(2)^2 - 1)^2"), 0],
  perturbation: [byCallbacks({ x0: [0, 0], objective: squares, constraints: [([a, b]) => 1 - a * a - b * b] }), 1],
  "expanding-search": [byCallbacks({ x0: [0, 0], objective: ([a, b]) => (a * a + b * b) / 800, constraints: [([a, b]) => Math.exp(40) - Math.exp(a + b)] }), 1],
  "other-start": [byText("variable x; minimize x^2 + 1/x^2 + sin(x - 1)^2"), 2],
};

test.each(TABLE.map(({ name }) => name))("%s", (name) => {
  const [run, minimum] = NEEDS[name];
  const lines = [];
  const { status, objective, attempts, iterations } = run({ verbose: (line) => lines.push(line) });
  expect([status, objective]).toEqual(["optimal", expect.closeTo(minimum, 5)]);
  expect(attempts[0].name).toBe("start");
  expect(attempts.map((attempt) => attempt.name)).toContain(name);
  expect(attempts.reduce((sum, attempt) => sum + attempt.iterations, 0)).toBe(iterations);
  expect(lines.join("\n")).toMatch(new RegExp(`^attempt \\d: ${name}$`, "m"));
});

test("a plain problem takes one attempt", () => {
  expect(solve({ x0: [1, 1], objective: squares }).attempts).toEqual([
    { name: "start", status: "optimal", iterations: expect.any(Number) },
  ]);
});

test("the watchdog follows a curved valley, and shows no point at which f has risen", () => {
  const seen = [];
  const model = parseModel("variable a; variable b; start a = -1.2; start b = 1; minimize 1e8*(b - a^2)^2 + (1 - a)^2");
  const { status, values, iterations } = solveModel(model, {
    onIteration: ({ objective }) => void seen.push(objective),
  });
  expect([status, values.a]).toEqual(["optimal", expect.closeTo(1, 5)]);
  expect(iterations).toBeLessThan(300);
  expect(seen).toEqual(seen.toSorted((a, b) => b - a));
  for (let maxIterations = 20; maxIterations < 40; maxIterations++) {
    let last = NaN;
    const cut = solveModel(model, { maxIterations, onIteration: ({ objective }) => (last = objective) });
    expect(cut.objective).toBe(last);
  }
});
