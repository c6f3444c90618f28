import { describe, expect, it } from "vitest";
import { parseModel } from "../../src/model/language/parse-model";
import { solveModel } from "../../src/solve/model";
import { solveSdp } from "../../src/solve/sdp";
import { kernels } from "../support/kernels";
import { expectInfeasible } from "../support/sdp";

/** Each row is the coefficients of a scalar constraint, and then its constant. */
const scalars = (...rows) => rows.map((row) => ({ constant: row.at(-1), coefficients: row.slice(0, -1) }));

describe.each(kernels)("an SDP whose answer lies far from its data, on %s", (_, kernel) => {
  const solveText = (...lines) => solveModel(kernel, parseModel(lines.join("\n")));

  it.each([1e12, 1e20, 1e30])("ends at a bound of %d", (bound) => {
    const { status, x } = solveSdp(kernel, { c: [-1], blocks: scalars([-1, 1], [1, -bound]) });
    expect(status).toBe("optimal");
    expect(x[0] / bound).toBeCloseTo(1, 6);
  });

  it("is not called unbounded when the bound is out of reach", () => {
    expect(solveSdp(kernel, { c: [-1], blocks: scalars([-1, 1], [1, -1e150]) }).status).toBe("stalled");
  });

  it("gives a ray that leaves a variable with a far bound alone", () => {
    const blocks = scalars([-1, 0, 1], [1, 0, -1e20], [0, -1, 1]);
    expect(solveSdp(kernel, { c: [0, -1], blocks })).toMatchObject({ status: "unbounded", ray: [0, 1] });
  });

  it.each([1e5, 1e8, 1e13])("finds the least of a square at %d", (target) => {
    const { status, x, objective } = solveText("variable x", `minimize (x - ${target})^2 + 1`, "x >= 0");
    expect(status).toBe("optimal");
    expect(x[0] / target).toBeCloseTo(1, 10);
    expect(objective).toBe((x[0] - target) ** 2 + 1);
  });

  it("is not called infeasible when each variable must be ten times the last", () => {
    const { status, x } = solveText("variable x(14)", "minimize x(14)", "x(1) >= 1", "x(2:14) >= 10*x(1:13)");
    expect(status).toMatch(/optimal/);
    expect(x[13] / 1e13).toBeCloseTo(1, 3);
  });

  it("is still unbounded along a parabola", () => {
    // [x₀ − 1, 2x₁; 2x₁, −1] ⪯ 0, beside a constant row.
    const entries = { variables: [-1, -1, -1, 0, 1], rows: [0, 1, 2, 0, 1], columns: [0, 1, 2, 0, 0] };
    const blocks = [{ order: 3, ...entries, values: [-1, -1, -1, 1, 2] }];
    expect(solveSdp(kernel, { c: [0, 2], blocks }).status).toBe("unbounded");
  });

  it.each([1e6, 1e20])("proves that equalities conflict inside a box of %d", (bound) => {
    const blocks = scalars([1, 0, -bound], [0, 1, -bound], [-1, 0, -bound], [0, -1, -bound]);
    const problem = {
      c: [1, 1],
      blocks,
      linearEqualities: {
        A: [
          [1, 1],
          [1, 1],
        ],
        b: [1, 1.01],
      },
    };
    expectInfeasible(problem, solveSdp(kernel, problem));
  });

  it("is not taken for convex because a concave variable has small units", () => {
    const lines = ["variable x(2)", "start x = [0; 0.5]", "minimize 1e16*x(1)^2 - x(2)^2", "-1 <= x <= 1"];
    expect(solveText(...lines).stages).not.toHaveProperty("interior-point");
  });

  it.each([
    [{ c: [1, 1e200], blocks: scalars([-1, 0, 1]) }, {}],
    [
      { c: [10], blocks: scalars([10, 1]) },
      { warmStart: { x: [1e308] }, maxIterations: 0 },
    ],
    [{ c: [1], blocks: scalars([-1, 1e308]) }, { margin: 1e308 }],
  ])("returns plain data when numbers overflow: %j", (problem, options) => {
    const result = solveSdp(kernel, problem, options);
    expect(result.status).not.toBe("optimal");
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  it("refuses too many variables before it copies c", () => {
    expect(() => solveSdp(kernel, { c: { length: 4e9 }, blocks: [] })).toThrow("too large");
  });

  it.each([-1, 1e10])("refuses a list of length %d", (length) => {
    expect(() => solveSdp(kernel, { c: { length }, blocks: [] })).toThrow("c is an object, but must be a list.");
  });
});
