import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve } from "../../src/solve/callbacks";
import { kernels } from "../support/kernels";
import { hockSchittkowski } from "./hock-schittkowski";
import { plantedProblem } from "./planted";
import { guarded, satisfies, withDerivatives } from "./support";

/** For a long run: PLANTED_RUNS=3000 npx vitest run test/ssdp/known-optima */
const RUNS = Number(process.env.PLANTED_RUNS ?? 25);
const [[, simd]] = kernels;

describe.each([0, 1, 2])("with derivatives of order %i", (order) => {
  test.each(Object.entries(hockSchittkowski))("Hock-Schittkowski %s", (_, { optimum, ...problem }) => {
    const result = solve(simd, guarded(withDerivatives(problem, order)));
    expect(result.status, result.message).toBe("optimal");
    expect(Math.abs(problem.objective(result.x) - optimum)).toBeLessThan(1e-7 * (1 + Math.abs(optimum)));
    expect(satisfies(problem, result.x)).toBe(true);
    for (const h of problem.equalities ?? []) expect(Math.hypot(...[h(result.x)].flat())).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThan(60);
  });

  test.each(kernels)(
    "planted problems in any units and coordinates, on %s",
    { timeout: 400 * RUNS + 1e4 },
    (_, kernel) => {
      const solvesPlanted = (seed) => {
        const { problem, isFeasible, kktError, excess, isConvex, hasEqualities } = plantedProblem(seed, order);
        const path = [];
        const result = solve(kernel, problem, {
          onIteration: (info) => void (info.phase === "optimality" && path.push(info)),
        });
        expect(path.every(({ x }) => isFeasible(x))).toBe(true);
        if (!hasEqualities) expect(path.some(({ objective }, k) => objective > path[k - 1]?.objective)).toBe(false);
        if (result.feasible) expect(isFeasible(result.x)).toBe(true);
        if (result.status === "optimal") expect(kktError(result)).toBeLessThan(order === 0 ? 1e-4 : 1e-5);
        if (result.status === "optimal") expect(solve(kernel, { ...problem, x0: result.x }).status).toMatch(/optimal/);
        // A nonconvex problem has other KKT points, and minima of the violation.
        if (!isConvex) return;
        expect(result.status, result.message).toBe("optimal");
        expect(Math.abs(excess(result.objective))).toBeLessThan(1e-6);
      };
      fc.assert(fc.property(fc.noBias(fc.nat()), solvesPlanted), {
        seed: order + 1,
        numRuns: RUNS,
        endOnFailure: true,
      });
    },
  );
});
