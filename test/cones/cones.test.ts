// One suite for every cone. A new one joins by a line here, with a test of membership that shares no code with it.
import { describe, expect, test } from "vitest";
import { diagonalPosition } from "../../src/cones/blocks";
import { Grid } from "../../src/cones/grid";
import { NONNEGATIVE, NONNEGATIVE_SCALAR } from "../../src/cones/nonnegative";
import { SECOND_ORDER } from "../../src/cones/second-order";
import { SEMIDEFINITE } from "../../src/cones/semidefinite";
import { readValue, toPlainValue } from "../../src/cones/values";
import { seededRandom } from "../../src/core/random";
import { wasmKernel as kernel } from "../../src/kernel/wasm";
import { jacobiEigenvalues } from "../support/matrix";

const dot = (a, b) => [...a].reduce((sum, entry, i) => sum + entry * b[i], 0);
const leastEigenvalue = (X) => Math.min(...jacobiEigenvalues(Math.sqrt(X.length), [...X]));
const isNonnegative = (X) => X.every((entry) => entry >= 0);

/** The name, the cone, an order, and whether X lies in the cone. The last says the same of its dual, if that differs. */
const CONES = [
  ["a scalar", NONNEGATIVE_SCALAR, 1, isNonnegative],
  ["nonnegative", NONNEGATIVE, 5, isNonnegative],
  ["second-order", SECOND_ORDER, 4, (X) => X[0] >= Math.hypot(...X.slice(1))],
  ["semidefinite", SEMIDEFINITE, 4, (X) => leastEigenvalue(X) >= 0],
];

describe.each(CONES.map(([name, ...rest]) => [name, rest]))(
  "%s",
  (_, [cone, order, contains, dualContains = contains]) => {
    const block = { cone, order, offset: 2 };
    const grid = new Grid([{ cone: NONNEGATIVE, order: 2, offset: 0 }, block]);
    const own = (flat) => flat.subarray(2);
    const negated = (flat) => flat.map((entry) => -entry);
    const { normal, uniform } = seededRandom(1);
    const samples = Array.from({ length: 20 }, () => {
      const flat = new Float64Array(grid.length).map(() => normal());
      return flat.map((_, at) => flat[Math.min(at, grid.mirror[at])]);
    });
    const shifted = (flat, t) => {
      const moved = flat.slice();
      cone.addIdentity(block, moved, t);
      return moved;
    };

    test("the excess is the distance to the boundary along the identity", () => {
      for (const G of samples) {
        const t = cone.excess(kernel, block, G, -Infinity);
        for (const [gap, isInside] of [
          [1e-9, true],
          [-1e-9, false],
        ]) {
          expect(contains(own(shifted(negated(G), t + gap)))).toBe(isInside);
          expect(cone.holds(kernel, block, shifted(G, -t - gap))).toBe(isInside);
          expect(cone.holds(kernel, block, G, new Float64Array(order).fill(t + gap))).toBe(isInside);
          expect(dualContains(own(shifted(G, cone.dualExcess(kernel, block, G, -Infinity) + gap)))).toBe(isInside);
        }
        for (const floor of [0, 1, 10])
          expect(cone.excess(kernel, block, G, floor)).toBeCloseTo(Math.max(t, floor), 12);
      }
    });

    test("the cone and its dual meet at no obtuse angle", () => {
      for (const [k, G] of samples.slice(1).entries()) {
        const S = shifted(negated(G), cone.excess(kernel, block, G, -Infinity));
        const M = shifted(samples[k], cone.dualExcess(kernel, block, samples[k], -Infinity));
        expect(dot(own(S), own(M))).toBeGreaterThan(-1e-12);
      }
    });

    test("a unit for each row keeps a point inside", () => {
      for (const G of samples) {
        const S = shifted(negated(G), cone.excess(kernel, block, G, -Infinity) + 0.01);
        const units = Array.from({ length: grid.rows }, () => 10 ** (2 * uniform() - 1));
        expect(contains(own(S.map((entry, at) => entry * units[grid.rowOf[at]] * units[grid.columnOf[at]])))).toBe(
          true,
        );
      }
    });

    test("its layout is consistent, and values pass through it", () => {
      expect(grid.length).toBe(2 + cone.length(order));
      for (let row = 0; row < cone.rows(order); row++) expect(grid.rowOf[diagonalPosition(block, row)]).toBe(2 + row);
      expect([...grid.mirror].map((at) => grid.mirror[at])).toEqual([...grid.mirror.keys()]);
      const copy = new Float64Array(grid.length);
      readValue(toPlainValue(samples[0], block), "M", block, copy);
      expect(own(copy)).toEqual(own(samples[0]));
    });

    test.each([NaN, -Infinity])("it does not hold at %d", (value) => {
      const G = shifted(new Float64Array(grid.length), -1);
      expect(cone.holds(kernel, block, G.fill(value, 2, 3))).toBe(false);
    });

    test.runIf(cone.asMatrix)("its matrix form holds where it does, and pairs with the multiplier as it does", () => {
      const entries = cone.asMatrix.matrixOf([...Array(order).keys()], -1);
      for (const sample of samples) {
        const S = own(shifted(sample, 1));
        const matrix = Array.from(entries, (at) => S[at] ?? 0);
        expect(leastEigenvalue(matrix) >= 0).toBe(contains(S));
        const m = [...own(shifted(sample, cone.dualExcess(kernel, block, sample, 0) + 0.1))];
        const M = cone.asMatrix.apply(m);
        expect(leastEigenvalue(M.flat())).toBeGreaterThan(0);
        expect(dot(M.flat(), matrix)).toBeCloseTo(dot(m, S), 10);
        expect(cone.asMatrix.invert(M)).toEqual(m.map((entry) => expect.closeTo(entry, 10)));
      }
    });
  },
);
