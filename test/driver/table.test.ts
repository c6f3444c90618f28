// Each row of the table, on a problem that is solved with it and not without it.
import { readFileSync } from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { seededRandom } from "../../src/core/random";
import { TABLE } from "../../src/driver/table";
import { parseModel, solve, solveModel, solveSdp } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { solveConic } from "../../src/solve/sdp";
import { plant, randomData } from "../kernel/planted";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const byText =
  (text, own = {}, data = {}) =>
  (options) =>
    solveModel(parseModel(text, data), { ...own, ...options });
const byCallbacks =
  (problem, own = {}) =>
  (options) =>
    solve(problem, { ...own, ...options });
const squares = ([a, b]) => a * a + 2 * b * b;

/** The result of the first text is the warm start of the second. */
const warmFrom = (first, second) => (options) => byText(second, { warmStart: byText(first)({}) })(options);

/** The least cost of a gain. With an invertible C that is the trace of the solution of Riccati's equation. */
const regulator = (plant) => `${plant}; n = size(A, 1); variable P(n, n) symmetric; variable K(1, n); minimize trace(P)
  P >> 0; F = A + B*K*C; F'*P + P*F + eye(n) + C'*K'*K*C << 0`;

/** Riccati's differential equation, run until it rests. */
function riccatiTrace(A, b) {
  let P = A.map((row) => row.map(() => 0));
  for (let step = 0; step < 50_000; step++) {
    const [X, Pb] = [P, P.map((row) => row.reduce((sum, entry, k) => sum + entry * b[k], 0))];
    const drift = (i, j) => A.reduce((sum, row, k) => sum + row[i] * X[k][j] + X[i][k] * row[j], Number(i === j));
    P = X.map((row, i) => row.map((entry, j) => entry + 5e-4 * (drift(i, j) + drift(j, i) - 2 * Pb[i] * Pb[j])));
  }
  return P.reduce((sum, row, i) => sum + row[i], 0);
}

const { uniform } = seededRandom(1);
const REGULAR = plant(uniform, randomData(uniform, { n: 8, shapes: [{ kind: "matrix", order: 5 }] }));

/** The sum of the entries puts the vector of ones in the null space of X. */
const BISECTION = `n = 40; variable X(n, n) symmetric; minimize trace(cos((1:n)'*(1:n))*X)
  diag(X) == 1; sum(X(:)) == 0; X >> 0`;

/** The least of x² − 2x + 3, with a basis up to x⁴ where one up to x would do. Y makes it too costly as written. */
const NESTED_FACES = `variable Q(5, 5) symmetric; variable t; variable Y(90, 90) symmetric
  maximize t + sum(Y(:))/90; diag(Y) == 1; Y >> 0; Q >> 0; p = [3 -2 1 0 0 0 0 0 0]
  Q(1, 1) == 3 - t
  for d = 1:8
    i = max(1, d - 3):min(5, d + 1)
    sum(Q(i + 5*(d + 1 - i))) == p(d + 1)
  end`;

/** It starts with all its joints in one point, where the Jacobian of the lengths is zero. */
const SLACK_CHAIN = `n = 60; variable x(n + 1); variable y(n + 1); minimize sum(y)/n
  x(1) == 0; y(1) == 0; x(end) == 1; y(end) == 0; (x(2:end) - x(1:end-1)).^2 + (y(2:end) - y(1:end-1)).^2 == (2/n)^2`;

/** The slopes of a hanging chain's links grow evenly, at the rate that makes it span 1. */
function meanHeight(n) {
  const angles = (rate) => list(n, (k) => Math.atan(rate * (k - (n - 1) / 2)));
  let [low, high] = [0, 1];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (angles(middle).reduce((span, angle) => span + (2 / n) * Math.cos(angle), 0) > 1) low = middle;
    else high = middle;
  }
  return angles(low).reduce((sum, angle, k) => sum + (n - k) * (2 / n) * Math.sin(angle), 0) / n;
}

const twoWells = { x0: [1], lower: [-2], upper: [2], objective: ([a]) => (a * a - 1) ** 2 - (a ** 3 - 3 * a) / 8 };
/** The valley from the given start is long, and the bounds leave the other starts no better one. */
const valley = {
  x0: [-1.2, 1],
  objective: ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2,
  constraints: [([a]) => (Math.abs(a) > 1.25 ? NaN : -1)],
};

/** By row: a solve, and its minimum or its status. */
// biome-ignore format: one problem a line
const NEEDS = {
  "feasible point": [byText("variable x; minimize x; x <= -1"), "unbounded"],
  "cold start": [(options) => solveConic(wasmKernel, REGULAR.program, { ...options, warmStart: { x: REGULAR.program.c.map(() => 1e6) } }), REGULAR.optimum],
  "damped start": [byText("variable X(3, 3) symmetric; v = [1; 2; 1000]; minimize v'*X*v; X >> 0; X(1, 2) == 1000"), 0],
  "facial reduction": [byText(BISECTION, { tolerance: 1e-8 }), "optimal"],
  "without faces": [byText(NESTED_FACES), 2 + 90],
  "as written": [byText("variable X(16, 16) symmetric; minimize sum(diag(X, 1)); diag(X) == 1; X(1, 2) == 1; X(3, 4) == -1; X >> 0", { tolerance: 1e-9 }), -13],
  "equalities alone": [byText("variable x(2); minimize sum(x); -1e20 <= x <= 1e20; sum(x) == 1; 2*sum(x) == 2.02"), "infeasible"],
  "further start": [(options) => solveSdp({ c: [-1], blocks: [{ constant: [1, -1e12], coefficients: [[-1, 1]] }] }, options), -1e12],
  "cold-start": [warmFrom(regulator("A = [-2 1; -3 -3]; B = [-2; -1]; C = eye(2)"), regulator("A = [4 2; -1 0]; B = [-2; -1]; C = eye(2)")), riccatiTrace([[4, 2], [-1, 0]], [-2, -1])],
  penalty: [byText(SLACK_CHAIN, { starts: 1, maxIterations: 100 }), meanHeight(60)],
  "weak-damping": [byText(regulator("A = [0 -4; -1 2]; B = [2; -1]; C = [0 1; -1 -1]"), { starts: 1, maxIterations: 200 }), riccatiTrace([[0, -4], [-1, 2]], [2, -1])],
  "algorithm-a": [byText(regulator("A = [0 -2 4; -1 -7 -5; 0 0 -4]; B = [-5; -2; 0]; C = [0 1 -2; -1 0 0; 1 -1 0]")), riccatiTrace([[0, -2, 4], [-1, -7, -5], [0, 0, -4]], [-5, -2, 0])],
  "second-differences": [byCallbacks({ x0: [-1.2, 1], objective: ([a, b]) => 1e7 * (b - a * a) ** 2 + (1 - a) ** 2 }), 0],
  restart: [byCallbacks({ x0: [1e15, 1], objective: ([a, b]) => a + b, constraints: [([a, b]) => [[-a, 1], [1, -b]]] }), 2],
  restoration: [byCallbacks({ x0: [1, 0, 1, -1, -1], objective: ([a, , c]) => a + c, constraints: [([a, b, c]) => [[-a, -b], [-b, -c]]], equalities: [([a, b, c, k, l]) => [2 * b * k + 1 + k * k, a + b * l + c * k + k * l, 2 * (b + c * l) + 1 + l * l]] }), 2 * Math.sqrt(3)],
  "schur-complement": [byText("F = [-1 2; 2 -3]; variable K(1, 2); variable P(2, 2) symmetric; start P = eye(2); M = F + [1; 1]*K; [P M'; M inv(P)] >> 0", { starts: 1 }), 0],
  saddle: [byText("variable x(2); minimize x(1)^2 + (x(2)^2 - 1)^2"), 0],
  perturbation: [byText("variable a nonnegative; variable b nonnegative; minimize (a - 2)^2 + b^2; (a - 2*b)^2 <= a*b", { starts: 1 }), 4 / 17],
  "expanding-search": [byCallbacks({ x0: [0, 0], objective: ([a, b]) => (a * a + b * b) / 800, constraints: [([a, b]) => Math.exp(40) - Math.exp(a + b)] }), 1],
  "other-start": [byText("variable x; minimize x^2 + 1/x^2 + sin(x - 1)^2"), 2],
  "random-start": [byCallbacks(twoWells, { starts: 8 }), -0.25],
  resume: [byCallbacks(valley, { starts: 4, maxIterations: 80 }), 0],
  "conic form": [warmFrom("variable x(2); minimize sum(x); x'*x <= 1; x(1) >= -3", "variable x(2); minimize x(2); x(1)^2 <= 1; x(1) >= 0"), "unbounded"],
  "smooth form": [byText("variable x(2); minimize sum(1./x); x >= 0; sum(x) <= 1e10"), 4e-10],
};

const isSolved = ({ status, objective, ray }, wanted) =>
  typeof wanted === "string"
    ? status === wanted && (status !== "unbounded" || ray !== undefined)
    : status === "optimal" && Math.abs(objective - wanted) <= 1e-5 * (Math.abs(wanted) || 1);

afterEach(() => vi.restoreAllMocks());

// The rows of a design have their tests in test/control/attempts.test.ts.
describe.each(TABLE.filter(({ on }) => on !== "design").map((row) => [row.name, row]))("%s", (name, row) => {
  const [run, wanted] = NEEDS[name];

  test("solves its problem", () => {
    const lines = [];
    const result = run({ verbose: (line) => lines.push(line) });
    expect(isSolved(result, wanted), `${result.status} at ${result.objective}, not ${wanted}`).toBe(true);
    expect(result.attempts.reduce((sum, attempt) => sum + attempt.iterations, 0)).toBe(result.iterations);
    expect(lines.join("\n")).toMatch(new RegExp(`^attempt \\d+: ${name}$`, "m"));
  });

  test("which is not solved without it", () => {
    vi.spyOn(row, "applies").mockReturnValue(false);
    let result = {};
    try {
      result = run({});
    } catch (error) {
      expect(error.code).toBe("not-finite");
    }
    expect(isSolved(result, wanted)).toBe(false);
  });
});

test("a conic solve whose further attempts are cut short has not stalled", () => {
  const run = NEEDS["further start"][0];
  const [first] = run({}).attempts;
  expect(first.status).toBe("stalled");
  expect(run({ maxIterations: first.iterations + 1 }).status).toBe("iteration-limit");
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

test("the manual lists the rows, in their order", () => {
  const listed = [...readFileSync("docs/attempts.md", "utf8").matchAll(/^\| `(.*?)`/gm)].map(([, name]) => name);
  expect(listed).toEqual(TABLE.map(({ name }) => name));
});
