// Models written as a MATLAB user would write them. Each answer is checked by a closed form, or from the model's data.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { gaussianSolve, jacobiEigenvalues, product, transpose } from "../support/matrix";
import { near, solved } from "./support";

const folder = join(import.meta.dirname, "textbook");
const list = (n, entry) => Array.from({ length: n }, (_, k) => entry(k));
const sum = (entries) => entries.reduce((a, b) => a + b, 0);
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const conj = ([a, b]) => [a, -b];
const total = (terms) => [0, 1].map((part) => sum(terms.map((term) => term[part])));
const turn = (angle) => [Math.cos(angle), Math.sin(angle)];
const reaches = (optimum) => (result) => expect(result.objective).toEqual(near(optimum));
const atLeast = (value, limit) => expect(value).toBeGreaterThan(limit - 1e-6);

const checks = {
  "a-optimal-design": ({ objective, values }) =>
    expect([objective, values.lambda]).toEqual(near([8, [0.25, 0, 0, 0, 0.5, 0, 0, 0, 0.25]], 3)),
  "e-optimal-design": ({ objective, values }) =>
    expect([objective, values.lambda]).toEqual(near([0.2, [0.2, 0, 0, 0, 0.6, 0, 0, 0, 0.2]], 3)),
  "diamond-norm": reaches(2 * Math.sin(0.4)),
  "enclosing-ellipsoid": reaches(1 / Math.sqrt(2 * 2 * 1)),
  "fastest-mixing": reaches(Math.cos(Math.PI / 5)),
  // For qubits, F² = tr(ρσ) + 2√(det ρ·det σ).
  fidelity: reaches(Math.sqrt(0.4 + 2 * Math.sqrt(0.16 * 0.15))),
  "line-spectrum": reaches(3),
  "lovasz-theta": reaches(4),
  // The speed rises to 1, and falls to 0 five steps later.
  "model-predictive": reaches(2),
  // The singlet's share falls from 0.85 to 1/2.
  negativity: reaches(0.35),
  "robust-pca": reaches(6 + 8 / Math.sqrt(6)),
  "state-discrimination": reaches(2 / 3),
  "structured-singular-value": reaches((1.5 + 2 * Math.SQRT2) ** 2),
  "sum-of-squares": reaches(Math.min(...list(40_000, (k) => (-k / 2e4) ** 4 - 3 * (k / 2e4) ** 2 - k / 2e4))),
  "phase-lift": ({ values: { X } }) =>
    expect([X.re[2], X.im[2]]).toEqual(
      near([
        [-0.5, 0.5, 0.5],
        [0.5, 0.5, 0],
      ]),
    ),

  // H'H has the trace 7.25 and the determinant 10.25, and both modes are filled.
  "water-filling": reaches(Math.log(10.25 * ((3 + 7.25 / 10.25) / 2) ** 2)),

  beamforming({ values: { w }, multipliersByLabel: { target, nulls }, objective }) {
    const steering = [20, -30, 60].map((angle) =>
      list(6, (k) => turn(Math.PI * k * Math.sin((angle * Math.PI) / 180))),
    );
    const gains = steering.map((a) => total(a.map((entry, k) => times(entry, [w.re[k], w.im[k]]))));
    expect(gains.flat()).toEqual(near([1, 0, 0, 0, 0, 0]));
    const y = [[target.re, target.im], ...list(2, (k) => [nulls.re[k], nulls.im[k]])];
    const pull = list(6, (k) => total(steering.map((a, c) => times(conj(a[k]), y[c]))));
    expect(pull).toEqual(
      near(
        list(6, (k) => [-w.re[k] / objective, -w.im[k] / objective]),
        4,
      ),
    );
  },

  // By the duality of uplink and downlink, the least power is that of the fixed point of the uplink powers.
  downlink({ objective, multipliersByLabel: { sinr } }) {
    const [own, cross] = [[1.29, 1.75], Math.hypot(0.16, -0.08) ** 2];
    let q = [0, 0];
    for (let step = 0; step < 200; step++)
      q = q.map((_, k) => 2 / (own[k] - (q[1 - k] * cross) / (1 + q[1 - k] * own[1 - k])));
    expect([objective, sinr]).toEqual(near([sum(q), q.map((power) => power / 2)], 4));
  },

  "lowpass-filter"({ objective, values: { h } }) {
    const grid = list(60, (k) => (k * Math.PI) / 59).filter((w) => w <= 0.3 * Math.PI || w >= 0.5 * Math.PI);
    const error = (w) =>
      total([...h.map((tap, k) => times([tap, 0], turn(-k * w))), times([-(w < 1), 0], turn(-5 * w))]);
    const errors = grid.map((w) => Math.hypot(...error(w)));
    expect(Math.max(...errors)).toEqual(near(objective));
    // A best approximation has its largest error at more points than half its taps.
    expect(errors.filter((e) => e > objective - 1e-5).length).toBeGreaterThan(6);
  },

  lpv({ values: { P, t }, multipliersByLabel: { decay } }) {
    expect(decay).toHaveLength(10);
    const spreads = [-1, -0.5, 0, 0.5, 1].map((p) => {
      const [A, slope] = [[-1, 2 + p, -3 + 0.5 * p, -2], P[1].flat()];
      const X = P[0].flat().map((entry, e) => entry + p * slope[e]);
      const XA = product(2, 2, 2, X, A);
      for (const rate of [-0.5, 0.5]) {
        const G = transpose(2, 2, XA).map((entry, e) => entry + XA[e] + rate * slope[e] + 1.5 * X[e]);
        atLeast(0, Math.max(...jacobiEigenvalues(2, G)));
      }
      return [...jacobiEigenvalues(2, X)];
    });
    expect([Math.min(...spreads.flat()), Math.max(...spreads.flat())]).toEqual(near([1, t]));
  },

  // With no weight at zero, the best return lies on the frontier σ² = (a·r² − 2b·r + c)/(ac − b²).
  portfolio({ objective }) {
    const [Sigma, mu] = [[4, 0.6, -0.4, 0.6, 1, 0, -0.4, 0, 0.25].map((entry) => entry / 100), [0.12, 0.1, 0.07]];
    const [ofOnes, ofMu] = [[1, 1, 1], mu].map((side) => [...gaussianSolve(3, Sigma, side)]);
    const [a, b, c] = [sum(ofOnes), sum(ofMu), sum(ofMu.map((entry, k) => entry * mu[k]))];
    expect(objective).toEqual(near((b + Math.sqrt((a * c - b * b) * (a * 0.08 ** 2 - 1))) / a));
  },

  // The loss is R·|S|²/u, where u = |V₂|² solves u² + (2(RP + XQ) − |V₁|²)u + |Z|²|S|² = 0 at |V₁| = 1.1.
  "power-flow"({ objective }) {
    const half = (1.21 - 2 * (0.05 * 0.5 + 0.2 * 0.2)) / 2;
    expect(objective).toEqual(near(0.5 + (0.05 * 0.29) / (half + Math.sqrt(half ** 2 - 0.0425 * 0.29))));
  },
};

test.each(readdirSync(folder))("%s", (file) => {
  checks[file.replace(".nlsdp", "")](solved(readFileSync(join(folder, file), "utf8")));
});
