import fc from "fast-check";
import { expect, test } from "vitest";
import { formatSolution } from "../../src/formats/sdpa/solution";
import { formatSdpa, parseSdpa, solveSdp } from "../../src/index";
import { SPARSE_SAMPLE, sampleProblem } from "../support/sdpa-sample";

test("writes sparse and dense blocks alike", () => {
  const matrix = (a, b, c) => [Float64Array.of(a, b), Float64Array.of(b, c)];
  const blocks = [
    { constant: matrix(0, -1, 0), coefficients: [matrix(-1, 0, 0), matrix(0, 0, -1)] },
    { constant: [-10, 0.25], coefficients: [Float64Array.of(1, 0), Float64Array.of(0, -1)] },
  ];
  expect(formatSdpa({ c: [1, 4], blocks })).toBe(SPARSE_SAMPLE);
  expect(formatSdpa(sampleProblem())).toBe(SPARSE_SAMPLE);
});

test("round-trips to the last bit", () => {
  const real = fc.double({ noNaN: true, noDefaultInfinity: true });
  const size = fc.constantFrom(1, 2, 5, -1, -4);
  const entry = fc.tuple(fc.nat(), fc.nat(), fc.nat(), fc.nat(), real);
  const lists = [real, size, entry].map((item) => fc.array(item, { minLength: 1 }));
  const property = fc.property(...lists, (c, sizes, entries) => {
    const values = new Map();
    for (const [k, b, i, j, value] of entries) {
      const size = sizes[b % sizes.length];
      const place = size < 0 ? [1 + (i % size), 1 + (i % size)] : [1 + (i % size), 1 + (j % size)].sort();
      values.set([k % (c.length + 1), 1 + (b % sizes.length), ...place].join(" "), value);
    }
    const lines = [[c.length], [sizes.length], sizes, c, ...values].map((line) => line.join(" "));
    const problem = parseSdpa(lines.join("\n"));
    expect(parseSdpa(formatSdpa(problem))).toEqual(problem);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test("adds up repeated entries, which a file may not have", () => {
  const block = { order: 2, variables: [0, 0], rows: [0, 1], columns: [1, 0], values: [1, 2] };
  expect(formatSdpa({ c: [1], blocks: [block] })).toBe("1\n1\n2\n1\n1 1 1 2 -3\n");
});

test("writes an equality as two inequalities", () => {
  const text = formatSdpa({ ...sampleProblem(), linearEqualities: { A: [[1, -1]], b: [1.5] } });
  const block = { variables: [-1, -1, 0, 0, 1, 1], rows: [0, 1, 0, 1, 0, 1], values: [1.5, -1.5, -1, 1, 1, -1] };
  expect(parseSdpa(text).blocks[2]).toMatchObject({ order: 2, diagonal: true, ...block });
});

test("leaves out empty blocks, but never all blocks", () => {
  const empty = { constant: [], coefficients: [null] };
  expect(formatSdpa({ c: [1], blocks: [empty, { constant: 2, coefficients: [-1] }] })).toBe(
    "1\n1\n-1\n1\n0 1 1 1 2\n1 1 1 1 1\n",
  );
  expect(formatSdpa({ c: [0], blocks: [empty] })).toBe("1\n1\n-1\n0\n0 1 1 1 -1\n");
});

test("refuses a quadratic objective", () => {
  expect(() => formatSdpa({ c: [1], H: [[2]], blocks: [] })).toThrow(/H is not zero/);
});

test("writes a solution as CSDP does", () => {
  const [x, ...entries] = formatSolution(sampleProblem(), solveSdp(sampleProblem())).trimEnd().split("\n");
  const rounded = (line) => line.split(" ").map((word) => Math.round(100 * Number(word)) / 100 + 0);
  expect(rounded(x)).toEqual([2, 0.5]);
  const slack = ["1 1 1 1 2", "1 1 1 2 1", "1 1 2 2 0.5", "1 2 1 1 8", "1 2 2 2 0.25"];
  const multiplier = ["2 1 1 1 1", "2 1 1 2 -2", "2 1 2 2 4"];
  expect(entries.map(rounded).filter((entry) => entry[4] !== 0)).toEqual([...slack, ...multiplier].map(rounded));
});
