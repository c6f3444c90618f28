import { expect, test } from "vitest";
import { solveSedumi } from "../../src/formats";
import { full, matFile, sparse, struct, text } from "../support/mat-file";

const column = (list) => list.map((entry) => [entry]);
const transpose = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
const dot = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
const closeTo = (list) => list.map((entry) => expect.closeTo(entry, 3));

// x and z = c − Aᵀy are planted: each in its cone, complementary, and in a semidefinite block given in one triangle.
const K = struct({ f: 1, l: 2, q: 3, r: 3, s: [[2, 0]], xcomplex: [] });
const x = [-2, 1, 0, 5, 3, 4, 1, 2, 2, 1, 2, 2, 4];
const z = [0, 0, 3, 5, -3, -4, 2, 1, -2, 4, -4, 0, 1];
const y = [1, -2, 0.5, 3, -1, 2];
const A = y.map((_, i) => x.map((_, j) => Math.sin(1 + i * i * 3 + j * (i + 1.3) + j * j)));
const b = A.map((row) => dot(row, x));
const c = transpose(A).map((entries, j) => z[j] + dot(entries, y));

test.each([
  ["A", { A, b: column(b), c: column(c), K }],
  ["a sparse At", { At: sparse(transpose(A)), b: sparse(column(b)), c: [c], K }],
  ["A the other way round", { A: transpose(A), b: [b], c: [c], K }],
])("finds the planted x and y of all five cones, from %s", (_, variables) => {
  const result = solveSedumi(matFile(variables));
  expect(result).toMatchObject({
    status: "optimal",
    feasible: true,
    x: closeTo(x),
    y: closeTo(y),
    info: { pinf: 0, dinf: 0 },
  });
  expect(result.objective).toBeCloseTo(dot(c, x), 4);
});

test("an infeasible primal is infeasible, with y as the proof", () => {
  const result = solveSedumi(matFile({ A: [[1, 1]], b: -2, c: 0, K: struct({ l: 2 }) }));
  expect(result).toMatchObject({ status: "infeasible", feasible: false, y: closeTo([-0.5]), info: { pinf: 1 } });
});

test("an unbounded primal has a feasible x and a ray", () => {
  const result = solveSedumi(matFile({ A: [[1, -1]], b: 1, c: [[-2, 0]] }));
  expect(result).toMatchObject({ status: "unbounded", ray: closeTo([0.5, 0.5]), info: { pinf: 0, dinf: 1 } });
  expect(result.x[0] - result.x[1]).toBeCloseTo(1, 5);
});

test("where neither has a point, the primal is infeasible", () => {
  const result = solveSedumi(matFile({ A: [[1, 0]], b: -1, c: [[0, -1]] }));
  expect(result).toMatchObject({ status: "infeasible", info: { pinf: 1 } });
});

test.each([
  [{ K: struct({ l: 3 }) }, /A is 1×2, but K describes an x of length 3/],
  [{ K: struct({ l: 2, scomplex: 1 }) }, /K.scomplex is not supported/],
  [{ K: struct({ l: 2, z: 2 }) }, /K.z is not supported/],
  [{ K: struct({ q: 1.5 }) }, /K.q holds 1.5/],
  [{ K: struct({ s: 2e4 }) }, /too large/],
  [{ K: 2 }, /K is a matrix, but must be one struct/],
  [{ b: [[1, 2]] }, /b has length 2, but A and K ask for 1/],
  [{ b: NaN }, /entry of b is NaN/],
  [{ b: full([[1]], { im: [[1]] }) }, /b is complex/],
])("a faulty problem gets a message (%#)", (change, message) => {
  expect(() => solveSedumi(matFile({ A: [[1, 1]], b: 1, c: [[1, 2]], ...change }))).toThrow(message);
});

// biome-ignore format: a matrix on a line
const SQUARE = [[1, 1], [0, 1]];

test.each([
  ["A", true],
  ["At", false],
])("a square %s is the transpose", (name, isSaid) => {
  const { x, message } = solveSedumi(matFile({ [name]: SQUARE, b: [[1, 3]], c: [[1, 1]] }));
  expect(x).toEqual(closeTo([1, 2]));
  expect(/transposed/.test(message)).toBe(isSaid);
});

test.each([
  ["c", { A: [[1, 1]], b: 2, K: struct({ l: 2 }) }, 2],
  ["c", { A: [[1], [1]], b: 2 }, 2],
  ["b", { A: [[1, 1]], c: [[1, 2]] }, 0],
])("a missing %s is zero (%#)", (name, variables, total) => {
  const { status, objective, x, message } = solveSedumi(matFile(variables));
  expect([status, objective, x[0] + x[1]]).toEqual(["optimal", ...closeTo([0, total])]);
  expect(message).toContain(`no ${name}, so it is taken as zero`);
});

test("a plant's matrices are no problem in this form", () => {
  expect(() => solveSedumi(matFile({ A: SQUARE, B: [[1], [1]], C: [[1, 2]] }))).toThrow(/no b, c or K/);
});

test("other fields of K are ignored, whatever they hold", () => {
  const K = struct({ l: 2, N: 2, blkstart: SQUARE, note: text("x"), rsdpN: -0.5 });
  expect(solveSedumi(matFile({ A: [[1, 1]], b: 2, c: [[1, 2]], K })).x).toEqual(closeTo([2, 0]));
});
