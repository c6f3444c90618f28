import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { layOut } from "../../src/core/blocks";
import { centre, eliminate } from "../../src/kernel/barrier";
import { TrustRegionModel } from "../../src/methods/barrier/bilinear/trust-region";
import { CoefficientBuilder } from "../../src/program/coefficient-builder";
import { kernels } from "../support/kernels";
import {
  gaussianSolve,
  identity,
  jacobiEigenvalues,
  maxDifference,
  product,
  randomMatrix,
  randomPositiveDefinite,
  randomSymmetric,
} from "../support/matrix";
import { inner } from "../support/sdp";

const SEEDS = { seed: 1, numRuns: 25 };

/** A barrier function on one block of order m whose minimiser is x, with the slack S there. */
function plantedBarrier(seed, m, n, distance) {
  const G = Array.from({ length: n }, (_, i) => randomSymmetric(seed + i + 1, m));
  const S = randomPositiveDefinite(seed, m);
  const Z = gaussianSolve(m, S, identity(m), m);
  const x = randomMatrix(seed, n, 1).map((entry) => distance * entry);
  const coefficients = new CoefficientBuilder(n);
  for (const [i, Gi] of G.entries()) {
    for (let at = 0; at < m * m; at++) if (at % m <= at / m) coefficients.add(at, Gi[at]);
    coefficients.endVariable(i);
  }
  const phi = {
    c: Float64Array.from(G, (Gi) => -inner(Gi, Z)),
    blocks: layOut([{ kind: "matrix", order: m }]),
    S: S.map((entry, at) => G.reduce((sum, Gi, i) => sum + x[i] * Gi[at], entry)),
    coefficients,
  };
  const least = inner(phi.c, x) - jacobiEigenvalues(m, S).reduce((sum, value) => sum + Math.log(value), 0);
  return { phi, G, Z, x, least };
}

describe.each(kernels)("the barrier on %s", (_, kernel) => {
  const settings = (m, cutoff) => ({ sizes: identity(m), tolerance: 1e-12, cutoff, maxSteps: 40, mayGoOn: () => true });

  test("centres from outside the cone, and gives up only above the cutoff", () => {
    fc.assert(
      fc.property(fc.nat(1e6), fc.integer({ min: 3, max: 14 }), fc.integer({ min: 1, max: 4 }), (seed, m, n) => {
        const { phi, Z, x, least } = plantedBarrier(seed, m, n, 10);
        const found = centre(kernel, phi, identity(m), settings(m, least + 1e-6));
        expect(maxDifference(found.x, x)).toBeLessThan(1e-4);
        expect(maxDifference(found.Z, Z)).toBeLessThan(1e-4);
        expect(centre(kernel, phi, identity(m), settings(m, least - 1e-6))).toBeUndefined();
      }),
      SEEDS,
    );
  });

  test("the reduced model gives the Newton step of the whole", () => {
    fc.assert(
      fc.property(fc.nat(1e6), fc.integer({ min: 1, max: 11 }), fc.integer({ min: 1, max: 4 }), (seed, ny, nk) => {
        const [m, n] = [7, ny + nk];
        const { phi, G, Z } = plantedBarrier(seed, m, n, 0);
        const g = randomMatrix(seed, n, 1);
        const X = randomSymmetric(seed, n).map((entry, at) => (Math.max(at % n, Math.floor(at / n)) < ny ? 0 : entry));
        const sandwiches = G.map((Gi) => product(m, m, m, product(m, m, m, Z, Gi), Z));
        const H = X.map((entry, at) => entry + inner(G[at % n], sandwiches[Math.floor(at / n)]));
        const c = phi.c.map((entry, i) => entry + g[i]);
        const { gradient, hessian, offset, response } = eliminate(kernel, { ...phi, c }, ny, X.slice(ny * n));
        const k = gaussianSolve(nk, hessian, gradient);
        const y = offset.map((entry, j) => response.reduce((sum, row, i) => sum - k[i] * row[j], entry));
        const whole = gaussianSolve(n, H, g);
        expect(maxDifference([...y, ...k], whole)).toBeLessThan(1e-7 * Math.hypot(...whole));
      }),
      SEEDS,
    );
  });

  test("the trust-region step beats every sampled point of its ball, also at a saddle", () => {
    fc.assert(
      fc.property(fc.nat(1e6), fc.constantFrom(0, 0.1, 10), (seed, slope) => {
        const [H, g, scales] = [randomSymmetric(seed, 3), randomMatrix(seed, 3, 1).map((v) => slope * v), [1, 10, 0.1]];
        const model = (d) => inner(g, d) + inner(d, product(3, 1, 3, H, d)) / 2;
        const { d, length, predicted } = new TrustRegionModel(kernel, g, H, Float64Array.from(scales)).step(1);
        expect(length).toBeLessThan(1 + 1e-9);
        expect(predicted).toBeCloseTo(-model(d), 9);
        for (let sample = 0; sample < 30; sample++) {
          const z = randomMatrix(seed + sample, 3, 1);
          expect(model(z.map((v, i) => (scales[i] * v) / Math.max(1, Math.hypot(...z))))).toBeGreaterThan(
            -1.01 * predicted - 1e-12,
          );
        }
      }),
      SEEDS,
    );
  });
});
