import { describe, expect, it } from "vitest";
import { solveSdp } from "../../src/solve/sdp";
import { kernels } from "../support/kernels";
import { blockAt, eigenvaluesOf, expectOptimal, plantedSdp } from "../support/sdp";

const { problem } = plantedSdp(1, 6, [5, 2]);

describe.each(kernels)("a running SDP solve on %s", (_, kernel) => {
  const solve = (given, options?) => solveSdp(kernel, given, options);

  it("reports each iterate, and is not changed by being watched", () => {
    const steps = [];
    const lines = [];
    const result = solve(problem, { onIteration: (info) => steps.push(info), verbose: (line) => lines.push(line) });
    expect(result).toEqual(solve(problem));
    expect(steps.map((info) => info.iteration)).toEqual(Array.from({ length: result.iterations }, (_, k) => k + 1));
    expect(lines).toHaveLength(result.iterations + 1);
    for (const { x, largestEigenvalue } of steps) {
      const actual = Math.max(...problem.blocks.map((block) => eigenvaluesOf(blockAt(block, x)).at(-1)));
      expect(largestEigenvalue).toBeCloseTo(actual, 6);
    }
  });

  it.each([
    ["iteration-limit", { maxIterations: 2 }, 2],
    ["iteration-limit", { maxIterations: 2, timeLimit: 1000 }, 2],
    ["iteration-limit", { maxIterations: 0 }, 0],
    ["time-limit", { timeLimit: 1e-9 }, 0],
    ["stopped", { onIteration: ({ iteration }) => iteration < 3 }, 3],
  ])("ends with %s", (status, options, iterations) => {
    expect(solve(problem, options)).toMatchObject({ status, iterations });
  });

  it("never says optimal at a loose tolerance unless the errors are small", () => {
    const { status, dimacs } = solve(problem, { tolerance: 0.1 });
    expect(Math.max(...dimacs.map(Math.abs))).toBeLessThan(status === "optimal" ? 1e-6 : 1e-3);
  });

  it("lets a callback solve a problem that grows the memory", () => {
    const large = plantedSdp(2, 3, [90]).problem;
    const onIteration = ({ iteration }) => iteration !== 2 || solve(large, { onIteration: () => true });
    expect(solve(problem, { onIteration })).toEqual(solve(problem));
  });

  it("passes a callback's error on, and then works", () => {
    const mine = new Error("mine");
    const onIteration = () => {
      throw mine;
    };
    expect(() => solve(problem, { onIteration })).toThrow(mine);
    expectOptimal(problem, solve(problem));
  });

  it("lets go of the memory of a large solve", () => {
    kernel.scope(() => kernel.allocate(100 * 2 ** 20));
    expect(kernel.f64.byteLength).toBeLessThan(8 * 2 ** 20);
    expectOptimal(problem, solve(problem));
  });

  it("needs under 200 MiB for a block of order 800 with 800 variables", () => {
    const diagonal = Array.from({ length: 800 }, (_, i) => i);
    const ones = diagonal.map(() => 1);
    const block = { order: 800, variables: diagonal, rows: diagonal, columns: diagonal, values: ones };
    kernel.scope(() => {
      expect(solve({ c: ones, blocks: [block] }, { maxIterations: 0 }).status).toBe("iteration-limit");
      expect(kernel.f64.byteLength).toBeLessThan(200 * 2 ** 20);
    });
  });

  const empty = { variables: [], rows: [], columns: [], values: [] };
  const entry = (variable, row, column, value = 1) => ({
    order: 2,
    variables: [variable],
    rows: [row],
    columns: [column],
    values: [value],
  });

  it.each([
    ["too-large", /needs [\d,]+ MiB/, { c: [1], blocks: [{ order: 9000, ...empty }] }],
    ["too-large", /needs [\d,]+ MiB/, { c: [1], blocks: [{ order: 3e6, ...empty }] }],
    ["too-large", /needs [\d,]+ MiB/, { c: new Float64Array(100_000), H: [], blocks: [] }],
    [
      "not-convex",
      /H must be positive semidefinite/,
      {
        c: [0, 0],
        H: [
          [1, 2],
          [2, 1],
        ],
        blocks: [],
      },
    ],
    [
      "not-symmetric",
      /H must be symmetric/,
      {
        c: [0, 0],
        H: [
          [1, 1],
          [0, 1],
        ],
        blocks: [],
      },
    ],
    ["not-finite", /c\[1\] is NaN/, { c: [0, NaN], blocks: [] }],
    ["wrong-size", /blocks\[0\].coefficients has length 0/, { c: [1], blocks: [{ constant: 1, coefficients: [] }] }],
    ["wrong-size", /coefficients\[0\] has length 1/, { c: [1], blocks: [{ constant: [1, 1], coefficients: [[1]] }] }],
    [
      "not-symmetric",
      /blocks\[0\].constant/,
      {
        c: [1],
        blocks: [
          {
            constant: [
              [1, 1],
              [0, 1],
            ],
            coefficients: [null],
          },
        ],
      },
    ],
    ["invalid-input", /variables\[0\] is 1/, { c: [1], blocks: [entry(1, 0, 0)] }],
    ["invalid-input", /rows\[0\] is 2/, { c: [1], blocks: [entry(0, 2, 0)] }],
    ["invalid-input", /diagonal block/, { c: [1], blocks: [{ ...entry(0, 1, 0), diagonal: true }] }],
    ["not-finite", /values\[0\] is Infinity/, { c: [1], blocks: [entry(0, 0, 0, Infinity)] }],
    ["invalid-input", /Did you mean "blocks"/, { c: [1], block: [] }],
    ["wrong-size", /linearEqualities.A\[0\]/, { c: [1], blocks: [], linearEqualities: { A: [[1, 2]], b: [0] } }],
  ])("refuses bad input with %s: %s", (code, message, bad) => {
    expect(() => solve(bad)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
    expectOptimal(problem, solve(problem));
  });
});
