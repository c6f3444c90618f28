import { describe, expect, it } from "vitest";
import { SECOND_ORDER } from "../../src/cones/second-order";
import { fromDense } from "../../src/core/sparse";
import { judge } from "../../src/driver/verdict/conic/verdict";
import { parseModel } from "../../src/model/language/parse-model";
import { isSemidefinite } from "../../src/program/convexity";
import { readSdpProblem } from "../../src/program/sdp/read-problem";
import { solveModel } from "../../src/solve/model";
import { solveConic, solveSdp } from "../../src/solve/sdp";
import { kernels } from "../support/kernels";
import { eigenvaluesOf, plantedSdp } from "../support/sdp";

const [[, kernel]] = kernels;
const solveText = (text, options?, data?) => solveModel(kernel, parseModel(text, data), options);
const names = ({ attempts }) => attempts.map(({ name }) => name);
const leastEigenvalue = (X) => eigenvaluesOf(Float64Array.from(X.flat()))[0];

describe("a second-order block", () => {
  /** Minimise cᵀx subject to ‖(x₁, x₂)‖ ≤ radius + slope·x₀, and x₀ ≥ 0 as a bound. */
  function ball(c, radius, slope = 0) {
    const cone = {
      constant: [-radius, 0, 0],
      coefficients: [
        [-slope, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
    };
    const program = readSdpProblem({ c, blocks: [cone, { constant: 0, coefficients: [-1, 0, 0] }] });
    const [first, second] = program.blocks;
    return {
      ...program,
      blocks: [
        { ...first, cone: SECOND_ORDER, name: "the ball" },
        { ...second, role: "bound" },
      ],
    };
  }

  it("has its multiplier in the cone, and takes a warm start", () => {
    const result = solveConic(kernel, ball([1, 3, 4], 2), {});
    expect(result.objective).toBeCloseTo(-10, 6);
    for (const [k, entry] of [5, -3, -4].entries()) expect(result.multipliers[0][k]).toBeCloseTo(entry, 5);
    expect(solveConic(kernel, ball([1, 3, 4], 2), { warmStart: result }).iterations).toBeLessThan(result.iterations);
  });

  it("is narrowed by a margin, which leaves a bound alone", () => {
    expect(solveConic(kernel, ball([1, 3, 4], 2), { margin: 0.5 }).objective).toBeCloseTo(-7.5, 6);
  });

  it("is named when it is empty", () => {
    expect(solveConic(kernel, ball([1, 3, 4], -2), {})).toMatchObject({
      status: "infeasible",
      message: expect.stringMatching(/^No x satisfies the ball: at every x, it fails by 2.0 or more/),
    });
  });

  it("gives a ray inside it", () => {
    const { status, ray } = solveConic(kernel, ball([1, 3, 4], 2, 1), {});
    expect(status).toBe("unbounded");
    expect(Math.hypot(ray[1], ray[2])).toBeLessThanOrEqual(ray[0] + 1e-8);
    expect(ray[0] + 3 * ray[1] + 4 * ray[2]).toBeCloseTo(-1, 9);
  });
});

describe("the verdict", () => {
  const context = { kernel, tolerance: 1e-6 };
  const at = (x, M) => ({ x: Float64Array.from(x), M: Float64Array.from(M), lambda: new Float64Array(0) });
  const interval = (cost, low, high) =>
    readSdpProblem({ c: [cost], blocks: [{ constant: [low, -high], coefficients: [[-1, 1]] }] });

  it("looks at the point, whatever the method says", () => {
    const program = interval(1, 1, 2);
    expect(judge(context, program, { point: at([1], [1, 0]), reason: "no-step" }).status).toBe("optimal");
    expect(judge(context, program, { point: at([1.5], [1, 0]), reason: "converged" }).status).toBe("stalled");
  });

  it("does not let a tiny objective pass anywhere", () => {
    const point = at([1.5], [1e-12, 0]);
    expect(judge(context, interval(1e-12, 1, 2), { point, reason: "converged" }).status).toBe("stalled");
  });

  it("takes no proof whose gain is rounding, and no ray that meets a far bound", () => {
    const proof = { point: at([0], [1, 1]), reason: "multipliers-diverged" };
    expect(judge(context, interval(1, 0.1 + 0.2, 0.3), proof).status).toBe("stalled");
    expect(judge(context, interval(1, 0.31, 0.3), proof).status).toBe("infeasible");
    const ray = { point: at([1], [0, 0]), reason: "diverged", ray: Float64Array.of(1) };
    expect(judge(context, interval(-1, 1, 1e40), ray).status).toBe("stalled");
  });

  it("does not call a model infeasible because its points are out of reach", () => {
    const text = "variable x(60); minimize x(60); x(1) >= 1; x(2:60) >= 10*x(1:59)";
    expect(solveText(text).status).not.toBe("infeasible");
  });

  it("names the constraints in conflict, and no other", () => {
    const text = "variable w(2); variable z; minimize w(1); box: w <= 1; harmless: z == 1000; budget: sum(w) == 2.001";
    const { status, message } = solveText(text);
    expect(status).toBe("infeasible");
    expect(message).toMatch(/^(?!.*harmless)(?=.*box).*budget/);
  });

  it("keeps the true rows of a proof whose other rows are noise", () => {
    const text = "variable P(2, 2) symmetric; minimize trace(P); A'*P + P*A << -eye(2); P >> eye(2)";
    expect(
      solveText(
        text,
        {},
        {
          A: [
            [-1, 0],
            [1, 0.5],
          ],
        },
      ).status,
    ).toBe("infeasible");
  });

  it("proves infeasibility on a face, where no multipliers do", () => {
    const text = "variable Q(2, 2) symmetric; minimize 0; Q >> 0; Q(2, 1) == 1; Q(2, 2) == 0";
    expect(solveText(text)).toMatchObject({ status: "infeasible", feasible: false });
  });

  it("is not drawn into a duality gap", () => {
    const text = "variable x(2); minimize x(1); [0, x(1), 0; x(1), x(2), 0; 0, 0, x(1) + 1] >> 0";
    const { status, objective } = solveText(text);
    expect(status).toBe("optimal");
    expect(objective).toBeCloseTo(0, 8);
  });
});

describe("the attempts", () => {
  it("add up to the iterations, and are shown", () => {
    const lines = [];
    const result = solveText("variable x; minimize x; x <= -1", { verbose: (line) => lines.push(line) });
    expect(names(result)).toEqual(["interior-point", "feasible point"]);
    expect(result.attempts[0].iterations + result.attempts[1].iterations).toBe(result.iterations);
    expect(lines.join("\n")).toContain("feasible point");
  });

  it("are one, on a problem with an interior", () => {
    expect(names(solveSdp(kernel, plantedSdp(1, 4, [3]).problem))).toEqual(["interior-point"]);
  });

  it("find the null vector of a Laplacian", () => {
    const n = 40;
    const ends = Array.from({ length: 4 * n }, (_, k) => [k % n, ((k % n) + 1 + ((k * k) % 17)) % n]);
    const A = Array.from({ length: n }, (_, i) => ends.map(([a, b]) => Number(a === i) - Number(b === i)));
    const text = `variable w(4*n); variable t; maximize t; w >= 0; sum(w) == 1
      A*diag(w)*A' >> t*(eye(n) - ones(n, n)/n)`;
    const { status, values } = solveText(text, { tolerance: 1e-8 }, { n, A });
    const laplacian = A.flatMap((p) => A.map((q) => values.w.reduce((sum, w, k) => sum + w * p[k] * q[k], 0)));
    expect(status).toBe("optimal");
    expect(eigenvaluesOf(Float64Array.from(laplacian))[1]).toBeCloseTo(values.t, 8);
  });

  it("fall back on the program as written, when the dual form falls short", () => {
    const text = "variable X(14, 14) symmetric; minimize trace(C*X); diag(X) == 1; X(1, 2) == 1; X >> 0";
    const C = Array.from({ length: 14 }, (_, i) => Array.from({ length: 14 }, (_, j) => Math.cos(i * j)));
    const result = solveText(text, { tolerance: 1e-12 }, { C });
    expect(names(result)).toEqual(["dual form", "as written"]);
    expect(result.values.X[0][1]).toBeCloseTo(1, 7);
  });

  it("seek multipliers off a nested face", () => {
    // The least of x² − 2x + 3, with a basis up to x⁴ where one up to x would do.
    const text = `variable Q(5, 5) symmetric; variable t; maximize t; Q >> 0; p = [3 -2 1 0 0 0 0 0 0]
      Q(1, 1) == 3 - t
      for d = 1:8
        i = max(1, d - 3):min(5, d + 1)
        sum(Q(i + 5*(d + 1 - i))) == p(d + 1)
      end`;
    const result = solveText(text);
    expect(result.status).toBe("optimal");
    expect(result.objective).toBeCloseTo(2, 6);
    expect(result.values.Q[4][4]).toBeCloseTo(0, 12);
  });
});

describe("a model with a matrix as its variable", () => {
  const n = 30;
  const W = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Math.cos(i * j)));
  const cut = "variable X(n, n) symmetric; maximize trace(W*X); diag(X) <= 1; X(1, 2) == 0.5; X >> 0";

  it("is solved in the dual form, inside its inequalities, and watched in its own variables", () => {
    const steps = [];
    const result = solveText(cut, { onIteration: (info) => steps.push(info) }, { n, W });
    const { X } = result.values;
    expect(result.attempts).toMatchObject([{ name: "dual form", status: "optimal" }]);
    expect(leastEigenvalue(X)).toBeGreaterThan(0);
    expect(Math.max(...X.map((row, i) => row[i]))).toBeLessThanOrEqual(1);
    expect(X[0][1]).toBeCloseTo(0.5, 8);
    expect(steps.at(-1).x).toEqual(result.x);
    expect(steps.at(-1).objective).toBeCloseTo(result.objective, 8);
  });

  it("takes a warm start there", () => {
    const nearby = { n, W: W.map((row, i) => row.map((entry, j) => entry + 0.01 * Math.sin(i + j))) };
    const warm = solveText(cut, { warmStart: solveText(cut, {}, { n, W }) }, nearby);
    expect(warm.status).toBe("optimal");
    expect(warm.iterations).toBeLessThan(solveText(cut, {}, nearby).iterations);
  });
});

it("solves a nonlinear model on the face that it hides", () => {
  const text = `variable X(3, 3) symmetric; v = [1; 2; 3]; minimize X(1, 1)^3 + sin(X(2, 2)) + 3*X(3, 3)
    v'*X*v == 0; trace(X) == 1; X >> 0`;
  const { status, values } = solveText(text);
  expect(status).toBe("optimal");
  expect(leastEigenvalue(values.X)).toBeGreaterThan(-1e-9);
  for (const [a, b, c] of values.X) expect(a + 2 * b + 3 * c).toBeCloseTo(0, 8);
});

describe("the test of convexity", () => {
  /** Second differences, squared, plus a multiple of I, with each variable in units of its own. */
  function bending(n, shift) {
    const H = new Float64Array(n * n);
    for (let k = 0; k + 2 < n; k++) {
      for (const [i, a] of [1, -2, 1].entries())
        for (const [j, b] of [1, -2, 1].entries()) H[(k + i) * n + k + j] += a * b;
    }
    const unit = (i) => 10 ** ((i % 7) - 3);
    const scaled = H.map(
      (entry, at) => (entry + (at % (n + 1) === 0 ? shift : 0)) * unit(at % n) * unit(Math.floor(at / n)),
    );
    return fromDense(scaled, n, n, true);
  }

  it("passes a singular H, and fails one that is barely indefinite", () => {
    expect(isSemidefinite(kernel, bending(200, 0))).toBe(true);
    expect(isSemidefinite(kernel, bending(200, -1e-6))).toBe(false);
  });
});
