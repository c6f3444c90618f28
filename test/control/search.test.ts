import { expect, test } from "vitest";
import { staticOutputFeedback } from "../../src/control";
import { StoppingRule } from "../../src/driver/design/stopping";
import { closedLoop, randomPlant, verifyHinf } from "../support/control";

test("peaks that end a little above the path count towards a majority, but two such starts are not enough", () => {
  const settled = (...costs) => {
    const rule = new StoppingRule(4, true);
    for (const [k, cost] of costs.entries()) rule.add(cost, true, true, k > 0);
    return rule.isMet(400);
  };
  expect([settled(1, 1), settled(1, 1.02), settled(1, 1.02, 1.03), settled(1, 1.02, 1.1)]).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test("a start that has not converged is no evidence for the minimum", () => {
  const rule = new StoppingRule(4, true);
  rule.add(1, true, true, false);
  rule.add(1, true, false, true);
  expect(rule.isMet(400)).toBe(false);
});

test("under a limit, each of the starts that are asked for gets its share", () => {
  const plant = randomPlant(8, 3, 2, 2);
  const lastSteps = new Map();
  const onProgress = ({ start, phase, iterations }) => phase === "refining" || lastSteps.set(start, iterations);
  const result = staticOutputFeedback(plant, { starts: 4, maxIterations: 120, onProgress });
  expect([...lastSteps.keys()]).toEqual([1, 2, 3, 4]);
  expect(lastSteps.get(1)).toBeLessThanOrEqual(120 / 4);
  expect(result.iterations).toBeLessThanOrEqual(120);
  verifyHinf(closedLoop(plant, result.K), result);
});

test("with D22 and bounds, the search reaches the gains beyond the ill-posed one", () => {
  // K/(1 − K/2) has to be Riccati's gain, −1 − √2, which no negative K gives.
  const plant = { A: 1, B1: 1, B: 1, C1: [[1], [0]], D12: [[0], [1]], C: 1, D22: 0.5 };
  const { status, K } = staticOutputFeedback(plant, { objective: "h2", lower: -1e3, upper: 1e3 });
  expect(status).toBe("optimal");
  expect(K[0][0] / (1 - K[0][0] / 2)).toBeCloseTo(-1 - Math.SQRT2, 3);
});
