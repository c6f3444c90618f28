import { expect } from "vitest";
import { parseModel, solveModel } from "../../src/index";

export const solveText = (text, options, data) => solveModel(parseModel(text.replaceAll("; ", "\n"), data), options);
export const near = (value, digits = 5) =>
  Array.isArray(value) ? value.map((entry) => near(entry, digits)) : expect.closeTo(value, digits);

export function expectOptimum(result, objective) {
  expect(result.status, result.message).toBe("optimal");
  expect(result.objective).toBeCloseTo(objective, 5);
  expect(JSON.stringify([result.x, result.multipliers, result.residuals.violation])).not.toContain("null");
}
