import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { gridTruss } from "../../examples/truss/grid.mjs";
import { budgetOf } from "../../src/core/budget";
import { solveBy } from "../../src/driver/loop";
import { chooseMethod } from "../../src/driver/nonlinear/choose-method";
import { openNonlinear } from "../../src/driver/nonlinear/open";
import { parseModel, solveModel } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { toProgram } from "../../src/model/compile/problems";
import { solveModel as solveOn } from "../../src/solve/model";
import { withCompiled } from "../model/support";
import { kernels } from "../support/kernels";
import { fromEntries, gaussianSolve, jacobiEigenvalues } from "../support/matrix";
import { hangingChain, precisionMatrix, smallBlocks, steering } from "./models";

const TRUSS = readFileSync("examples/models/truss-buckling.nlsdp", "utf8");

/** Whether a truss is stiff enough and does not buckle, from its bars alone. */
function isSafe({ B, D, f, E }, volume) {
  const n = f.length;
  const assemble = (rows, weights) =>
    fromEntries(n, n, (i, j) => rows.reduce((sum, row, bar) => sum + E * weights[bar] * row[i] * row[j], 0));
  const along = (row, u) => row.reduce((sum, entry, i) => sum + entry * u[i], 0);
  const K = assemble(B, volume);
  const u = gaussianSolve(n, K, f);
  const geometric = assemble(
    D,
    B.map((row, bar) => volume[bar] * along(row, u)),
  );
  const whole = K.map((entry, at) => entry + geometric[at]);
  const least = Math.min(...jacobiEigenvalues(n, whole));
  return Math.min(...volume) >= 0 && along(f, u) <= 1 + 1e-9 && least >= -1e-12 * Math.max(...K);
}

/** Solves a model, and records each point at which f or one of its derivatives is asked for, and each iterate. */
function recorded(model, options = {}) {
  const [calls, steps] = [[], []];
  const watching = { ...options, onIteration: (info) => steps.push(info) };
  const spy = (owner, names) =>
    Object.fromEntries(
      names.map((name) => [
        name,
        (x, ...rest) => {
          if (rest[0] !== 0) calls.push([...x]);
          return owner[name](x, ...rest);
        },
      ]),
    );
  const result = withCompiled(wasmKernel, model, (compiled) => {
    const given = toProgram(compiled);
    const { factored } = given.structure;
    const structure = {
      ...given.structure,
      ...spy(given.structure, ["lagrangianGradient", "splitHessian"]),
      factored: factored && { ...factored, ...spy(factored, ["splitHessian"]) },
    };
    const program = { ...given, ...spy(given, ["objective", "gradient", "hessian"]), structure };
    const budget = budgetOf(watching);
    const search = openNonlinear(wasmKernel, program, model.startingPoint(), watching, budget, { chooseMethod });
    return wasmKernel.scope(() => solveBy(search, budget));
  });
  return { result, calls, steps };
}

function expectPathAlone({ status, stages }) {
  expect(status).toBe("optimal");
  expect(stages["path-following"]).toBeGreaterThan(0);
  expect(stages["algorithm-a"]).toBeUndefined();
}

describe("f is called only inside the set, every iterate is feasible, and the objective never rises", () => {
  function expectPromise({ result, calls, steps }, isFeasible) {
    expectPathAlone(result);
    const distinct = [...new Map(calls.map((x) => [x.join(), x])).values()];
    expect(distinct.length).toBeGreaterThanOrEqual(result.stages["path-following"]);
    expect(distinct.filter((x) => !isFeasible(x))).toEqual([]);
    const feasible = steps.slice(steps.findIndex(({ objective }) => objective !== null));
    expect(feasible.length).toBeGreaterThanOrEqual(result.stages["path-following"]);
    const called = new Set(distinct.map((x) => x.join()));
    for (const [i, { x, objective }] of feasible.entries()) {
      expect(called.has(x.join())).toBe(true);
      expect(objective).toBeLessThanOrEqual(feasible[Math.max(i - 1, 0)].objective);
    }
  }

  test("on a truss", () => {
    const data = gridTruss({ columns: 5, rows: 2 });
    expectPromise(recorded(parseModel(TRUSS, data)), (volume) => isSafe(data, volume));
  });

  test.each([3, 0.2, 0, -1])("on many small blocks, from a start at %d", (start) => {
    const n = 80;
    const run = recorded(smallBlocks(n, { start }).model);
    expectPromise(run, (x) => x.slice(0, n).every((p, i) => p > 0 && p * p * x[n + i] > 1));
    expect(run.result.stages.feasibility > 0).toBe(start < 1);
  });
});

describe.each(kernels)("on %s", (_, kernel) => {
  test.each([
    ["nonlinear equalities", () => steering(300)],
    ["small blocks", () => smallBlocks(200)],
    ["a matrix as the variable", () => precisionMatrix(40)],
  ])("the path alone solves a model with %s", (_, make) => {
    const { model, verify } = make();
    const result = solveOn(kernel, model);
    expectPathAlone(result);
    verify(result);
  });
});

test.each([
  [1e4, 1e-6],
  [1e-4, 1e6],
])("lengths in units of %d and costs in units of %d take about as many steps", (length, cost) => {
  for (const make of [steering, smallBlocks]) {
    const { model, verify } = make(200, { length, cost });
    const result = solveModel(model);
    expectPathAlone(result);
    verify(result);
    expect(result.iterations).toBeLessThan(2 * solveModel(make(200).model).iterations);
  }
});

test("a truss with factored derivatives is safe, and as light in other units", () => {
  const data = gridTruss({ columns: 7, rows: 4 });
  const result = solveModel(parseModel(TRUSS, data));
  expectPathAlone(result);
  expect(isSafe(data, result.values.volume)).toBe(true);
  expect(solveModel(parseModel(TRUSS, { ...data, E: 1e5 })).objective / result.objective).toBeCloseTo(1e-5, 7);
});

test.each([
  ["the equalities", steering(300), steering(300, { first: 1.01 })],
  ["the objective", smallBlocks(200), smallBlocks(200, { change: 0.01 })],
  ["the inequalities", smallBlocks(200), smallBlocks(200, { length: 1.01 })],
])("a warm start after a change of 1%% in %s saves a third of the steps", (_, first, { model, verify }) => {
  const warm = solveModel(model, { warmStart: solveModel(first.model) });
  expectPathAlone(warm);
  verify(warm);
  expect(warm.iterations).toBeLessThan((2 / 3) * solveModel(model).iterations);
});

test.each([
  ["iteration-limit", { maxIterations: 8 }],
  ["stopped", { onIteration: ({ iteration }) => iteration < 8 }],
])("a solve that ends as %s returns a usable design", (status, options) => {
  const data = gridTruss({ columns: 5, rows: 2 });
  const result = solveModel(parseModel(TRUSS, data), options);
  expect(result).toMatchObject({ status, feasible: true, iterations: 8 });
  expect(isSafe(data, result.values.volume)).toBe(true);
  expect(result.objective).toBeLessThan(10 * data.bars.length);
});

test("a truss that starts a million times too thin takes one step to become feasible", () => {
  const data = gridTruss({ columns: 5, rows: 3 });
  const result = solveModel(parseModel(TRUSS.replace("volume = 10", "volume = 1e-5"), data));
  expectPathAlone(result);
  expect(result.stages.feasibility).toBe(1);
  expect(isSafe(data, result.values.volume)).toBe(true);
});

test.each([41, 42, 43])(
  "a matrix of order %i whose equalities z·diag(Y) = 1 have rank one at the default start",
  (n) => {
    const text = "variable Y(n, n) symmetric\nvariable z\nminimize norm(z*Y - H, 'fro')^2\nz*diag(Y) == 1";
    const H = Array.from({ length: n }, (_, i) =>
      Array.from({ length: n }, (_, j) => 0.4 ** Math.abs(i - j) + +(i === j)),
    );
    const result = solveModel(parseModel(`${text}\neye(n) << Y << 10*eye(n)`, { n, H }));
    expectPathAlone(result);
    expect(result.objective).toBeCloseTo(n, 4);
    expect(result.iterations).toBeLessThan(30);
  },
);

describe("a model that is too large for Algorithm A", () => {
  const solve = (text) => solveModel(parseModel(`variable x(1200)\n${text}`));

  test("leaves a saddle", () => {
    const result = solve("minimize sum((x.^2 - 1).^2) + sum((x(2:end) - x(1:end-1)).^2)");
    expectPathAlone(result);
    expect(result.objective).toBeLessThan(600);
  });

  test("keeps fixed variables exactly, with equalities that repeat", () => {
    const result = solve("minimize sum(exp(x))\n2 <= x(1) <= 2\nsum(x) == 2\n2*sum(x) == 4");
    expectPathAlone(result);
    expect(result.x[0]).toBe(2);
    expect(result.objective).toBeCloseTo(1199 + Math.exp(2), 5);
  });

  test("meets equalities whose first linearisation conflicts with the bounds", () => {
    // The example of Wächter and Biegler (2000), 400 times over.
    const result = solve(`a = x(1:400)\nb = x(401:800)\nc = x(801:end)\nstart x = [-2*ones(400, 1); ones(800, 1)]
      minimize sum(a)\na.^2 - b == 1\na - c == 0.5\nx(401:end) >= 0`);
    expectPathAlone(result);
    expect(result.objective / 400).toBeCloseTo(1, 5);
  });

  test.each(["", "start x = (0:n)'/n"])(
    "hangs a slack chain, whose Jacobian has lost rank at the start: %s",
    (start) => {
      const { model, verify } = hangingChain(450, start);
      const result = solveModel(model);
      expectPathAlone(result);
      expect(result.iterations).toBeLessThan(200);
      verify(result);
    },
  );

  test("goes round an obstacle, where a step leaves variables that are zero but for rounding", () => {
    const result = solve(`a = x(1:600)\nb = x(601:end)\na(1) == -2\na(end) == 2\nb([1, end]) == 0
      minimize 599*(sum((a(2:end) - a(1:end-1)).^2) + sum((b(2:end) - b(1:end-1)).^2))\na.^2 + (b - 0.3).^2 >= 1`);
    expectPathAlone(result);
    expect(result.x.slice(0, 600).every((a, i) => Math.hypot(a, result.x[600 + i] - 0.3) >= 1)).toBe(true);
  });

  test("says when it is infeasible, or unbounded", () => {
    expect(solve("minimize sum(sin(x))\nx.^4 <= 1\nsum(x) >= 1300").status).toBe("infeasible");
    expect(solve("minimize sum(x) + sin(x(1))\nexp(x) <= 1").status).toBe("unbounded");
  });
});
