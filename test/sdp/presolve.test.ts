import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { budgetOf } from "../../src/core/budget";
import { seededRandom } from "../../src/core/random";
import { attempt } from "../../src/driver/conic/attempt";
import { toResult } from "../../src/driver/conic/result";
import { judge } from "../../src/driver/verdict/conic/verdict";
import { readSdpProblem } from "../../src/program/sdp/read-problem";
import { dualise } from "../../src/reduce/conic/dual";
import { restrictToFace } from "../../src/reduce/conic/face";
import { findTwins } from "../../src/reduce/conic/hermitian";
import { dropNullSpace } from "../../src/reduce/conic/null-space";
import { splitBlocks } from "../../src/reduce/conic/split";
import { substitute } from "../../src/reduce/conic/substitution";
import { Chain } from "../../src/reduce/reduction";
import { kernels } from "../support/kernels";
import { expectInfeasible, expectOptimal, expectUnbounded, inner, plantedSdp } from "../support/sdp";

const [[, kernel]] = kernels;
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const square = (n, entry) => list(n, (i) => list(n, (j) => entry(i, j)));
const pairs = (n) => list(n, (i) => list(i + 1, (j) => [i, j])).flat();
const forSeeds = (check) => fc.assert(fc.property(fc.nat(), check), { seed: 3, numRuns: 15 });

/** One attempt through exactly these reductions, each of which must find something to do. */
function through(problem, reductions) {
  const program = readSdpProblem(problem);
  const presolved = reductions.reduce((current, reduction) => current.with(reduction), new Chain(program));
  expect(presolved.steps).toHaveLength(reductions.length);
  const context = { kernel, budget: budgetOf({}), tolerance: 1e-6 };
  const verdict = judge(context, program, attempt(context, program, { chain: presolved }));
  return {
    ...toResult(kernel, program, verdict),
    presolved,
    context,
    point: verdict.point,
    size: presolved.program.c.length,
  };
}

const defined = (program) => substitute(program, () => true);
const dual = (program) => dualise(program, findTwins(program));
const face = (program) => restrictToFace(kernel, program, Infinity);

/** The answer is optimal by the problem's own data, is that of the plain path, and leads back to a solution of the reduced program. */
function expectSameAnswer(problem, reductions) {
  const reduced = through(problem, reductions);
  expectOptimal(problem, reduced, 1e-7);
  const { objective } = through(problem, []);
  expect(Math.abs(reduced.objective - objective)).toBeLessThan(1e-6 * (1 + Math.abs(objective)));
  const { presolved, context, point } = reduced;
  const start = { point: presolved.apply(point), reason: "converged" };
  expect(judge(context, presolved.program, start).status).toBe("optimal");
  return reduced;
}

/** ⟨A, X⟩ as a row, for the lower triangle of X as the variables. */
const rowOf = (A) => pairs(A.length).map(([i, j]) => (i === j ? A[i][i] : A[i][j] + A[j][i]));
const identity = (n) => square(n, (i, j) => Number(i === j));

/** Minimise ⟨C, X⟩ over X ⪰ 0 with a fixed trace, and p equalities and q inequalities that X = I satisfies. */
function matrixVariable(seed, n, p, q = 0) {
  const random = seededRandom(seed);
  const row = () => rowOf(square(n, () => random.normal()));
  const atIdentity = (a) => inner(a, rowOf(identity(n)));
  const [A, B] = [[rowOf(identity(n)), ...list(p, row)], list(q, row)];
  const coefficients = pairs(n).map(([r, s]) =>
    square(n, (i, j) => -Number((i === r && j === s) || (i === s && j === r))),
  );
  const blocks = [
    { constant: square(n, () => 0), coefficients },
    { constant: B.map((a) => -atIdentity(a) - 1), coefficients: coefficients.map((_, k) => B.map((a) => a[k])) },
  ];
  return { c: row(), blocks, linearEqualities: { A, b: A.map(atIdentity) } };
}

const withRow = ({ linearEqualities: { A, b }, ...rest }, a, right) => ({
  ...rest,
  linearEqualities: { A: [...A, a], b: [...b, right] },
});

/** Each matrix of a block as Tᵀ·G·T, for T with entries t(row, column). */
function congruent({ constant, coefficients }, order, t) {
  const moved = (G) => square(order, (i, j) => inner(G.flat(), square(G.length, (r, s) => t(r, i) * t(s, j)).flat()));
  return { constant: moved(constant), coefficients: coefficients.map(moved) };
}

describe("substitution", () => {
  /** Equalities that hold at the planted x: a fixed variable, a sum of two, and a repeat of that. */
  function constrained(seed, rank) {
    const { problem, x } = plantedSdp(seed, 7, [5, 3], rank);
    const sum = x.map((_, i) => (i > 4 ? Math.cos(seed + i) : 0));
    const A = [x.map((_, i) => 3 * Number(i === 1)), sum, sum.map((entry) => -0.3 * entry)];
    return { ...problem, linearEqualities: { A, b: A.map((row) => inner(row, x)) } };
  }

  it.each([0, 4])("gives the plain answer, with an H of rank %d", (rank) => {
    forSeeds((seed) => void expect(expectSameAnswer(constrained(seed, rank), [defined]).size).toBe(5));
  });

  it("carries a proof back, from the cone or from a row that cancels", () => {
    forSeeds((seed) => {
      const problem = constrained(seed, 0);
      const { A, b } = problem.linearEqualities;
      const beyond = { constant: 1 - b[1], coefficients: A[1] };
      for (const bad of [{ ...problem, blocks: [...problem.blocks, beyond] }, withRow(problem, A[1], b[1] + 1)]) {
        expectInfeasible(bad, through(bad, [defined]));
      }
    });
  });
});

describe("the dual form", () => {
  it("gives the plain answer, with one unknown for each constraint", () => {
    forSeeds((seed) => void expect(expectSameAnswer(matrixVariable(seed, 6, 3, 2), [dual, defined]).size).toBe(6));
  });

  it("gives the plain answer of any program, with H too", () => {
    forSeeds((seed) => void expectSameAnswer(plantedSdp(seed, 4, [4, 2], seed % 4).problem, [dual]));
  });

  it("turns its ray into a proof of infeasibility", () => {
    forSeeds((seed) => {
      const problem = withRow(matrixVariable(seed, 5, 2), rowOf(square(5, (i, j) => Number(i + j === 0))), 6);
      expectInfeasible(problem, through(problem, [dual, defined]));
    });
  });

  it("turns its proof of infeasibility into a ray", () => {
    const { c, blocks } = matrixVariable(1, 5, 1, 1);
    const problem = { c, blocks: blocks.slice(0, 1) };
    expectUnbounded(problem, through(problem, [dual, defined]));
  });

  it("keeps a Hermitian multiplier Hermitian", () => {
    forSeeds((seed) => {
      const [n, random] = [4, seededRandom(seed)];
      const embedded = (re, im) =>
        square(2 * n, (i, j) => (i < n === j < n ? re(i % n, j % n) : i < n ? -im(i, j - n) : im(i - n, j)) + 0);
      const unit = (r, s) => (i, j) => Number(i === r && j === s);
      const coefficients = square(n, (r, s) =>
        r >= s
          ? embedded(
              (i, j) => -(unit(r, s)(i, j) || unit(s, r)(i, j)),
              () => 0,
            )
          : embedded(
              () => 0,
              (i, j) => unit(r, s)(i, j) - unit(s, r)(i, j),
            ),
      ).flat();
      const problem = {
        c: coefficients.map(() => random.normal()),
        blocks: [{ constant: square(2 * n, () => 0), coefficients }],
        linearEqualities: { A: list(n, (k) => square(n, unit(k, k)).flat()), b: list(n, () => 1) },
      };
      expect(expectSameAnswer(problem, [dual, defined]).size).toBe(n);
    });
  });
});

describe("splitting", () => {
  it("finds blocks whose rows are interleaved, and drops a row of zeros", () => {
    forSeeds((seed) => {
      const { problem, optimum } = plantedSdp(seed, 5, [4, 3, 1]);
      const rows = [[0, 2, 5, 8], [1, 3, 7], [4]];
      const parts = problem.blocks.map((block, k) => congruent(block, 9, (r, i) => Number(rows[k][r] === i)));
      const sum = (of) => square(9, (i, j) => parts.reduce((total, part) => total + of(part)[i][j], 0));
      const coefficients = problem.c.map((_, k) => sum((part) => part.coefficients[k]));
      const joined = { c: problem.c, blocks: [{ constant: sum((part) => part.constant), coefficients }] };
      expect(splitBlocks(readSdpProblem(joined)).program.blocks.map(({ order }) => order)).toEqual([4, 3, 1]);
      const result = through(joined, [splitBlocks]);
      expectOptimal(joined, result);
      expect(result.objective).toBeCloseTo(optimum, 5);
    });
  });
});

describe("facial reduction", () => {
  it("drops a row for each null vector that all matrices share", () => {
    forSeeds((seed) => {
      const { problem, optimum } = plantedSdp(seed, 5, [4]);
      const block = congruent(problem.blocks[0], 6, (r, i) => Number(r === i) + Math.cos(seed + r * i * i) / 4);
      const singular = { ...problem, blocks: [block] };
      const result = through(singular, [(program) => dropNullSpace(kernel, program)]);
      expectOptimal(singular, result, 1e-10);
      expect(result.objective).toBeCloseTo(optimum, 5);
    });
  });

  it.each([
    ["a zero on the diagonal", (n) => [list(n, (i) => Number(i === 1))]],
    ["vᵀXv = 0", (n) => [list(n, (i) => 1 + i)]],
    ["a face of two dimensions less", (n) => [list(n, (i) => Math.cos(i)), list(n, (i) => Math.cos(i * i))]],
  ])("solves on the face that %s hides, as an equality or an inequality", (_, vectors) => {
    forSeeds((seed) => {
      const n = 5;
      const V = vectors(n);
      const exposing = rowOf(square(n, (i, j) => V.reduce((sum, v) => sum + v[i] * v[j], 0)));
      const free = matrixVariable(seed, n, 0);
      const asInequality = { ...free, blocks: [...free.blocks, { constant: 0, coefficients: exposing }] };
      for (const problem of [withRow(free, exposing, 0), asInequality]) {
        const result = through(problem, [face]);
        expectOptimal(problem, result, 1e-9);
        // Without the reduction, X·v is only the square root of the tolerance.
        for (const v of V) {
          for (let i = 0; i < n; i++) {
            expect(inner(rowOf(square(n, (r, s) => (r === i ? v[s] : 0))), result.x)).toBeCloseTo(0, 8);
          }
        }
      }
    });
  });

  it("leaves an indefinite row alone, and one of doubtful rank", () => {
    for (const last of [-1e-9, 1e-10]) {
      const W = square(3, (i, j) => 1 + (i === 2 && j === 2 ? last : 0));
      expect(face(readSdpProblem(withRow(matrixVariable(1, 3, 0), rowOf(W), 0)))).toBeUndefined();
    }
  });
});
