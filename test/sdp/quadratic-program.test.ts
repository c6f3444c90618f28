import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/core/random";
import { solveQsdp } from "../../src/kernel/qsdp";
import { readSdpProblem } from "../../src/program/sdp/read-problem";
import { kernels } from "../support/kernels";
import { randomMatrix, randomPositiveDefinite } from "../support/matrix";
import { expectInfeasible, expectOptimal, inner, rowsOf } from "../support/sdp";

const settings = { feasibility: 1e-10, absoluteGap: 1e-12, relativeGap: 1e-10, maxIterations: 50 };

describe.each(kernels)("a subproblem with scalar constraints on %s", (_, kernel) => {
  function solve(problem) {
    const flat = readSdpProblem(problem);
    const [x, M, lambda] = [flat.c.length, flat.constant.length, flat.equalities?.b.length ?? 0].map(
      (length) => new Float64Array(length),
    );
    return { ...solveQsdp(kernel, flat, settings, { x, M, lambda }), x: [...x], M: [...M], lambda: [...lambda] };
  }

  it("is solved exactly, with no interior-point iteration, at degenerate corners too", () => {
    const sizes = [
      fc.nat(),
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 1, max: 20 }),
      fc.constantFrom(0, 1),
      fc.nat(2),
    ];
    const property = fc.property(...sizes, (seed, n, m, room, p) => {
      const random = seededRandom(seed);
      const columns = rowsOf(m, randomMatrix(random, n, m)).map((column) => [...column, column[0]]);
      const constant = columns[0].map(() => -room * random.uniform());
      const A = rowsOf(n, randomMatrix(random, p, n));
      const c = [...randomMatrix(random, n, 1)];
      const H = rowsOf(n, randomPositiveDefinite(random, n));
      const problem = {
        c,
        H,
        blocks: [{ constant, coefficients: columns }],
        linearEqualities: { A, b: A.map(() => 0) },
      };
      const { status, iterations, x, M, lambda } = solve(problem);
      const objective =
        inner(c, x) +
        inner(
          x,
          H.map((row) => inner(row, x)),
        ) /
          2;
      expect(iterations).toBe(0);
      expectOptimal(problem, {
        status,
        feasible: true,
        x,
        objective,
        multipliers: [M],
        linearEqualityMultipliers: lambda,
      });
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });

  it("still gets a proof when it is infeasible", () => {
    const problem = { c: [1], H: [[1]], blocks: [{ constant: [1, 1], coefficients: [[1, -1]] }] };
    const { status, M } = solve(problem);
    expectInfeasible(problem, {
      status,
      feasible: false,
      objective: null,
      multipliers: [M.map((entry) => entry / (M[0] + M[1]))],
    });
  });
});
