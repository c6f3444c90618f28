import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { gridTruss } from "../../examples/truss/grid.mjs";
import { parseModel, solveModel } from "../../src/index";
import { fromEntries, gaussianSolve, jacobiEigenvalues, product } from "../support/matrix";
import { root, runNode } from "../support/programs";

const printed = (output, label) => Number(output.match(new RegExp(`${label}: (\\S+)`))[1]);
const sum = (entries) => entries.reduce((a, b) => a + b, 0);

function solveFile(name, data?) {
  const result = solveModel(parseModel(readFileSync(join(root, `examples/models/${name}.nlsdp`)), data));
  expect(result.status).toBe("optimal");
  return result;
}

test.each([
  ["bounded-lq", 0.4834141],
  ["decay-rate", 2.5],
  ["experiment-design", Math.log(4 / 27)],
  ["goh", -0.9565321],
  ["nearest-correlation", 0.3094994],
])("the model %s reaches its optimum", (name, optimum) => {
  expect(solveFile(name).objective).toBeCloseTo(optimum, 5);
});

test("robust-feedback: the bound is a Lyapunov function of the cost, for each plant", () => {
  const { X, Y } = solveFile("robust-feedback").values;
  const P = gaussianSolve(2, X.flat(), [1, 0, 0, 1], 2);
  const K = product(1, 2, 2, Y[0], P);
  const largest = [1, -2, 0.5].map((spring, k) => {
    const gain = [1, 0.5, 2][k];
    const PA = product(2, 2, 2, P, [0, 1, spring + gain * K[0], -0.2 + gain * K[1]]);
    const change = fromEntries(2, 2, (i, j) => PA[2 * i + j] + PA[2 * j + i] + Number(i === j) + K[i] * K[j]);
    return Math.max(...jacobiEigenvalues(2, change));
  });
  expect(Math.max(...largest)).toBeCloseTo(0, 4);
});

test("control: the norm is the closed loop's, and no gains on a grid do better", () => {
  // With c = 1 + 0.1s for the coupling and d = s² - k₁ - k₂s for the first cart, z/w = (d + c) / ((d + c)(s² + c) - c²).
  const peakGain = (k1, k2) => {
    const gains = Array.from({ length: 4000 }, (_, step) => {
      const w = step / 1000;
      const [firstRe, firstIm, secondRe, secondIm] = [1 - w * w - k1, (0.1 - k2) * w, 1 - w * w, 0.1 * w];
      const re = firstRe * secondRe - firstIm * secondIm - (1 - 0.01 * w * w);
      const im = firstRe * secondIm + firstIm * secondRe - 0.2 * w;
      return Math.hypot(firstRe, firstIm) / Math.hypot(re, im);
    });
    return Math.max(...gains);
  };
  const output = runNode(["examples/control.mjs"]);
  const [k1, k2, norm] = ["position gain", "velocity gain", "H∞ norm"].map((label) => printed(output, label));
  expect(output).toContain("status: optimal");
  // Such gains are a spring and a damper to the ground, so the loop is stable.
  expect([k1, k2].every((gain) => gain >= -5 && gain < 0)).toBe(true);
  expect(peakGain(k1, k2)).toBeCloseTo(norm, 3);
  for (let a = 0.5; a <= 5; a += 0.5)
    for (let b = 0.5; b <= 5; b += 0.5) expect(peakGain(-a, -b)).toBeGreaterThan(norm - 1e-3);
});

test("truss: the design is stiff enough and at the edge of buckling, and is drawn", () => {
  const folder = mkdtempSync(join(tmpdir(), "nlsdp-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const output = runNode(["examples/truss.mjs", join(folder, "truss.svg")]);
  const truss = gridTruss({ columns: 6, rows: 2 });
  const { B, D, f, E, bars } = truss;
  const { volume } = solveFile("truss-buckling", truss).values;
  expect(output).toContain("status: optimal");
  expect(printed(output, "volume")).toBeCloseTo(sum(volume), 4);
  expect(Math.min(...volume)).toBeGreaterThanOrEqual(0);

  const n = f.length;
  const assemble = (rows, weights) =>
    fromEntries(n, n, (i, j) => E * sum(rows.map((r, k) => weights[k] * r[i] * r[j])));
  const stiffness = assemble(B, volume);
  const u = gaussianSolve(n, stiffness, f);
  const strains = product(bars.length, 1, n, B.flat(), u);
  const geometric = assemble(
    D,
    strains.map((strain, k) => strain * volume[k]),
  );
  const leastEigenvalue = (load) =>
    jacobiEigenvalues(
      n,
      stiffness.map((entry, e) => entry + load * geometric[e]),
    )[0];
  expect(product(1, 1, n, f, u)[0]).toBeLessThanOrEqual(1);
  expect(leastEigenvalue(1)).toBeGreaterThan(-1e-9);
  expect(leastEigenvalue(1.01)).toBeLessThan(-1e-6);

  const svg = readFileSync(join(folder, "truss.svg"), "utf8");
  expect(svg).toMatch(/^<svg xmlns=.*<\/svg>$/s);
  expect(svg).not.toMatch(/NaN|undefined/);
  expect(svg.match(/<line /g)).toHaveLength(bars.length);
});

test("finance: both answers are correlation matrices of condition 50, and the warm solve is the shorter", () => {
  const output = runNode(["examples/finance.mjs"]);
  const reports = [...output.matchAll(/to (\S+): optimal after (\d+) iterations, at distance (\S+)\n([-\d\s.]+)/g)];
  expect(reports).toHaveLength(2);
  const maturities = [1, 2, 3, 5, 10, 30];
  for (const [, stress, , distance, table] of reports) {
    const X = table.trim().split(/\s+/).map(Number);
    const H = fromEntries(6, 6, (i, j) => (maturities[Math.min(i, j)] / maturities[Math.max(i, j)]) ** 0.2);
    H[5] = H[30] = Number(stress);
    const eigenvalues = jacobiEigenvalues(6, X);
    expect(X.filter((_, e) => e % 7 === 0)).toEqual([1, 1, 1, 1, 1, 1]);
    expect(eigenvalues[5] / eigenvalues[0]).toBeCloseTo(50, 1);
    expect(Math.hypot(...X.map((entry, e) => entry - H[e]))).toBeCloseTo(Number(distance), 4);
  }
  expect(Number(reports[1][2])).toBeLessThan(Number(reports[0][2]));
});
