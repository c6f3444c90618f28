import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { staticOutputFeedback } from "../../src/control";
import { parseModel, solveModel } from "../../src/index";
import { solveModel as solveOn } from "../../src/solve/model";
import { closedLoop, inOtherUnits, isDefinite, lyapunovMatrix, randomPlant, verifyHinf } from "../support/control";
import { kernels } from "../support/kernels";

const BOUNDED_REAL = `variable P(size(A, 1), size(A, 1)) symmetric
  variable K(size(B, 2), size(C, 1))
  variable norm
  F = A + B*K*C
  H = C1 + D12*K*C
  minimize norm
  P >> 0
  [F'*P + P*F, P*B1, H'; B1'*P, -norm*eye(size(B1, 2)), D11'; H, D11, -norm*eye(size(C1, 1))] << 0`;

/** The regulator of the double integrator: P = [√3, 1; 1, √3] and K = −[1, √3]. */
const REGULATOR = `variable P(2, 2) symmetric
  variable K(1, 2)
  F = [0 1; 0 0] + [0; 1]*K
  P >> 0
  F'*P + P*F + eye(2) + K'*K << 0`;
const regulator = (rest = "", options = {}) => solveModel(parseModel(`${REGULATOR}\n${rest}`), options);
/** tr P for the gain −[a, b], from the Lyapunov equation. */
const regulatorCost = (a, b) =>
  ((1 + a * a) * (a + b * b + 1)) / (2 * a * b) + ((1 + b * b) * (a + 1)) / (2 * b) - a * b;

const plant = randomPlant(2, 4, 2, 2);
const { norm: leastNorm } = staticOutputFeedback(plant, { starts: 4 });

describe("the bounded-real lemma from the zero start", () => {
  test.each(kernels)("is solved on %s", (_, kernel) => {
    const { status, values, stages, iterations } = solveOn(kernel, parseModel(BOUNDED_REAL, plant));
    expect(status).toBe("optimal");
    expect(verifyHinf(closedLoop(plant, values.K), values) / leastNorm).toBeCloseTo(1, 3);
    expect(stages.bilinear).toBeGreaterThan(stages["algorithm-a"] ?? 0);
    expect(stages.feasibility + stages.bilinear + (stages["algorithm-a"] ?? 0)).toBe(iterations);
  });

  test("is solved in other units", () => {
    const scaled = inOtherUnits(plant, 1, 2);
    expect(solveModel(parseModel(BOUNDED_REAL, scaled)).objective / leastNorm).toBeCloseTo(1, 3);
  });

  test("keeps P in the linear part even where K has more entries", () => {
    const wide = randomPlant(1, 2, 3, 3);
    const { objective, values } = solveModel(parseModel(BOUNDED_REAL, wide));
    verifyHinf(closedLoop(wide, values.K), values);
    expect(objective / staticOutputFeedback(wide, { starts: 2 }).norm).toBeCloseTo(1, 2);
  });

  test("has feasible iterates from the first feasible one on, and the objective never rises", () => {
    const model = parseModel(BOUNDED_REAL, plant);
    const steps = [];
    solveModel(model, { onIteration: (info) => steps.push(info) });
    const feasible = steps.slice(steps.findIndex(({ objective }) => objective !== null));
    expect(feasible.length).toBeGreaterThan(10);
    for (const [i, step] of feasible.entries()) {
      const values = model.values(step);
      if (i % 8 === 0) verifyHinf(closedLoop(plant, values.K), values);
      expect(step.objective).toBe(values.norm);
      expect(step.objective).toBeLessThanOrEqual(feasible[Math.max(i - 1, 0)].objective);
      expect(step.largestEigenvalue).toBeLessThan(1e-12);
    }
  });

  test.each([
    ["iteration-limit", { maxIterations: 25 }],
    ["stopped", { onIteration: ({ iteration }) => iteration < 25 }],
  ])("ends %s with a usable design", (status, options) => {
    const result = solveModel(parseModel(BOUNDED_REAL, plant), options);
    expect(result).toMatchObject({ status, feasible: true, iterations: 25 });
    verifyHinf(closedLoop(plant, result.values.K), result.values);
  });

  test("is solved again in fewer steps after a small change", () => {
    const model = parseModel(BOUNDED_REAL, plant);
    const changed = model.with({ parameters: { A: new Matrix(plant.A).mul(1.01).to2DArray() } });
    const [cold, warm] = [solveModel(changed), solveModel(changed, { warmStart: solveModel(model) })];
    expect(warm.status).toBe("optimal");
    expect(warm.objective / cold.objective).toBeCloseTo(1, 5);
    expect(warm.iterations).toBeLessThan(cold.iterations / 2);
  });
});

describe("a regulator as a bilinear inequality", () => {
  test.each([
    ["nothing more", "", 1, Math.sqrt(3)],
    ["a bound that holds the gain back", "K >= -1.2\nK(1) <= -1.1", 1.1, 1.2],
    ["a fixed gain", "-2 <= K(1) <= -2\nK(2) == -1", 2, 1],
    ["an equality between P and K", "K == -[0 1]*P", 1, Math.sqrt(3)],
    ["an equality on P alone", "P(1, 1) == P(2, 2)\nK(1) + K(2) == -1 - sqrt(3)", 1, Math.sqrt(3)],
  ])("with %s", (_, rest, a, b) => {
    const { status, objective, values, stages } = regulator(`minimize trace(P)\n${rest}`);
    expect(status).toBe("optimal");
    expect(stages.bilinear).toBeGreaterThan(0);
    expect(objective).toBeCloseTo(regulatorCost(a, b), 5);
    expect(values.K[0]).toEqual([expect.closeTo(-a, 2), expect.closeTo(-b, 2)]);
  });

  test("with a margin", () => {
    const { status, values } = regulator("minimize trace(P)", { margin: 3 });
    const K = new Matrix(values.K);
    const G = lyapunovMatrix(new Matrix([[0, 1], values.K[0]]), values.P).add(K.transpose().mmul(K));
    expect(status).toBe("optimal");
    expect(isDefinite(G.add(Matrix.eye(2).mul(4 - 1e-9)).neg())).toBe(true);
    expect(isDefinite(new Matrix(values.P).sub(Matrix.eye(2).mul(3 - 1e-9)))).toBe(true);
  });

  test("with an objective that couples P and K", () => {
    const { status, objective } = regulator("minimize trace(P) * (1 + (K(1) + 1)^2)");
    expect(status).toBe("optimal");
    expect(objective).toBeCloseTo(2 * Math.sqrt(3), 5);
  });

  test("with no objective, any feasible point", () => {
    const { status, values } = regulator();
    expect(status).toBe("optimal");
    expect(Math.max(...values.K[0])).toBeLessThan(0);
  });

  test("says when it is infeasible, or unbounded", () => {
    expect(regulator("minimize trace(P)\nK >= 0.1\nP << 10*eye(2)")).toMatchObject({
      status: "infeasible",
      feasible: false,
    });
    expect(regulator("maximize trace(P)")).toMatchObject({ status: "unbounded", feasible: true });
  });

  test("from a start on the boundary, no iterate is worse than the start", () => {
    const steps = [];
    const start = "start K = [-1 -1]\nstart P = [2 1; 1 2]\nminimize trace(P)";
    const { objective } = regulator(start, { onIteration: (info) => steps.push(info.objective ?? Infinity) });
    expect(Math.max(...steps)).toBeLessThanOrEqual(regulatorCost(1, 1));
    expect(objective).toBeCloseTo(2 * Math.sqrt(3), 5);
  });

  test("the printed variant never uses the stage", () => {
    const { stages } = regulator("start K = -1\nstart P = [9 3; 3 6]\nminimize trace(P)", { variant: "paper" });
    expect(stages.bilinear).toBeUndefined();
  });
});
