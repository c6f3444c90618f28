import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Cone, NewtonSystem } from "../../src/kernel/barrier";
import { TrustRegion } from "../../src/methods/barrier/bilinear/trust-region";
import { CoefficientBuilder } from "../../src/program/coefficient-builder";
import { layOut } from "../support/blocks";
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
  return { phi, Z, x, least };
}

describe.each(kernels)("the barrier on %s", (_, kernel) => {
  const centre = ({ blocks, coefficients, c, S }, m, cutoff) =>
    kernel.scope(() =>
      new NewtonSystem(new Cone(kernel, blocks), { blocks, coefficients, H: null, A: null }).centre({
        ...{ c, S, Z: identity(m), sizes: identity(m) },
        ...{ tolerance: 1e-12, cutoff, maxSteps: 40, mayGoOn: () => true },
      }),
    );

  test("centres from outside the cone, and gives up only above the cutoff", () => {
    fc.assert(
      fc.property(fc.nat(1e6), fc.integer({ min: 3, max: 14 }), fc.integer({ min: 1, max: 4 }), (seed, m, n) => {
        const { phi, Z, x, least } = plantedBarrier(seed, m, n, 10);
        const found = centre(phi, m, least + 1e-6);
        expect(maxDifference(found.x, x)).toBeLessThan(1e-4);
        expect(maxDifference(found.Z, Z)).toBeLessThan(1e-4);
        expect(centre(phi, m, least - 1e-6)).toBeUndefined();
      }),
      SEEDS,
    );
  });

  test("the trust-region step beats every sampled point of its ball, also at a saddle, and keeps an equality", () => {
    fc.assert(
      fc.property(fc.nat(1e6), fc.constantFrom(0, 0.1, 10), (seed, slope) => {
        // Variable 0 is a y, and the equality d₃ = 2·d₂ ties two of the k together.
        const H = randomSymmetric(seed, 4).fill(3, 0, 1);
        const g = randomMatrix(seed, 4, 1).map((v) => slope * v);
        const [held, scales, sigma] = [Int32Array.of(1, 2, 3), Float64Array.of(1, 5, 0.5), 1e4];
        const row = [0, 0, 2, -1, 0];
        const K = Float64Array.from({ length: 25 }, (_, at) => {
          const [i, j] = [Math.floor(at / 5), at % 5];
          if (i === 4 || j === 4) return row[Math.min(i, j)];
          return H[4 * i + j] + (i === j && i > 0 ? sigma / scales[i - 1] ** 2 : 0);
        });
        const solve = (force) => gaussianSolve(5, K, [...force, 0]).slice(0, 4);
        const newton = solve(g.map((v) => -v));
        const region = new TrustRegion(kernel, { sigma, held, scales, solve }, 4);
        const { d, length, predicted } = region.step({ d: newton, slope: inner(g, newton) }, 1);
        const model = (v) => inner(g, v) + inner(v, product(4, 1, 4, H, v)) / 2;
        const lengthOf = (v) => Math.hypot(...scales.map((scale, j) => v[j + 1] / scale));
        expect(lengthOf(d)).toBeCloseTo(length, 6);
        expect(length).toBeLessThan(1 + 1e-9);
        expect(d[3]).toBeCloseTo(2 * d[2], 9);
        expect(predicted).toBeCloseTo(-model(d), 6);
        for (let sample = 0; sample < 30; sample++) {
          const [y, a, b] = randomMatrix(seed + sample, 3, 1);
          const other = [y, a, b / 4, b / 2];
          expect(model(other.map((v) => v / Math.max(1, lengthOf(other))))).toBeGreaterThan(-1.01 * predicted - 1e-9);
        }
      }),
      SEEDS,
    );
  });
});
