// Recomputes the residuals from the formulas of docs/api.md, with arithmetic of its own.
import { expect, test } from "vitest";
import { budgetOf } from "../../src/core/budget";
import { judge } from "../../src/driver/verdict/nonlinear/verdict";
import { parseModel, solve, solveModel } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { readProblem } from "../../src/program/callback-problem";
import { zeroMultipliers } from "../../src/program/estimate";
import { hockSchittkowski } from "../ssdp/hock-schittkowski";
import { overDisc, rosenbrock, withDerivatives } from "../ssdp/support";

const { abs, max, min, sqrt } = Math;
const sum = (list) => list.reduce((a, b) => a + b, 0);
const size = (a, b) => min(max(min(a, b), 1e-3 * max(a, b)), 100 * max(a, 1));
const clamp = (value) => min(max(value, 1e-16), 1e-6);
const products = (a, b) => [a].flat(2).map((entry, k) => entry * [b].flat(2)[k]);

function firstOrder(problem, { x, multipliers, equalityMultipliers = [], boundMultipliers }) {
  const { lower = x.map(() => 0), upper = x.map(() => 0) } = boundMultipliers ?? {};
  const [f, g] = [problem.objective(x), problem.gradient(x)];
  const functions = [...problem.constraints, ...problem.equalities];
  const weights = [...multipliers, ...equalityMultipliers];
  const partials = functions.map((fn) => fn.partials(x));
  const terms = x.map((_, i) => [g[i], upper[i] - lower[i], ...weights.flatMap((M, j) => products(partials[j][i], M))]);
  const [r, T] = [terms.map(sum), terms.map((list) => sum(list.map(abs)))];
  const lengths = x.map((entry) => max(abs(entry), 1));
  const R = sum(g.map((slope, i) => abs(slope) * lengths[i]));
  const S = sum(g.map((slope, i) => abs(slope) * (abs(x[i]) + 1e-3)));
  const e = x.map(
    (_, i) => ((abs(r[i]) + 1e-14 * T[i]) * lengths[i]) / max(min(T[i] * lengths[i], R), size(abs(f), S)),
  );
  const gap =
    abs(sum(problem.constraints.flatMap((G, j) => products(G.value(x), multipliers[j])))) +
    sum(problem.equalities.flatMap((h, j) => products(h.value(x), equalityMultipliers[j])).map(abs)) +
    sum(
      x.map(
        (entry, i) =>
          (lower[i] && lower[i] * (entry - problem.lower[i])) + (upper[i] && upper[i] * (problem.upper[i] - entry)),
      ),
    );
  const complementarity =
    gap <= clamp(1e-13 * max(R, sum(products(T, x).map(abs)))) ? 0 : gap / size(abs(f), sum(products(g, x).map(abs)));
  return { stationarity: max(...e), complementarity, r, e, f };
}

test.each([overDisc, ...[43, 71, 100, 113].flatMap((number) => hockSchittkowski[number] ?? [])])(
  "the first-order residuals are those of the manual, at every stage of a solve: %#",
  ({ optimum: _, ...plain }) => {
    const problem = withDerivatives(plain, 1);
    const last = solve(problem);
    expect(last.status).toBe("optimal");
    for (let maxIterations = 1; maxIterations <= last.iterations; maxIterations++) {
      const result = solve(problem, { maxIterations });
      if (!result.feasible) continue;
      const { stationarity, complementarity } = firstOrder(problem, result);
      expect(result.residuals.complementarity).toBeCloseTo(complementarity, 10);
      if (stationarity <= 1e-6) expect(result.residuals.stationarity).toBeCloseTo(stationarity, 10);
      else expect(result.residuals.stationarity).toBeLessThanOrEqual(stationarity * (1 + 1e-6));
      const isWithin = max(result.residuals.stationarity, complementarity) <= 1e-6;
      expect(result.status).toBe(isWithin ? "optimal" : "iteration-limit");
    }
  },
);

test.each([1e-3, 1e-5, 1e-7])("Newton's gain is that of the manual, %d from a minimum", (distance) => {
  const x = [1 + distance, 1 + 2 * distance];
  const problem = withDerivatives({ x0: x, objective: (at) => 1 + rosenbrock.objective(at) }, 2);
  const result = solve(problem, { maxIterations: 0 });
  const { r, e, f } = firstOrder(problem, result);
  const [[a, b], [, c]] = problem.hessian(x, [], []);
  const [p, q] = r.map((entry, i) => (e[i] > 1e-6 ? entry : 0));
  const gain = (c * p * p - 2 * b * p * q + a * q * q) / (a * c - b * b);
  const K = abs(a * x[0] * x[0]) + 2 * abs(b * x[0] * x[1]) + abs(c * x[1] * x[1]);
  const stationarity = sqrt(gain / (100 * abs(f) + min(1e-8 * K, 1e6)));
  expect(result.residuals.stationarity / max(stationarity, ...e.filter((error) => error <= 1e-6))).toBeCloseTo(1, 3);
  expect(result.status === "optimal").toBe(stationarity <= 1e-6);
});

const statusOf = (problem, x, changes, more = {}) => {
  const { program } = readProblem(withDerivatives({ ...problem, x0: x }, 2));
  const multipliers = zeroMultipliers(program);
  for (const [part, values] of Object.entries(changes)) multipliers[part].set(values);
  const context = { kernel: wasmKernel, budget: budgetOf({}), tolerance: 1e-6 };
  return judge(context, program, { x: Float64Array.from(x), multipliers, reason: "converged", ...more }).status;
};

test("huge multipliers do not make a point pass", () => {
  const circle = ([a, b]) => a * a + b * b - 1;
  const twice = { objective: ([a, b]) => 3 * a + 4 * b, equalities: [circle, circle] };
  expect(statusOf(twice, [-0.6, -0.8], { equalities: [1, 1.5] })).toBe("optimal");
  for (const huge of [1e4, 1e8, 1e16]) {
    expect(statusOf(twice, [-0.8, -0.6], { equalities: [huge, 2.4 - huge] })).toBe("stalled");
  }
});

test("a multiplier of the wrong sign does not", () => {
  const problem = { objective: ([a]) => a, constraints: [([a]) => a - 1] };
  expect(statusOf(problem, [1], { inequalities: [-1] })).toBe("stalled");
});

test("infeasible needs a certificate, whatever the method says", () => {
  const problem = { objective: ([a]) => a, constraints: [([a]) => [a - 1, 2 - a]] };
  const outside = { isOutside: true };
  expect(statusOf(problem, [1.5], { inequalities: [1, 1] }, outside)).toBe("infeasible");
  expect(statusOf(problem, [1.5], { inequalities: [1, 0.5] }, outside)).toBe("stalled");
  expect(statusOf(problem, [1.5], { inequalities: [1, 1] }, { ...outside, reason: "stopped" })).toBe("stopped");
});

test("a large curvature across a variable that has none of its own does not hide a slope", () => {
  const problem = { objective: ([a, b]) => 1 + (b - 1) ** 2 + 1e6 * a * b };
  expect(statusOf(problem, [0, 0], {})).toBe("stalled");
});

test.each([0, 1])(
  "a curvature that is immense only at the edge of a domain does not hide a slope: %i + t·log t",
  (c) => {
    const entropy = {
      x0: [0.5 + 1e-15],
      lower: [0.5],
      objective: ([y]) => c + (2 * y - 1) * Math.log(2 * y - 1),
      gradient: ([y]) => [2 * Math.log(2 * y - 1) + 2],
      hessian: ([y]) => [[4 / (2 * y - 1)]],
    };
    expect(solve(entropy, { maxIterations: 0 }).status).toBe("iteration-limit");
    const model = parseModel("variable y\nminimize c + (2*y - 1)*log(2*y - 1)\n0.3 <= y <= 2.5", { c });
    for (const result of [solve(entropy), solveModel(model)]) {
      expect(result.status).toBe("optimal");
      expect(result.objective).toBeCloseTo(c - 1 / Math.E, 9);
    }
  },
);

test("the slope by a pole excuses no gap, but the edge of a root is a minimum", () => {
  expect(solveModel(parseModel("variable x\nminimize log(x - 0.3)")).status).toBe("stalled");
  const root = solveModel(parseModel("variable x\nminimize sqrt(x - 0.3)"));
  expect(root.status).toBe("optimal");
  expect(root.values.x).toBeCloseTo(0.3, 10);
});

test("the slope at the edge of a root excuses none in another variable", () => {
  const text = "variable x\nvariable y\nminimize 0.12*x + 1.9*log(1 + (0.3 - x)^2) + 1.2*sqrt(1700*y + 0.2)";
  const { status, values } = solveModel(parseModel(`${text}\n-3 <= x <= 3\n-0.003 <= y <= 0.003`));
  expect(status).toBe("optimal");
  expect(0.12 - (3.8 * (0.3 - values.x)) / (1 + (0.3 - values.x) ** 2)).toBeCloseTo(0, 4);
});

test("a run goes on while each step gains more than the last, however little that is", () => {
  const text = "variable x(2)\nvariable y\nminimize norm(x - 1e6*[1; 2])/1e6 + cos(y)\nnorm(x, 1) <= 1e6";
  const result = solveModel(parseModel(text));
  expect(result.status).toBe("optimal");
  expect(result.objective).toBeCloseTo(Math.SQRT2 - 1, 6);
});

test.each(["1", "inf"])(
  "a perfect fit in the %s-norm is optimal, though its gap is the rounding of large data",
  (p) => {
    const t = Array.from({ length: 12 }, (_, i) => (i + 1) / 4);
    for (const b of [0.6, 0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.4]) {
      const y = t.map((time) => 1000 * (1.2 * Math.exp(-b * time) + 0.3));
      const text = `variable v(3)\nstart v = [1; 1; 0]\nminimize norm(1000*(v(1)*exp(-v(2)*t) + v(3)) - y, ${p})`;
      const { status, values } = solveModel(parseModel(text, { t, y }));
      expect(status).toBe("optimal");
      expect(values.v[1]).toBeCloseTo(b, 8);
    }
  },
);

test("a domain that the bounds rule out is named, though the other constraints have no value there", () => {
  const result = solveModel(parseModel("variable x\nminimize cos(x)\n-3 <= x <= 3\n(x - 4)^1.5 + x^4 <= 2"));
  expect(result.status).toBe("infeasible");
  expect(result.message).toContain("the domain of a fractional power");
});
