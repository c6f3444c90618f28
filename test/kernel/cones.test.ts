// One suite for the operations of every cone. It assumes only a logarithmically homogeneous barrier f, and no symmetry.
import { describe, expect, it } from "vitest";
import { flatLength } from "../../src/cones/blocks";
import { mirrorPositions } from "../../src/cones/grid";
import { seededRandom } from "../../src/core/random";
import { KktSystem } from "../../src/kernel/kkt";
import { layOut } from "../support/blocks";
import { kernels } from "../support/kernels";
import { maxDifference } from "../support/matrix";
import { assemble, factor, solveInPlace } from "./kkt-calls";
import { oraclesOf } from "./oracles";
import { coefficientsOf, dot, leastEigenvalue, list, signed, sparseRows } from "./planted";

/** Each margin is positive just where a block is inside the cone, or inside its dual. */
const CONES = [
  { kind: "vector", orders: [1, 7], margin: leastEigenvalue, dualMargin: leastEigenvalue },
  { kind: "second-order", orders: [2, 5, 40], margin: leastEigenvalue, dualMargin: leastEigenvalue },
  { kind: "matrix", orders: [2, 3, 9, 13], margin: leastEigenvalue, dualMargin: leastEigenvalue },
];
const SEEDS = [1, 2, 3];
const MU = 0.3;

const times = (weight, X) => X.map((value) => weight * value);
const plus = (X, weight, D) => X.map((value, at) => value + weight * D[at]);

function expectNear(actual, wanted, tolerance) {
  expect(maxDifference(actual, wanted)).toBeLessThan(tolerance * Math.max(...wanted.map(Math.abs)));
}

/** The derivative of a function along D, by central differences. */
const along = (f, D, h) => (X) => times(0.5 / h, plus(f(plus(X, h, D)), -1, f(plus(X, -h, D))));

describe.each(kernels)("on %s", (_, kernel) => {
  const cases = CONES.flatMap(({ orders, ...cone }) => orders.map((order) => ({ ...cone, order })));

  describe.each(cases)("the $kind cone of order $order", ({ margin, dualMargin, ...shape }) => {
    const blocks = layOut([shape, shape]);
    const length = flatLength(blocks);
    const mirror = mirrorPositions(blocks, length);
    const zero = new Float64Array(length);
    const holds = (X, isDual) => blocks.every((block) => (isDual ? dualMargin : margin)(block, X) > 0);

    // One variable for each entry of the lower triangles, so that the Newton system is the scaling itself.
    const places = list(length, (at) => at).filter((at) => mirror[at] <= at);
    const n = places.length;
    const pattern = {
      blocks,
      coefficients: coefficientsOf(places.map((at) => [[at, 1]])),
      H: null,
      A: sparseRows(n, []),
    };

    /** A test gets the operations, a source of directions, and points S and M inside the cone and its dual. */
    function property(name, check, solver = "dense") {
      it(name, () => {
        for (const seed of SEEDS) {
          const { uniform } = seededRandom(seed);
          const direction = () => zero.map(() => signed(uniform)).map((_, at, all) => all[Math.min(at, mirror[at])]);
          kernel.scope(() => {
            const system = new KktSystem(kernel, pattern, solver);
            const cone = oraclesOf(kernel, blocks, system.cone);
            const [S, other] = [direction(), direction()].map((C) => plus(cone.shift(C, 1, 1.5), -1, C));
            check({ system, cone, direction, S, M: times(5, cone.negativeGradient(other)) });
          });
        }
      });
    }

    property("factorises just the points inside it, and inside its dual", ({ cone, direction, S, M }) => {
      for (const isDual of [false, true]) {
        const [X, D] = [isDual ? M : S, direction()];
        const points = list(24, (k) => plus(X, (k % 2 ? -1 : 1) * 2 ** (k - 12), D));
        const inside = points.map((point) => holds(point, isDual));
        expect(points.map((point) => cone.isInside(point, isDual))).toEqual(inside);
        expect(new Set(inside).size).toBe(2);
        for (const point of [zero, times(NaN, X)]) expect(cone.isInside(point, isDual)).toBe(false);
      }
    });

    property("has a logarithmically homogeneous barrier of its degree", ({ cone, S }) => {
      const gradient = cone.negativeGradient(S);
      expect(dot(gradient, S)).toBeCloseTo(cone.degree, 10);
      expect(holds(gradient, true)).toBe(true);
      for (const t of [1e-30, 3, 1e30]) {
        expect(cone.barrier(times(t, S))).toBeCloseTo(cone.barrier(S) - cone.degree * Math.log(t), 9);
        expectNear(cone.negativeGradient(times(t, S)), times(1 / t, gradient), 1e-12);
      }
    });

    property("has the gradient of that barrier", ({ cone, direction, S }) => {
      const D = direction();
      const [slope] = along((X) => [cone.barrier(X)], D, 1e-5)(S);
      expect(slope).toBeCloseTo(-dot(cone.negativeGradient(S), D), 7);
    });

    describe.each([false, true])("with equal factors %s", (hasEqualFactors) => {
      const centralScaling = (cone, S) => cone.scalingAt(S, times(MU, cone.negativeGradient(S)), MU, hasEqualFactors);
      const scalingOf = (cone, S, M) => cone.scalingAt(S, M, dot(S, M) / cone.degree, hasEqualFactors);

      property("scales by μ∇²f on the central path", ({ cone, direction, S }) => {
        const D = direction();
        expectNear(centralScaling(cone, S).apply(D), times(-MU, along(cone.negativeGradient, D, 1e-5)(S)), 1e-7);
      });

      property("corrects by −½∇³f[dS, ∇²f⁻¹·dM] there", ({ cone, direction, S }) => {
        const [dS, V] = [direction(), direction()];
        const scaling = centralScaling(cone, S);
        const term = scaling.apply(zero, scaling.higherOrderTerm(dS, times(1 / MU, scaling.apply(V))));
        expectNear(term, times(0.5, along(along(cone.negativeGradient, dS, 1e-3), V, 1e-3)(S)), 1e-4);
      });

      property("has a symmetric, positive scaling off the path", ({ cone, direction, S, M }) => {
        const [D, E] = [direction(), direction()];
        const { apply } = scalingOf(cone, S, M);
        expect(dot(apply(D), E)).toBeCloseTo(dot(D, apply(E)), 10);
        expect(dot(apply(D), D)).toBeGreaterThan(0);
      });

      function solvesWithScaling({ system, cone, direction, S, M }) {
        const D = direction();
        const { left, right, apply } = scalingOf(cone, S, M);
        const image = apply(D);
        assemble(system, right, left);
        expect(factor(system, new Float64Array(n))).toBe(true);
        const x = Float64Array.from(places, (at) => (mirror[at] === at ? 1 : 2) * image[at]);
        // With no accuracy asked for, refinement cannot make up for a wrong factorisation.
        solveInPlace(system, x, new Float64Array(0), Infinity);
        const wanted = places.map((at) => D[at]);
        expectNear(x, wanted, 1e-9);
      }
      for (const solver of ["dense", "sparse"])
        property(`gives the ${solver} solver that scaling`, solvesWithScaling, solver);
    });

    property("steps to its boundary and to its dual's, or to the limit", ({ cone, direction, S, M }) => {
      for (const isDual of [false, true]) {
        const X = isDual ? M : S;
        const D = plus(direction(), -10, X);
        const step = cone.longestStep(X, D, 1e3, isDual);
        expect([0.99, 1.01].map((share) => holds(plus(X, share * step, D), isDual))).toEqual([true, false]);
        expect(cone.longestStep(X, D, step / 2, isDual)).toBe(step / 2);
        expect(cone.longestStep(X, X, 1e3, isDual)).toBe(1e3);
      }
    });

    property("starts inside, whatever the size of the constant and of the unit", ({ cone, direction }) => {
      for (const [size, unit] of list(9, (k) => [1e6 ** ((k % 3) - 1), 1e3 ** (Math.floor(k / 3) - 1)])) {
        const C = times(size, direction());
        const S = plus(cone.shift(C, unit, 1.2), -1, C);
        const M = cone.startDual(S, MU);
        expect([holds(S, false), holds(M, true)]).toEqual([true, true]);
        expect(dot(S, M)).toBeCloseTo(cone.degree * MU, 10);
      }
    });

    property("starts on the central path without a constant, and measures M by that point", ({ cone, M }) => {
      const S = cone.shift(zero, 3, 2);
      const central = times(Math.sqrt(cone.degree / dot(S, S)), S);
      expectNear(cone.negativeGradient(central), central, 1e-12);
      expectNear(cone.startDual(S, MU), times(MU, cone.negativeGradient(S)), 1e-12);
      expect(cone.dualNorm(M, 3)).toBeCloseTo(9 * dot(central, M), 9);
    });

    property("splits any point into a pair on the central path", ({ cone, direction }) => {
      const Z = direction();
      for (const mu of [10, 1e-2, 1e-6]) {
        const { S, M } = cone.split(Z, mu);
        expect([holds(S, false), holds(M, true)]).toEqual([true, true]);
        expectNear(plus(S, -1, M), Z, 1e-12);
        expectNear(times(mu, cone.negativeGradient(S)), M, 1e-7);
      }
    });
  });
});
