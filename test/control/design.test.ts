import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { staticOutputFeedback } from "../../src/control";
import * as pure from "../../src/control-pure-js";
import { parseModel, solveModel } from "../../src/index";
import {
  abscissa,
  closedLoop,
  DOUBLE_INTEGRATOR,
  h2Norm,
  inOtherUnits,
  isDefinite,
  lyapunov,
  lyapunovMatrix,
  peakGain,
  randomPlant,
  verifyHinf,
} from "../support/control";

const fill = (rows, columns, value = 0) => Array.from({ length: rows }, () => Array(columns).fill(value));

function expectTightHinf(plant, result) {
  expect(result.feasible).toBe(true);
  expect(result.norm / verifyHinf(closedLoop(plant, result.K), result)).toBeLessThan(1.002);
}

/** Kleinman's iteration for the Riccati equation, from a stabilising gain. */
function riccatiGain(plant, K) {
  for (let i = 0; i < 30; i++) {
    const { A, C } = closedLoop(plant, K);
    K = new Matrix(plant.B)
      .transpose()
      .mmul(lyapunov(A, C.transpose().mmul(C)))
      .neg()
      .to2DArray();
  }
  return K;
}

describe.each([1, 2, 3])("full state feedback, plant %i", (seed) => {
  const plant = randomPlant(seed, 4, 2, 0);

  test("the H₂ design is the Riccati solution", () => {
    const { status, K, P, norm } = staticOutputFeedback(plant, { objective: "h2", starts: 2 });
    const exact = riccatiGain(plant, K);
    expect(status).toBe("optimal");
    expect(new Matrix(K).sub(exact).norm()).toBeLessThan(1e-3 * new Matrix(exact).norm());
    expect(norm / h2Norm(closedLoop(plant, exact))).toBeCloseTo(1, 5);
    const { A, B, C } = closedLoop(plant, K);
    expect(isDefinite(lyapunovMatrix(A, P).add(C.transpose().mmul(C)).neg())).toBe(true);
    expect(B.transpose().mmul(new Matrix(P)).mmul(B).trace()).toBeCloseTo(norm ** 2, 10);
  });

  test("the H∞ design reaches the optimum of the convex LMI", () => {
    const lmi = `variable Q(4, 4) symmetric
      variable Y(2, 4)
      variable g
      Z = C1*Q + D12*Y
      minimize g
      Q >> 0
      [A*Q + B*Y + (A*Q + B*Y)', B1, Z'; B1', -g*eye(4), D11'; Z, D11, -g*eye(6)] << 0`;
    const result = staticOutputFeedback(plant, { starts: 2 });
    expectTightHinf(plant, result);
    // The LMI's optimum needs an infinite gain, so it can only be approached.
    expect(result.norm / solveModel(parseModel(lmi, plant)).objective).toBeCloseTo(1, 2.4);
  });
});

describe("output feedback", () => {
  const plant = randomPlant(2, 4, 2, 2);

  test("with one gain, does as well as a scan of the gains", () => {
    const single = randomPlant(3, 3, 1, 1, 1);
    const loops = Array.from({ length: 81 }, (_, i) => closedLoop(single, [[(i - 40) / 20]]));
    const scanned = Math.min(...loops.filter(({ A }) => abscissa(A) < 0).map(peakGain));
    const result = staticOutputFeedback(single);
    expectTightHinf(single, result);
    expect(result.status).toBe("optimal");
    expect(result.norm).toBeLessThan(scanned * (1 + 1e-5));
  });

  test("stabilises the plant first, and does not depend on its units", () => {
    expect(abscissa(new Matrix(plant.A))).toBeGreaterThan(0);
    const { norm } = staticOutputFeedback(plant, { starts: 3 });
    for (const seed of [1, 2]) {
      const scaled = inOtherUnits(plant, seed, 4);
      const result = staticOutputFeedback(scaled, { starts: 3 });
      expectTightHinf(scaled, result);
      expect(result.norm / norm).toBeCloseTo(1, 3);
    }
  });

  test("a seed gives the same plain result again, and the pure-JS kernel the same norm", () => {
    const options = { starts: 2, seed: 7, tolerance: 1e-4 };
    const result = staticOutputFeedback(plant, options);
    expect(JSON.parse(JSON.stringify(result))).toEqual(staticOutputFeedback(plant, options));
    expect(pure.staticOutputFeedback(plant, options).norm / result.norm).toBeCloseTo(1, 3);
    expect(Object.values(result.stages).reduce((a, b) => a + b)).toBe(result.iterations);
  });

  test("absent D matrices are zero", () => {
    const { D11, D21, ...rest } = plant;
    expect(staticOutputFeedback({ ...rest, D21: [] }, { starts: 1 })).toEqual(
      staticOutputFeedback(plant, { starts: 1 }),
    );
  });

  test("a disturbance that can be cancelled gives a norm of zero", () => {
    const decoupled = {
      A: [
        [-1, 1],
        [0, -1],
      ],
      B1: [[0], [1]],
      B: [[1], [0]],
      C1: [[1, 0]],
      C: [[0, 1]],
    };
    const { K, norm } = staticOutputFeedback(decoupled, { starts: 1 });
    expect(K[0][0]).toBeCloseTo(-1, 6);
    expect(norm).toBeLessThan(1e-6);
  });

  test("a plant without disturbances needs one start", () => {
    const result = staticOutputFeedback({ ...plant, B1: fill(4, 4) });
    expect(result).toMatchObject({ status: "almost-optimal", starts: 1, norm: expect.closeTo(0, 7) });
    expect(abscissa(closedLoop(plant, result.K).A)).toBeLessThan(0);
  });

  test("a plant of one state", () => {
    const scalar = { A: [[1]], B1: [[1]], B: [[1]], C1: [[1], [0]], C: [[1]], D12: [[0], [1]] };
    expect(staticOutputFeedback(scalar, { objective: "h2", starts: 1 }).K[0][0]).toBeCloseTo(-1 - Math.SQRT2, 3);
    expect(staticOutputFeedback(scalar, { objective: "decay" }).status).toBe("unbounded");
  });
});

describe("limits on the gain", () => {
  const plant = randomPlant(4, 3, 2, 0, 0.5);

  test.each(["hinf", "h2", "decay"])("%s keeps a mask and bounds exactly", (objective) => {
    const mask = [
      [1, 0, true],
      [false, 1, 1],
    ];
    const upper = [
      [Infinity, 1, 0.1],
      [1, 0.2, 0.3],
    ];
    const result = staticOutputFeedback(plant, { objective, mask, lower: -0.4, upper, starts: 2 });
    expect(abscissa(closedLoop(plant, result.K).A)).toBeLessThan(0);
    expect([result.K[0][1], result.K[1][0]]).toEqual([0, 0]);
    expect(result.K.every((row, i) => row.every((gain, j) => gain >= -0.4 && gain <= upper[i][j]))).toBe(true);
    expect(Math.min(...result.K.flat())).toBeCloseTo(-0.4, 3);
  });

  test("with every gain fixed, gives the norm of that gain", () => {
    const { K } = staticOutputFeedback(plant, { objective: "h2", starts: 1 });
    const result = staticOutputFeedback(plant, { lower: K, upper: K });
    expect(result).toMatchObject({ K, starts: 1, status: "optimal" });
    expectTightHinf(plant, result);
  });

  test("the H₂ design keeps the feedthrough at zero", () => {
    const noisy = {
      ...plant,
      D21: [
        [1, 0, 0],
        [1, 0, 0],
        [0, 0, 0],
      ],
    };
    const { K, norm } = staticOutputFeedback(noisy, { objective: "h2", starts: 2 });
    const loop = closedLoop(noisy, K);
    expect(loop.D.norm()).toBeLessThan(1e-12);
    expect(Math.abs(K[0][0]) + Math.abs(K[1][0])).toBeGreaterThan(0.01);
    expect(norm / h2Norm(loop)).toBeCloseTo(1, 4);
  });

  test("a feedthrough that no gain cancels has no H₂ norm", () => {
    const result = staticOutputFeedback({ ...plant, D11: fill(5, 3, 1) }, { objective: "h2" });
    expect(result).toMatchObject({ status: "infeasible", feasible: false, norm: null, starts: 0 });
    expect(result.message).toMatch(/D11/);
  });
});

describe("the decay rate", () => {
  test.each([1, 2])("has no optimum under full state feedback, plant %i", (seed) => {
    const plant = randomPlant(seed, 3, 2, 0);
    const { status, K, decayRate } = staticOutputFeedback(plant, { objective: "decay", starts: 1 });
    expect(["stalled", "unbounded"]).toContain(status);
    expect(decayRate).toBeGreaterThan(10);
    expect(abscissa(closedLoop(plant, K).A)).toBeLessThan(-decayRate);
  });

  test("of x'' = −k·x − 2x' is 1, and needs A, B and C alone", () => {
    const plant = {
      A: [
        [0, 1],
        [0, -2],
      ],
      B: [[0], [1]],
      C: [[1, 0]],
    };
    const { status, K, P, decayRate, norm } = staticOutputFeedback(plant, { objective: "decay", starts: 2 });
    expect(status).toBe("optimal");
    const A = new Matrix([
      [0, 1],
      [K[0][0], -2],
    ]);
    expect(norm).toBeNull();
    expect(decayRate).toBeCloseTo(1, 3);
    expect(abscissa(A)).toBeLessThan(-decayRate);
    expect(
      isDefinite(
        lyapunovMatrix(A, P)
          .add(new Matrix(P).mul(2 * decayRate))
          .neg(),
      ),
    ).toBe(true);
  });
});

describe("a plant that no static gain stabilises", () => {
  test("claims nothing", () => {
    const result = staticOutputFeedback(DOUBLE_INTEGRATOR, { starts: 5 });
    expect(result).toMatchObject({ status: "infeasible", feasible: false, K: null, norm: null, P: null, starts: 5 });
    expect(result.message).toMatch(/No stabilising gain/);
  });

  test("gets the LQG controller at order 2", () => {
    const { norm, controller } = staticOutputFeedback(DOUBLE_INTEGRATOR, { objective: "h2", order: 2, starts: 4 });
    const { A, B, C, D } = controller;
    expect(Math.abs(D[0][0])).toBeLessThan(1e-12);
    const loop = {
      A: new Matrix([
        [0, 1, 0, 0],
        [0, 0, ...C[0]],
        [B[0][0], 0, ...A[0]],
        [B[1][0], 0, ...A[1]],
      ]),
      B: new Matrix([
        [0, 0],
        [1, 0],
        [0, B[0][0]],
        [0, B[1][0]],
      ]),
      C: new Matrix([
        [1, 0, 0, 0],
        [0, 0, ...C[0]],
      ]),
    };
    expect(norm / h2Norm(loop)).toBeCloseTo(1, 4);
    // Both Riccati equations have the solution [√2, 1; 1, √2], which gives a squared norm of 6√2.
    expect(norm ** 2).toBeCloseTo(6 * Math.SQRT2, 3);
  });
});

describe("running", () => {
  const plant = randomPlant(2, 4, 2, 2);

  test("a stabilising start needs no search, and is not made worse", () => {
    const { K, norm } = staticOutputFeedback(plant, { starts: 3 });
    const phases = new Set();
    const from = (start) =>
      staticOutputFeedback(plant, { start, starts: 1, onProgress: ({ phase }) => phases.add(phase) });
    expect(from(K).norm / norm).toBeLessThan(1.0001);
    expect(from(K.map((row) => row.map((gain) => 1.1 * gain))).norm / norm).toBeLessThan(1.0001);
    expect([...phases]).toEqual(["optimising", "refining"]);
  });

  test("a huge start is not traded for a smaller gain that is worse", () => {
    const single = randomPlant(2, 3, 1, 1, 1);
    const built = staticOutputFeedback(single);
    expect(built).toMatchObject({ status: "almost-optimal", message: expect.stringContaining("smaller one") });
    const start = [[100 * built.K[0][0]]];
    const given = peakGain(closedLoop(single, start));
    expect(given).toBeLessThan(built.norm / 1.0005);
    expect(staticOutputFeedback(single, { start, starts: 1 }).norm).toBeLessThan(1.0002 * given);
  });

  test("progress counts every step, and can stop the search with the best design so far", () => {
    const seen = [];
    const result = staticOutputFeedback(plant, {
      onProgress: (progress) => seen.push(progress) && progress.best === null,
    });
    expect(seen.map(({ iterations }) => iterations)).toEqual(seen.map((_, i) => i + 1));
    expect(result).toMatchObject({ status: "stopped", iterations: seen.length });
    expectTightHinf(plant, result);
  });

  test("a limit on iterations ends it with a true claim, or with none", () => {
    for (const maxIterations of [0, 3, 30, 150]) {
      const result = staticOutputFeedback(plant, { maxIterations });
      expect(result.status).toBe("iteration-limit");
      expect(result.iterations).toBeLessThanOrEqual(maxIterations);
      expect(result.feasible).toBe(maxIterations > 0);
      if (result.feasible) verifyHinf(closedLoop(plant, result.K), result);
    }
    expect(staticOutputFeedback(plant, { timeLimit: 1e-6 }).status).toBe("time-limit");
  });

  test.each([
    [{ B: fill(3, 2) }, {}, "wrong-size", /plant\.B is 3×2, but must be 4×2: a row for each state/],
    [{ A: fill(4, 3) }, {}, "wrong-size", /plant\.A is 4×3/],
    [{ D21: fill(2, 2) }, {}, "wrong-size", /plant\.D21 is 2×2, but must be 2×4/],
    [{ C: [[1, 0, 0, 0], [1]] }, {}, "wrong-size", /plant\.C\[1\]/],
    [{ C1: undefined }, {}, "invalid-input", /plant\.C1 is undefined/],
    [{ B1: [1, 2, 3] }, {}, "wrong-size", /plant\.B1 is 3×1, but must be 4×1/],
    [{ A: fill(4, 4, NaN) }, {}, "not-finite", /plant\.A\[0\]\[0\]/],
    [{}, { order: 1e6 }, "too-large", /states/],
    [{}, { objectiv: "h2" }, "invalid-option", /Did you mean "objective"/],
    [{}, { mask: fill(2, 2), order: 1 }, "wrong-size", /mask is 2×2, but must be 3×3/],
    [{}, { mask: fill(2, 2, 2) }, "invalid-input", /mask\[0\]\[0\] is 2/],
    [{}, { lower: 1, upper: 0 }, "invalid-option", /K\[0\]\[0\] has no value/],
    [{}, { start: fill(1, 2) }, "wrong-size", /start is 1×2/],
  ])("bad input %# is refused by name", (change, options, code, message) => {
    const error = expect.objectContaining({ code, message: expect.stringMatching(message) });
    expect(() => staticOutputFeedback({ ...plant, ...change }, options)).toThrow(error);
  });
});
