// Plants beyond the plain one: with D22, in discrete time, large, and as MATLAB writes them.
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { staticOutputFeedback } from "../../src/control";
import {
  abscissa,
  closedLoop,
  discreteH2Norm,
  h2Norm,
  isDefinite,
  randomPlant,
  toContinuous,
  verifyHinf,
} from "../support/control";

const SCALAR = { A: 1, B1: 1, B: 1, C1: [1, 0], C: 1, D12: [0, 1] };

test("numbers and flat lists take their shapes from A", () => {
  const rows = {
    A: [
      [0, 1],
      [-0.1, -0.5],
    ],
    B1: [[0], [1]],
    B: [[0], [1]],
    C1: [
      [1, 0],
      [0, 0],
    ],
    D12: [[0], [1]],
    C: [[1, 0]],
  };
  const flat = { ...rows, B1: [0, 1], B: [0, 1], D12: [0, 1], C: [1, 0], D11: [0, 0], D21: 0, name: "spring" };
  expect(staticOutputFeedback(flat, { starts: 1 })).toEqual(staticOutputFeedback(rows, { starts: 1 }));
});

test.each([
  [{ d12: [0, 1] }, /"d12". Did you mean "D12"/],
  [{ ts: 0.1 }, /Did you mean "Ts"/],
  [{ Ts: -2 }, /plant\.Ts is -2/],
  [{ D22: [1, 2] }, /plant\.D22 is 1×2/],
])("%j is refused", (change, message) => {
  expect(() => staticOutputFeedback({ ...SCALAR, ...change })).toThrow(message);
});

test("bounds that allow no gain with a zero D leave no H₂ design", () => {
  const D = [
    [0, 0],
    [0, 1],
  ];
  const plant = {
    A: -1,
    B1: [1, 0],
    B: 1,
    C1: [1, 0],
    C: [1, 1],
    D11: [
      [0, 0],
      [0, 2],
    ],
    D12: [0, 1],
    D21: D,
  };
  const result = staticOutputFeedback(plant, { objective: "h2", lower: -1.98, upper: 2 });
  expect(result).toMatchObject({ status: "infeasible", feasible: false, norm: null, P: null });
  expect(result.message).toMatch(/D11 \+ D12·K·D21/);
  expect(staticOutputFeedback(plant, { objective: "h2", lower: -2.5, upper: 2 }).K[0][1]).toBeCloseTo(-2, 10);
});

describe("with D22", () => {
  const plant = {
    ...randomPlant(4, 3, 2, 2, 0.5),
    D22: [
      [0.3, -0.2],
      [0.1, 0.4],
    ],
  };
  const loopOf = (K) =>
    closedLoop(plant, new Matrix(K).mmul(inverse(Matrix.eye(2).sub(new Matrix(plant.D22).mmul(new Matrix(K))))));

  test.each([
    {},
    {
      lower: -0.3,
      upper: 0.3,
      mask: [
        [1, 0],
        [1, 1],
      ],
    },
  ])("each objective is that of the true loop, with %j", (limits) => {
    const [hinf, h2, decay] = ["hinf", "h2", "decay"].map((objective) =>
      staticOutputFeedback(plant, { ...limits, objective, starts: 2 }),
    );
    expect([hinf.status, h2.status]).toEqual(["optimal", "optimal"]);
    expect(hinf.norm / verifyHinf(loopOf(hinf.K), hinf)).toBeCloseTo(1, 3);
    expect(h2.norm / h2Norm(loopOf(h2.K))).toBeCloseTo(1, 4);
    expect(abscissa(loopOf(decay.K).A)).toBeLessThan(-decay.decayRate);
    expect(Math.max(...hinf.K.flat().map(Math.abs))).toBeLessThanOrEqual(limits.upper ?? Infinity);
  });

  test("an ill-posed loop is refused", () => {
    expect(() => staticOutputFeedback({ ...SCALAR, D22: 0.5 }, { start: [[2]] })).toThrow(/ill-posed/);
    expect(() => staticOutputFeedback({ ...SCALAR, D22: 0.5 }, { lower: 2, upper: 2 })).toThrow(/ill-posed/);
  });
});

describe("in discrete time", () => {
  const continuous = randomPlant(2, 4, 2, 2);
  const plant = { ...continuous, A: new Matrix(continuous.A).mul(0.3).add(Matrix.eye(4)).to2DArray(), Ts: 0.3 };
  const change = (A, P) => A.transpose().mmul(new Matrix(P)).mmul(A).sub(P);

  test("P proves the H∞ norm", () => {
    const result = staticOutputFeedback(plant, { starts: 2 });
    expect(result.status).toBe("optimal");
    expect(result.norm / verifyHinf(toContinuous(closedLoop(plant, result.K)), result)).toBeCloseTo(1, 3);
  });

  test("P proves the H₂ norm, in which D counts", () => {
    const direct = { ...plant, D11: Matrix.ones(6, 4).to2DArray() };
    const { K, P, norm } = staticOutputFeedback(direct, { objective: "h2", starts: 2 });
    const loop = closedLoop(direct, K);
    expect(norm / discreteH2Norm(loop)).toBeCloseTo(1, 4);
    expect(isDefinite(change(loop.A, P).add(loop.C.transpose().mmul(loop.C)).neg())).toBe(true);
    expect(staticOutputFeedback({ ...SCALAR, Ts: 0.1 }, { objective: "h2" }).norm ** 2).toBeCloseTo(
      (1 + Math.sqrt(5)) / 2,
      4,
    );
  });

  test("the decay rate is by unit of time", () => {
    const { K, P, decayRate } = staticOutputFeedback(
      { A: 1, B: 1, C: 1, Ts: 0.1 },
      { objective: "decay", lower: -0.5 },
    );
    expect(decayRate).toBeCloseTo(10 * Math.LN2, 3);
    expect(P[0][0] * ((1 + K[0][0]) ** 2 - Math.exp(-0.2 * decayRate))).toBeLessThan(0);
  });
});

test("where larger gains do only a little better, the gain is a modest one", () => {
  // With u = −k·x, the norm is 1 + 1/(1 + k).
  const result = staticOutputFeedback({ A: -1, B1: 1, B: 1, C1: 1, C: 1, D11: 1 });
  expect(result.message).toMatch(/larger gains do only a little better/);
  expect(result.norm).toBeLessThan(1.002);
  expect(Math.abs(result.K[0][0])).toBeLessThan(2000);
});

/** A chain of lags, pushed and measured at its first state. */
function chain(n) {
  const first = (i) => Number(i === 0);
  const A = Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => (i === j ? -2 : Number(Math.abs(i - j) === 1))),
  );
  const [column, row] = [A.map((_, i) => [first(i)]), A.map((_, i) => first(i))];
  return {
    A,
    B1: column,
    B: column,
    C1: [row, row.map(() => 0)],
    C: [row],
    D11: [[0], [0]],
    D12: [[0], [1]],
    D21: [[0]],
  };
}

test.each([30, 160])("%i states give the right norm, with P up to 150", (n) => {
  const result = staticOutputFeedback(chain(n), { starts: 1 });
  // The gain at zero is g√(1 + k²)/(1 + gk) with g = n/(n + 1), and least at k = g.
  const g = n / (n + 1);
  expect(result.status).toBe("optimal");
  expect(result.norm).toBeCloseTo(g / Math.hypot(1, g), 4);
  if (n > 150) expect(result.P).toBeNull();
  else verifyHinf(closedLoop(chain(n), result.K), result);
});
