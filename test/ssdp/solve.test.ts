import { describe, expect, test } from "vitest";
import { solve as solveOn } from "../../src/solve/callbacks";
import { kernels } from "../support/kernels";
import { hockSchittkowski } from "./hock-schittkowski";
import { disc, eigenvalues, entrywise, guarded, overDisc, rosenbrock, satisfies, withDerivatives } from "./support";

const { optimum: _, ...rosenSuzuki } = hockSchittkowski[43];
const expectClose = (actual, expected, digits = 5) =>
  expect(actual).toEqual(entrywise((value) => expect.closeTo(value, digits), expected));

/** Two minima: −1.25 at x = −1 and −0.75 at x = 1. */
const twoWells = { x0: [0.9], objective: ([x]) => -x * x + x / 4, lower: [-1], upper: [1] };

describe.each(kernels)("solve on %s", (backend, kernel) => {
  const solve = (problem, options = undefined) => solveOn(kernel, problem, options);
  const watch = (problem, options = {}) => {
    const steps = [];
    const result = solve(problem, { ...options, onIteration: (info) => void steps.push(info) });
    return { result, steps };
  };

  test("returns plain data, with the multiplier of a matrix", () => {
    const result = solve(overDisc);
    expect(result).toMatchObject({ status: "optimal", feasible: true, backend, residuals: { violation: 0 } });
    expectClose(result.x, [-0.6, -0.8]);
    const v = [0.6, 0.8, 1];
    expectClose(
      result.multipliers[0],
      v.map((p) => v.map((q) => 2.5 * p * q)),
      4,
    );
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
    expect(solve(overDisc)).toEqual(result);
  });

  test("gives the multipliers of bounds and of both kinds of equality", () => {
    const result = solve(
      withDerivatives(
        {
          x0: [5, 5, 5, 5, 5, 5],
          objective: ([a, b, c, d, e, f]) => 2 * a - 3 * b + c * c + d * d + 4 * e - 5 * f,
          lower: [1, -9, -9, -9, 0.1, 7],
          upper: [9, 2, 9, 9, 9, 7],
          linearEqualities: { A: [[0, 0, 1, 1, 0, 0]], b: [2] },
          equalities: [([, , , , e]) => e * e - 4],
        },
        1,
      ),
    );
    expectClose(result.x, [1, 2, 1, 1, 2, 7]);
    expectClose(result.boundMultipliers.lower, [2, 0, 0, 0, 0, 0]);
    expectClose(result.boundMultipliers.upper, [0, 3, 0, 0, 0, 5]);
    expectClose(result.linearEqualityMultipliers, [-2]);
    expectClose(result.equalityMultipliers, [-1]);
  });

  test("reports each step, and from the first feasible one on, f never rises", () => {
    const problem = { ...rosenSuzuki, x0: [10, 10, 10, 10] };
    const { result, steps } = watch(guarded(problem));
    expect(steps.map(({ iteration }) => iteration)).toEqual(Array.from({ length: result.iterations }, (_, k) => k + 1));
    const optimality = steps.slice(result.stages.feasibility);
    expect(steps[0]).toMatchObject({ phase: "feasibility", objective: null, x: { length: 4 }, d: { length: 4 } });
    expect(optimality).toHaveLength(result.stages["algorithm-a"]);
    optimality.forEach(({ x, objective, phase }, k) => {
      expect([phase, objective, satisfies(problem, x)]).toEqual(["optimality", problem.objective(x), true]);
      expect(objective).toBeLessThanOrEqual(optimality[k - 1]?.objective ?? Infinity);
    });
  });

  test.each([
    ["iteration-limit", { maxIterations: 2 }, 2],
    ["iteration-limit", { maxIterations: 0 }, 0],
    ["time-limit", { timeLimit: 1e-9 }, 0],
    ["stopped", { onIteration: ({ iteration }) => iteration < 3 }, 3],
  ])("ends at a usable design with %s", (status, options, iterations) => {
    const result = solve({ ...rosenbrock, x0: [-0.5, 0.5], constraints: [disc] }, options);
    expect(result).toMatchObject({ status, iterations, feasible: true, objective: rosenbrock.objective(result.x) });
    expect(eigenvalues(disc(result.x))[2]).toBeLessThan(0);
  });

  test("says that it is not feasible yet when it is stopped early", () => {
    const result = solve({ ...rosenSuzuki, x0: [99, 99, 99, 99] }, { maxIterations: 1 });
    expect(result).toMatchObject({ status: "iteration-limit", feasible: false, objective: null });
    expect(result.residuals.violation).toBe(Math.max(...rosenSuzuki.constraints[0](result.x)));
  });

  test("takes fewer steps at a looser tolerance", () => {
    const [loose, tight] = [1e-2, 1e-9].map((tolerance) => solve(withDerivatives(rosenSuzuki, 1), { tolerance }));
    expect([loose.status, tight.status]).toEqual(["optimal", "optimal"]);
    expect(loose.iterations).toBeLessThan(tight.iterations);
    expectClose(tight.x, [0, 1, 2, -1], 8);
  });

  test("keeps a margin", () => {
    const { x, objective } = solve(overDisc, { margin: 0.1 });
    expect(objective).toBeCloseTo(-4.5, 6);
    expect(eigenvalues(disc(x))[2]).toBeLessThanOrEqual(-0.1);
    expect(solve(overDisc, { margin: 2 }).status).toBe("infeasible");
  });

  test.each([1, 2])("is quicker from a warm start, with derivatives of order %i", (order) => {
    const { optimum: _, ...problem } = hockSchittkowski[113];
    const warmStart = JSON.parse(JSON.stringify(solve(withDerivatives(problem, order))));
    const changed = withDerivatives({ ...problem, objective: (x) => problem.objective(x) + 0.1 * x[0] }, order);
    const [cold, warm] = [solve(changed), solve(changed, { warmStart })];
    expect(warm.objective).toBeCloseTo(cold.objective, 6);
    expect(warm.iterations).toBeLessThanOrEqual(cold.iterations / 2);
  });

  test("finds both minima from several starts, the same for one seed", () => {
    expect(solve(twoWells).objective).toBeCloseTo(-0.75);
    const result = solve(twoWells, { starts: 8, seed: 3 });
    expect(result.objective).toBeCloseTo(-1.25);
    expectClose(
      result.localMinima.map(({ x }) => x),
      [[-1], [1]],
    );
    expect(result.localMinima[0].count + result.localMinima[1].count).toBe(8);
    expect(solve(twoWells, { starts: 8, seed: 3 })).toEqual(result);
  });

  test("skips a random start at which the objective is not defined", () => {
    const result = solve({ x0: [3], objective: ([x]) => x - Math.log(x) }, { starts: 10 });
    expect(result.objective).toBeCloseTo(1, 9);
    expect(result.localMinima).toHaveLength(1);
  });

  test("as printed, takes the step that the two subproblems and the line search give", () => {
    // From 0 with H = I: d₀ = 0.5 reaches the constraint, and the shift takes 0.5^2.5 of it back.
    const problem = { x0: [0], objective: ([x]) => -x, gradient: () => [-1], constraints: [([x]) => x - 0.5] };
    const { result, steps } = watch(problem, { variant: "paper" });
    expectClose([steps[0].d0, steps[0].d, steps[0].step], [[0.5], [0.5 - 0.5 ** 2.5], 1], 8);
    expect(result.status).toBe("optimal");
  });

  test("as printed, says how the second subproblem failed", () => {
    const { optimum: _, ...problem } = hockSchittkowski[12];
    expect(solve(problem, { variant: "paper" })).toMatchObject({
      status: "stalled",
      x: [0, 0],
      message: expect.stringMatching(/second subproblem.*has no solution/),
    });
    const uphill = { x0: [0], objective: ([x]) => -9 * x, constraints: [([x]) => x - 2] };
    expect(solve(uphill, { variant: "paper" }).message).toMatch(/second subproblem.*does not descend/);
  });

  test("does not call a wrong gradient's fixed point optimal", () => {
    const result = solve({ ...overDisc, gradient: () => [-3, -4] });
    expect(result).toMatchObject({ status: "stalled", feasible: true });
    expect(result.message).toMatch(/checkDerivatives/);
  });

  test("lets a callback throw, solve, and keep or change its argument", () => {
    const mine = new Error("mine");
    const throwing = (x) => {
      if (x[0] < -0.5) throw mine;
      return overDisc.objective(x);
    };
    expect(() => solve({ ...overDisc, objective: throwing })).toThrow(mine);
    const meddling = (x) => {
      const value = (overDisc.objective(x) * solve(overDisc).objective) / -5;
      x.fill(NaN);
      return value;
    };
    expect(solve({ ...overDisc, objective: meddling }).objective).toBeCloseTo(-5, 6);
  });
});
