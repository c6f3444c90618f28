import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/core/random";
import { solveSdp } from "../../src/solve/sdp";
import { kernels } from "../support/kernels";
import {
  blockAt,
  eigenvaluesOf,
  expectInfeasible,
  expectOptimal,
  expectUnbounded,
  inner,
  plantedSdp,
} from "../support/sdp";

const planted = fc
  .record({
    seed: fc.nat(),
    n: fc.integer({ min: 1, max: 10 }),
    orders: fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 1, maxLength: 3 }),
    share: fc.constantFrom(0, 0.5, 1),
  })
  .map(({ seed, n, orders, share }) => ({ seed, ...plantedSdp(seed, n, [4, ...orders], Math.ceil(share * n)) }));
const forPlanted = (check) => fc.assert(fc.property(planted, check), { seed: 1, numRuns: 40 });

/** low ≤ aᵀx ≤ high, as a diagonal block. */
const slab = (a, low, high) => ({ constant: [-high, low], coefficients: a.map((entry) => [entry, -entry]) });
const withBlock = (problem, block) => ({ ...problem, blocks: [...problem.blocks, block] });

describe.each(kernels)("solveSdp on %s", (backend, kernel) => {
  const solve = (problem, options?) => solveSdp(kernel, problem, options);

  it("finds a planted optimum, inside the set", () => {
    forPlanted(({ problem, optimum }) => {
      const result = solve(problem);
      expectOptimal(problem, result);
      expect(result.objective).toBeCloseTo(optimum, 4);
      expect(result.backend).toBe(backend);
      expect(JSON.parse(JSON.stringify(result))).toEqual(result);
    });
  });

  it.each([0.002, 0.02, 0.2, 1])("solves larger blocks whose coefficients are filled to %f", (fill) => {
    const { problem } = plantedSdp(3, 30, [45, 14], 0, fill);
    expectOptimal(problem, solve(problem));
  });

  it("solves hundreds of tiny blocks", () => {
    const { problem } = plantedSdp(
      4,
      12,
      Array.from({ length: 300 }, (_, j) => 1 + (j % 3)),
      0,
      0.3,
    );
    expectOptimal(problem, solve(problem));
  });

  it("reaches the same answer in any units", () => {
    forPlanted(({ seed, problem, optimum }) => {
      const random = seededRandom(seed);
      const factor = (decades) => 10 ** (decades * (2 * random.uniform() - 1));
      const cost = factor(8);
      const units = problem.c.map(() => factor(4));
      const blocks = problem.blocks.map(({ constant, coefficients }) => {
        const whole = factor(4);
        const rows = constant.map(() => whole * factor(2));
        const scaled = (A, unit) => A.map((row, r) => row.map((entry, s) => entry * unit * (rows[r] * rows[s])));
        return { constant: scaled(constant, 1), coefficients: coefficients.map((G, i) => scaled(G, units[i])) };
      });
      const H = problem.H?.map((row, i) => row.map((entry, j) => entry * cost * (units[i] * units[j])));
      const result = solve({ c: problem.c.map((entry, i) => entry * cost * units[i]), H, blocks });
      expect(result.status).toBe("optimal");
      expect(Math.abs(result.objective / cost - optimum)).toBeLessThan(1e-5 * (1 + Math.abs(optimum)));
    });
  });

  it("keeps linear equalities, dependent ones too", () => {
    forPlanted(({ problem, x }) => {
      const a = x.map((_, i) => 1 + i);
      const A = [a, a.map((entry) => -3 * entry), a.map(() => 0)];
      const constrained = { ...problem, linearEqualities: { A, b: A.map((row) => inner(row, x)) } };
      expectOptimal(constrained, solve(constrained), 1e-7);
    });
  });

  it("solves a problem with no interior", () => {
    forPlanted(({ problem, x }) => {
      const a = x.map((_, i) => (i === 0 ? 0 : 1));
      const flat = withBlock(problem, slab(a, inner(a, x), inner(a, x)));
      expectOptimal(flat, solve(flat), 1e-6);
    });
  });

  it("is not misled by entries that are only rounding", () => {
    forPlanted(({ problem, x }) => {
      const noise = x.map((_, i) => 1e-17 * Math.cos(i));
      const noisy = withBlock(problem, slab(noise, -1, 1));
      const result = solve(noisy);
      expectOptimal(noisy, result);
      expect(result.iterations).toBeLessThanOrEqual(solve(problem).iterations + 5);
    });
  });

  it("proves infeasibility", () => {
    forPlanted(({ problem, x }) => {
      const a = x.map((_, i) => 1 + i);
      const crossed = withBlock(problem, slab(a, 0.01, 0));
      expectInfeasible(crossed, solve(crossed));
      const conflicting = { ...problem, linearEqualities: { A: [a, a], b: [0, 1] } };
      expectInfeasible(conflicting, solve(conflicting));
    });
  });

  it("gives a feasible point and a ray when the objective is unbounded", () => {
    forPlanted(({ problem: { c, blocks } }) => {
      const downhill = { c: c.with(0, -1), blocks };
      expectUnbounded(downhill, solve(downhill));
    });
  });

  it("says infeasible, not unbounded, when there is a ray but no point", () => {
    const problem = { c: [0, -1], blocks: [slab([1, 0], 1, 0)] };
    expectInfeasible(problem, solve(problem));
  });

  const disc = {
    constant: [
      [-1, 0],
      [0, -1],
    ],
    coefficients: [
      [
        [1, 0],
        [0, -1],
      ],
      [
        [0, 1],
        [1, 0],
      ],
    ],
  };
  const discWith = (third) => ({ ...disc, coefficients: [...disc.coefficients, third] });

  it.each([
    [
      "no constraints",
      {
        c: [1, -2],
        H: [
          [2, 0],
          [0, 4],
        ],
        blocks: [],
      },
      -0.75,
    ],
    ["no objective", { c: [0, 0], blocks: [disc] }, 0],
    ["no variables", { c: [], blocks: [{ constant: -1, coefficients: [] }] }, 0],
    ["an unused variable", { c: [3, 4, 0], blocks: [discWith(null)] }, -5],
    ["a dependent variable", { c: [3, 4, 3], blocks: [discWith(disc.coefficients[0])] }, -5],
    ["an empty block", { c: [3, 4], blocks: [{ constant: [], coefficients: [[], null] }, disc] }, -5],
    [
      "a block that is always zero",
      {
        c: [3, 4],
        blocks: [
          disc,
          {
            constant: [
              [0, 0],
              [0, 0],
            ],
            coefficients: [null, null],
          },
        ],
      },
      -5,
    ],
    ["huge bounds", { c: [3, 4], blocks: [disc, slab([1, 0], -1e12, 1e12), slab([0, 1], -1e12, 1e12)] }, -5],
    ["a far optimum", { c: [-1e-12], blocks: [{ constant: -1e12, coefficients: [1] }] }, -1],
    [
      "a variable held by an equality alone",
      { c: [3, 0, 4], blocks: [discWith(null)], linearEqualities: { A: [[0, 1, -1]], b: [0] } },
      -5,
    ],
  ])("solves a problem with %s", (_, problem, optimum) => {
    const result = solve(problem);
    expectOptimal(problem, result);
    expect(result.objective).toBeCloseTo(optimum, 6);
  });

  it.each([
    ["no constraints", { c: [1], blocks: [] }],
    ["an unused variable", { c: [3, 4, 1], blocks: [discWith(null)] }],
    ["a dependent variable", { c: [3, 4, 2], blocks: [discWith(disc.coefficients[0])] }],
    [
      "a direction that H does not see",
      {
        c: [1, -1],
        H: [
          [1, 1],
          [1, 1],
        ],
        blocks: [],
      },
    ],
  ])("finds the ray along %s", (_, problem) => expectUnbounded(problem, solve(problem)));

  it("reads the sparse form of a block like the dense one", () => {
    const sparse = {
      order: 2,
      variables: [1, -1, 0, -1, 0, 1],
      rows: [0, 0, 1, 1, 0, 1],
      columns: [1, 0, 1, 1, 0, 0],
      values: [0.25, -1, -1, -1, 1, 0.75],
    };
    expect(solve({ c: [3, 4], blocks: [sparse] })).toEqual(solve({ c: [3, 4], blocks: [disc] }));
  });

  it("keeps a margin", () => {
    const { x, objective } = solve({ c: [3, 4], blocks: [disc] }, { margin: 0.5 });
    expect(eigenvaluesOf(blockAt(disc, x)).at(-1)).toBeLessThanOrEqual(-0.5);
    expect(objective).toBeCloseTo(-2.5, 6);
  });

  it("needs fewer iterations from a warm start", () => {
    const { problem } = plantedSdp(5, 12, [5, 3], 12);
    const nearby = { ...problem, c: problem.c.map((entry, i) => entry * (1 + 0.01 * Math.cos(i))) };
    const warm = solve(nearby, { warmStart: solve(problem) });
    expectOptimal(nearby, warm);
    expect(warm.iterations).toBeLessThan(0.7 * solve(nearby).iterations);
  });

  it("recovers from a warm start that is far off", () => {
    const { problem } = plantedSdp(6, 6, [4]);
    expectOptimal(problem, solve(problem, { warmStart: { x: problem.c.map(() => 1e6) } }));
  });
});
