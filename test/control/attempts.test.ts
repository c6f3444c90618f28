// Each row of the table for a design, and each safeguard of the peaks, on a plant that is worse off without it.
import { Matrix } from "ml-matrix";
import { afterEach, describe, expect, test, vi } from "vitest";
import { staticOutputFeedback } from "../../src/control";
import { DESCENTS, REGULARISED, UNITS } from "../../src/driver/design/settings";
import { TABLE } from "../../src/driver/table";
import { parseModel, solveModel } from "../../src/index";
import { CUTS, LINE_SEARCH, SMOOTHING } from "../../src/methods/peaks/settings";
import { abscissa, closedLoop, DOUBLE_INTEGRATOR, h2Norm, peakGain, randomPlant } from "../support/control";

afterEach(() => vi.restoreAllMocks());

const ROWS = TABLE.filter(({ on }) => on === "design");

// Each is what a design is judged by, from the plant's own data. Lower is better.
const h2 = (plant, { K }) => h2Norm(closedLoop(plant, K));
const hinf = (plant, { K }) => peakGain(closedLoop(plant, K));
const timeConstant = (plant, { K }) => -1 / abscissa(closedLoop(plant, K).A);
const size = (_, { K }) => new Matrix(K).norm();
const statusRank = (_, result) => 1 + ["optimal", "almost-optimal", "stalled"].indexOf(result.status);

function expectNeeded([plant, options, measure], turnOff) {
  const withIt = measure(plant, staticOutputFeedback(plant, options));
  turnOff();
  expect(withIt).toBeGreaterThan(0);
  expect(measure(plant, staticOutputFeedback(plant, options))).toBeGreaterThan(1.02 * withIt);
}

const NEEDS = {
  "amplified-gain": [randomPlant(6, 3, 1, 2, 0.5), { objective: "decay", starts: 6 }, timeConstant],
  "nearby-gain": [randomPlant(4, 4, 2, 2), { objective: "decay", starts: 3 }, timeConstant],
  "random-gain": [randomPlant(74, 4, 1, 2), { objective: "h2", starts: 2 }, h2],
  finish: [{ A: 1, B: 1, C: 1, Ts: 0.1 }, { objective: "decay", lower: -0.5 }, statusRank],
  "bilinear-form": [randomPlant(10, 3, 1, 1, 0.5), { objective: "decay", starts: 1 }, statusRank],
  "regularised-descent": [randomPlant(12, 4, 2, 3), { objective: "h2", order: 1, starts: 1 }, (_, { norm }) => norm],
  "smaller-gain": [{ A: -1, B1: 1, B: 1, C1: 1, C: 1, D11: 1 }, {}, size],
  "smaller-optimum": [DOUBLE_INTEGRATOR, { objective: "h2", order: 2, starts: 4 }, statusRank],
};

test("every row for a design has a plant that needs it", () => {
  expect(ROWS.map(({ name }) => name)).toEqual(Object.keys(NEEDS));
});

test.each(ROWS)("the row $name", (row) => {
  expectNeeded(NEEDS[row.name], () => vi.spyOn(row, "applies").mockReturnValue(false));
});

const set = (settings, name, value) => vi.spyOn(settings, name, "get").mockReturnValue(value);

test("starts in the plant's own units", () => {
  expectNeeded(NEEDS["random-gain"], () => set(UNITS, "large", ["slow"]));
});

test("starts along the central path", () => {
  expectNeeded([randomPlant(8, 3, 2, 2), { starts: 1 }, hinf], () => set(DESCENTS, "small", [REGULARISED]));
});

describe("the peaks", () => {
  const MODEL = "variable K(2, 2)\nminimize hinfnorm(A + B*K*C, B1, C1 + D12*K*C, 0)";
  const solve = (plant) => solveModel(parseModel(MODEL, plant), { maxIterations: 150 });
  const normAfter150Steps = (plant) => {
    const { feasible, values } = solve(plant);
    return feasible ? hinf(plant, values) : Infinity;
  };

  test.each([
    ["a first trial near the last step's length", 4, LINE_SEARCH, { growth: Infinity }],
    ["backtracking by a parabola", 3, LINE_SEARCH, { leastCut: 0.25, mostCut: 0.25 }],
    ["cuts along a flat top", 7, CUTS, { plateau: Infinity }],
    ["cuts where trials were rejected", 10, CUTS.apart, { rejected: Infinity }],
    ["the proximal term in stabilising", 4, SMOOTHING, { proximal: 0 }],
  ])("need %s", (_, seed, settings, without) => {
    const plant = randomPlant(seed, 4, 2, 2);
    const norm = normAfter150Steps(plant);
    for (const [name, value] of Object.entries(without)) set(settings, name, value);
    expect(normAfter150Steps(plant)).toBeGreaterThan(1.02 * norm);
  });

  test("converge sooner as the cuts shed singular values that cannot become the largest", () => {
    const plant = randomPlant(13, 3, 2, 2, 0.5);
    const { status, iterations } = solve(plant);
    expect(status).toBe("optimal");
    set(CUTS.cluster, "least", CUTS.cluster.most);
    expect(solve(plant).iterations).toBeGreaterThan(1.3 * iterations);
  });
});
