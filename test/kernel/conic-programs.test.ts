// Whole solves in the symmetric cones, mostly of one block, whose answers are known in closed form.
import { describe, expect, it } from "vitest";
import { blockLength } from "../../src/cones/blocks";
import { seededRandom } from "../../src/core/random";
import { layOut } from "../support/blocks";
import { kernels } from "../support/kernels";
import { maxDifference } from "../support/matrix";
import {
  coefficientsOf,
  dot,
  expectSolved,
  leastEigenvalue,
  list,
  lowerPositions,
  plant,
  randomData,
  signed,
  solve,
  sparseRows,
} from "./planted";

const cones = [
  ["vector", 1],
  ["vector", 7],
  ["second-order", 1],
  ["second-order", 2],
  ["second-order", 5],
  ["second-order", 40],
  ["matrix", 2],
  ["matrix", 3],
  ["matrix", 9],
];
const noEqualities = (n) => ({ A: sparseRows(n, []), b: new Float64Array(0) });

describe.each(kernels)("on %s", (_, kernel) => {
  describe.each(cones)("the %s cone of order %i", (kind, order) => {
    const blocks = layOut([{ kind, order }]);
    const [block] = blocks;
    const length = blockLength(block);
    const positions = lowerPositions(block);
    const mirror = (at) => (kind === "matrix" ? (at % order) * order + Math.floor(at / order) : at);
    const identity = Float64Array.from(
      list(length, (at) => Number(kind === "second-order" ? at === 0 : mirror(at) === at)),
    );
    const onIdentity = (weight) => positions.filter((at) => identity[at]).map((at) => [at, weight]);

    function randomPoint(seed) {
      const { uniform } = seededRandom(seed);
      const point = new Float64Array(length);
      for (const at of positions) point[at] = point[mirror(at)] = signed(uniform);
      return point;
    }

    /** Minimise cᵀx subject to point − Σ xᵢGᵢ in the cone. */
    function program(c, point, columns) {
      const [constant, coefficients] = [point.map((value) => -value), coefficientsOf(columns)];
      return { c: Float64Array.from(c), H: null, blocks, constant, coefficients, equalities: noEqualities(c.length) };
    }

    it("has its boundary at the least eigenvalue, at any scale, and is not left", () => {
      for (const [seed, scale] of [1, 1e-6, 1e6].entries()) {
        const point = randomPoint(seed).map((value) => scale * value);
        const { status, x } = solve(kernel, program([-1], point, [onIdentity(1)]), { endInside: true });
        const miss = (leastEigenvalue(block, point) - x[0]) / scale;
        expect(status).toBe("optimal");
        expect(miss).toBeGreaterThanOrEqual(0);
        expect(miss).toBeLessThan(1e-6);
      }
    });

    it("is its own dual: a point is the difference of its projection and of the multiplier", () => {
      const point = randomPoint(5);
      const weights = positions.map((at) => (mirror(at) === at ? 1 : 2));
      const c = positions.map((at, i) => -weights[i] * point[at]);
      const H = sparseRows(
        c.length,
        weights.map((weight, i) => [[i, weight]]),
      );
      const { x, M } = solve(kernel, {
        ...program(
          c,
          new Float64Array(length),
          positions.map((at) => [[at, -1]]),
        ),
        H,
      });
      const projection = new Float64Array(length);
      for (const [i, at] of positions.entries()) projection[at] = projection[mirror(at)] = x[i];
      expect(
        maxDifference(
          projection.map((value, at) => value - M[at]),
          point,
        ),
      ).toBeLessThan(1e-7);
      expect(Math.min(leastEigenvalue(block, projection), leastEigenvalue(block, M))).toBeGreaterThan(-1e-7);
      expect(Math.abs(dot(projection, M))).toBeLessThan(1e-6);
    });

    it("gives a point of its boundary to about the gap, once centred", () => {
      const point = randomPoint(8);
      const weights = positions.map((at) => (mirror(at) === at ? 1 : 2));
      const c = positions.map((at, i) => weights[i] * point[at]);
      // The best point of trace 1 is the projector on the least eigenvector.
      const slice = { A: sparseRows(c.length, [positions.map((at, i) => [i, identity[at]])]), b: Float64Array.of(1) };
      const data = {
        ...program(
          c,
          new Float64Array(length),
          positions.map((at) => [[at, -1]]),
        ),
        equalities: slice,
      };
      const [centred, exact] = [1e-8, 1e-13].map((gap) =>
        solve(kernel, data, { absoluteGap: gap, relativeGap: gap, endCentred: true }),
      );
      expect(dot(c, centred.x)).toBeCloseTo(leastEigenvalue(block, point), 6);
      expect(maxDifference(centred.x, exact.x)).toBeLessThan(1e-6);
    });

    it("separates a point outside by a multiplier", () => {
      const outside = randomPoint(6).map((value, at) => value - 2 * identity[at]);
      const { status, M } = solve(kernel, program([0], outside, [[]]));
      expect(status).toBe("infeasible");
      expect(leastEigenvalue(block, M)).toBeGreaterThanOrEqual(0);
      expect(dot(M, outside)).toBeLessThan(0);
    });

    it("holds the ray along its identity", () => {
      const { status, x } = solve(kernel, program([-1], randomPoint(7), [onIdentity(-1)]));
      expect(status).toBe("unbounded");
      expect(x[0]).toBeGreaterThan(0);
    });

    it("gives a planted solution, and again in fewer iterations from a warm start", () => {
      const { uniform } = seededRandom(order);
      const shapes = list(4, () => ({ kind, order }));
      const planted = plant(uniform, randomData(uniform, { n: 4 * positions.length, shapes, p: 1, isQuadratic: true }));
      const cold = solve(kernel, planted.program, { endInside: true });
      expectSolved(planted, cold);
      const warm = solve(kernel, planted.program, { endInside: true }, { x: cold.x, M: cold.M, lambda: cold.lambda });
      expectSolved(planted, warm);
      expect(warm.iterations).toBeLessThan(cold.iterations);
    });
  });

  it("a sparse slack gives the path of a dense one", () => {
    const order = 90;
    const { uniform } = seededRandom(1);
    const weights = list(order, () => signed(uniform));
    // Max-cut on a ring. Weights far below rounding on all other edges make the slack dense, and change nothing else.
    const [sparse, dense] = [0, 1e-40].map((filling) => {
      const constant = new Float64Array(order * order).fill(filling);
      for (const [i, weight] of weights.entries()) {
        constant[i * order + ((i + 1) % order)] = constant[((i + 1) % order) * order + i] = weight;
      }
      const coefficients = coefficientsOf(list(order, (i) => [[i * (order + 1), -1]]));
      const [c, blocks] = [new Float64Array(order).fill(1), layOut([{ kind: "matrix", order }])];
      const program = { c, H: null, blocks, constant, coefficients, equalities: noEqualities(order) };
      return { program, ...solve(kernel, program, { equilibrate: false, start: "near" }) };
    });
    expectSolved({ program: sparse.program, optimum: dot(sparse.program.c, dense.x) }, sparse);
    expect(Math.abs(sparse.iterations - dense.iterations)).toBeLessThanOrEqual(1);
    // The costs of lifting the diagonal bound the solution, so the solve starts near it.
    const near = solve(kernel, sparse.program);
    expectSolved({ program: sparse.program, optimum: dot(sparse.program.c, dense.x) }, near);
    expect(near.iterations).toBeLessThan(solve(kernel, sparse.program, { radius: 1e3 }).iterations);
    // One negligible entry off the diagonal hides that, and changes nothing else.
    const lifts = list(order, (i) => [[i * (order + 1), -1]]);
    lifts[1].push([order, 1e-12]);
    const hidden = solve(kernel, { ...sparse.program, coefficients: coefficientsOf(lifts) });
    expect(near.iterations).toBeLessThan(hidden.iterations);
    const warm = solve(
      kernel,
      sparse.program,
      { equilibrate: false },
      { x: dense.x, M: dense.M, lambda: dense.lambda },
    );
    expect(maxDifference(warm.x, sparse.x)).toBeLessThan(1e-3);
  });

  it.each([
    ["all ones", () => 1],
    ["rank one", (i) => Math.cos(i)],
  ])("a dense coefficient of %s gives the path of a full one", (_, v) => {
    const order = 40;
    const blocks = layOut([{ kind: "matrix", order }]);
    // A change of 1e-12 in each entry hides the structure, and changes nothing else.
    const [structured, full] = [0, 1e-12].map((blur) => {
      const outer = lowerPositions(blocks[0]).map((at) => [
        at,
        v(Math.floor(at / order)) * v(at % order) * (1 + blur * Math.sin(at * at)),
      ]);
      const coefficients = coefficientsOf([...list(order - 20, (i) => [[i * (order + 1), -1]]), outer]);
      const { program, optimum } = plant(seededRandom(2).uniform, {
        blocks,
        coefficients,
        H: null,
        A: noEqualities(order - 19).A,
      });
      const answer = solve(kernel, program);
      expectSolved({ program, optimum }, answer);
      return answer;
    });
    expect(Math.abs(structured.iterations - full.iterations)).toBeLessThanOrEqual(1);
  });
});
