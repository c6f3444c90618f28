import { describe, expect, it } from "vitest";
import { flatLength } from "../../src/cones/blocks";
import { mirrorPositions } from "../../src/cones/grid";
import { addAdjoint, addCombination } from "../../src/core/coefficients";
import { seededRandom } from "../../src/core/random";
import { addProduct, addSymmetricProduct, addTransposedProduct, rowCount } from "../../src/core/sparse";
import { KktSystem } from "../../src/kernel/kkt";
import { wasmKernel } from "../../src/kernel/wasm";
import { layOut } from "../support/blocks";
import { kernels } from "../support/kernels";
import { gaussianSolve, maxDifference, product, randomPositiveDefinite } from "../support/matrix";
import { assemble, factor, solveInPlace } from "./kkt-calls";
import {
  coefficientsOf,
  dot,
  expectSolved,
  list,
  matrixData,
  plant,
  randomData,
  signed,
  solve,
  sparseRows,
} from "./planted";

const mixed = (kinds, count, order) => list(count, (k) => ({ kind: kinds[k % kinds.length], order: order(k) }));
const ALL_KINDS = ["vector", "second-order", "matrix"];

/** A Newton system at a random pair of points, and its solution by Gaussian elimination on the whole matrix. */
function newtonSystem(seed, { blocks, coefficients, H, A }, shift) {
  const { uniform } = seededRandom(seed);
  const [n, p, length] = [H.columns, rowCount(A), flatLength(blocks)];
  const mirror = mirrorPositions(blocks, length);
  const [M, inverse] = [1, 2].map((which) =>
    Float64Array.from(
      blocks.flatMap(({ kind, order }, b) =>
        kind === "matrix"
          ? [...randomPositiveDefinite(seed + 100 * which + b, order)]
          : list(order, () => 0.1 + uniform()),
      ),
    ),
  );
  function column(j) {
    const v = Float64Array.from(list(n + p, (i) => Number(i === j)));
    const [out, D, image] = [
      v.map((value, i) => (i < n ? shift * value : 0)),
      new Float64Array(length),
      new Float64Array(length),
    ];
    addCombination(D, coefficients, mirror, v);
    for (const { kind, order, offset } of blocks) {
      const [left, middle, right] = [M, D, inverse].map((flat) => flat.subarray(offset));
      if (kind !== "matrix")
        image.set(
          list(order, (i) => left[i] * middle[i] * right[i]),
          offset,
        );
      else image.set(product(order, order, order, product(order, order, order, left, middle), right), offset);
    }
    addAdjoint(
      out,
      coefficients,
      mirror,
      image.map((value, at) => (value + image[mirror[at]]) / 2),
    );
    addSymmetricProduct(out, H, v);
    addTransposedProduct(out, A, v.subarray(n));
    addProduct(out.subarray(n), A, v);
    return [...out];
  }
  const right = Float64Array.from(list(n + p, () => signed(uniform)));
  return { n, M, inverse, right, expected: gaussianSolve(n + p, list(n + p, column).flat(), right) };
}

function expectNewtonStep(kkt, seed, data, shift = 0.1) {
  const { n, M, inverse, right, expected } = newtonSystem(seed, data, shift);
  assemble(kkt, M, inverse);
  expect(factor(kkt, new Float64Array(n).fill(shift))).toBe(true);
  solveInPlace(kkt, right.subarray(0, n), right.subarray(n));
  expect(maxDifference(right, expected)).toBeLessThan(1e-7);
}

const chainData = (random) =>
  randomData(random, {
    n: 40,
    shapes: mixed(["vector", "matrix"], 10, (k) => 2 + (k % 3)),
    p: 14,
    isQuadratic: true,
    long: 30,
  });
const borderedData = (random) => matrixData(random, { order: 6, isBoxed: true, border: 2, scalars: 3 });

describe.each(kernels)("on %s", (_, kernel) => {
  describe.each([
    ["dense", chainData],
    ["sparse", chainData],
    ["sparse", borderedData],
    ["matrix-variable", borderedData],
  ])("the %s solver", (solver, makeData) => {
    it("gives the solution of Gaussian elimination, also after the values are renewed", () => {
      for (let seed = 1; seed <= 4; seed++) {
        const data = makeData(seededRandom(seed).uniform);
        const { coefficients, H, A } = data;
        // The pattern is analysed while A is all zeros.
        const start = { ...data, A: { ...A, values: A.values.map(() => 0) } };
        kernel.scope(() => {
          const kkt = new KktSystem(kernel, start, solver);
          expect(kkt.solver).toBe(solver);
          kkt.renew(null, null, A.values);
          expectNewtonStep(kkt, seed, data);
          for (const { values } of [coefficients, H, A]) values.set(values.map((value) => 1.5 * value));
          kkt.renew(coefficients.values, H.values, A.values);
          expectNewtonStep(kkt, seed + 10, data);
        });
      }
    });

    it("tells negative curvature, which a shift then removes", () => {
      const data = makeData(seededRandom(1).uniform);
      data.H.values[data.H.values.length - 1] = -1e4;
      const { n, M, inverse } = newtonSystem(1, data, 0);
      kernel.scope(() => {
        const kkt = new KktSystem(kernel, data, solver);
        assemble(kkt, M, inverse);
        expect(factor(kkt, new Float64Array(n))).toBe(false);
        expectNewtonStep(kkt, 1, data, 2e4);
      });
    });
  });

  it.each(["dense", "sparse"])("the %s solver accepts negative curvature that the equalities exclude", (solver) => {
    const H = sparseRows(2, [[[0, 1]], [[1, -50]]]);
    const data = {
      blocks: [],
      coefficients: coefficientsOf([[], []]),
      H,
      A: sparseRows(2, [
        [
          [0, 0.1],
          [1, 1],
        ],
      ]),
    };
    kernel.scope(() => expectNewtonStep(new KktSystem(kernel, data, solver), 1, data, 0));
  });

  it.each([
    ["short rows", { shapes: mixed(ALL_KINDS, 12, () => 3) }],
    ["long rows", { shapes: mixed(ALL_KINDS, 12, () => 3), long: 30 }],
    ["large second-order cones", { shapes: mixed(["second-order"], 4, () => 30), long: 30 }],
  ])("the sparse solver follows the dense one's path with %s", (_, options) => {
    for (let seed = 1; seed <= 6; seed++) {
      const { uniform } = seededRandom(seed);
      const planted = plant(
        uniform,
        randomData(uniform, { n: 50, p: 4 * (seed % 3), isQuadratic: seed > 3, ...options }),
      );
      const [dense, sparse] = ["dense", "sparse"].map((kkt) =>
        solve(kernel, planted.program, { kkt, maxIterations: 5 }),
      );
      expect([dense.kkt, sparse.kkt]).toEqual(["dense", "sparse"]);
      expect(maxDifference(sparse.M, dense.M)).toBeLessThan(1e-3 * Math.max(...dense.M));
      expectSolved(planted, solve(kernel, planted.program, { kkt: "sparse" }));
    }
  });

  it.each([
    ["uniform weights", {}],
    ["weights by row and column", { weight: (i, j) => (1 + i * i) * (1 + j * j) }],
    ["weights with zeros", { weight: (i, j) => (i + 2 * j) % 3 }],
    ["no weights", { weight: () => 0 }],
    ["a border", { border: 2 }],
    ["inequalities", { scalars: 6 }],
  ])("the matrix-variable solver finds a planted optimum with %s", (_, options) => {
    for (let seed = 1; seed <= 3; seed++) {
      const { uniform } = seededRandom(seed);
      const planted = plant(uniform, matrixData(uniform, { order: 10, ...options }));
      const answer = solve(kernel, planted.program, { kkt: "matrix-variable" });
      expect(answer.kkt).toBe("matrix-variable");
      expectSolved(planted, answer);
    }
  });

  it.each(["dense", "sparse"])("the %s solver finds a ray among free variables that only long rows hold", (kkt) => {
    const { uniform } = seededRandom(4);
    const n = 30;
    const row = () => list(n, (i) => [i, signed(uniform)]);
    const [A, c] = [sparseRows(n, [row(), row()]), Float64Array.from(list(n, () => signed(uniform)))];
    const coefficients = coefficientsOf(list(n, () => list(3, (r) => [r, signed(uniform)])));
    const [blocks, constant] = [layOut([{ kind: "vector", order: 3 }]), Float64Array.of(-1, -1, -1)];
    const equalities = { A, b: Float64Array.of(1, 2) };
    const { status, x } = solve(kernel, { c, H: null, blocks, constant, coefficients, equalities }, { kkt });
    const [fall, image] = [-dot(c, x), new Float64Array(2)];
    addProduct(image, A, x);
    expect(status).toBe("unbounded");
    expect(Math.hypot(...image)).toBeLessThan(1e-8 * fall);
  });

  it("the matrix-variable solver takes constant entries, and a Frobenius norm as a cone", () => {
    const order = 9;
    const { uniform } = seededRandom(3);
    const cells = list(order, (i) => list(i, (j) => i * order + j)).flat();
    const blocks = layOut([
      { kind: "matrix", order },
      { kind: "second-order", order: cells.length + 1 },
    ]);
    const norm = blocks[1].offset;
    const coefficients = coefficientsOf([
      [[norm, -1]],
      ...cells.map((at, k) => [
        [at, -1],
        [norm + 1 + k, 1],
      ]),
    ]);
    const planted = plant(uniform, { blocks, coefficients, H: null, A: sparseRows(cells.length + 1, []) });
    const answer = solve(kernel, planted.program, { kkt: "matrix-variable" });
    expect(answer.kkt).toBe("matrix-variable");
    expectSolved(planted, answer);
  });

  it.each(["dense", "sparse", "matrix-variable"])(
    "the %s solver bears repeated equalities, and proves a conflict",
    (kkt) => {
      const { uniform } = seededRandom(2);
      const data = matrixData(uniform, { order: 6 });
      const rows = [
        [
          [0, 1],
          [1, 2],
        ],
        [
          [1, 1],
          [7, -1],
        ],
        [
          [0, 0.3],
          [1, 0.7],
          [7, -0.1],
        ],
      ];
      const planted = plant(uniform, { ...data, A: sparseRows(data.H.columns, [...rows, ...rows]) });
      expectSolved(planted, solve(kernel, planted.program, { kkt }));
      planted.program.equalities.b[0] += 1;
      expect(solve(kernel, planted.program, { kkt }).status).toBe("infeasible");
    },
  );
});

describe("the choice of a solver", () => {
  const { uniform } = seededRandom(1);
  const chain = (n, options) =>
    randomData(uniform, { n, shapes: mixed(ALL_KINDS, n / 3, () => 3), p: n / 10, ...options });

  it.each([
    ["dense", "a small program", chain(30)],
    [
      "dense",
      "one block that holds every variable",
      randomData(uniform, { n: 210, shapes: mixed(["matrix"], 1, () => 22) }),
    ],
    ["sparse", "a chain", chain(1500)],
    [
      "sparse",
      "one large cone",
      randomData(uniform, { n: 900, shapes: mixed(["second-order"], 1, () => 900), isQuadratic: true }),
    ],
    ["matrix-variable", "a nearest correlation matrix", matrixData(uniform, { order: 45 })],
  ])("is %s for %s", (solver, _, data) => {
    const planted = plant(uniform, data);
    // Some of these have unbounded sets of solutions.
    const answer = solve(wasmKernel, planted.program, { start: "damped" });
    expect(answer.kkt).toBe(solver);
    expectSolved(planted, answer);
  });

  it("refuses what would not fit before it is allocated, and says what makes it large", () => {
    const refusal = (blocks, columns) => {
      const n = columns.length;
      const equalities = { A: sparseRows(n, []), b: new Float64Array(0) };
      const constant = new Float64Array(flatLength(blocks));
      return wasmKernel.scope(() => {
        try {
          solve(wasmKernel, {
            c: new Float64Array(n),
            H: null,
            blocks,
            constant,
            coefficients: coefficientsOf(columns),
            equalities,
          });
        } catch ({ code, message }) {
          expect(wasmKernel.f64.byteLength).toBeLessThan(2 ** 28);
          return `${code}: ${message}`;
        }
      });
    };
    const columns = list(30_000, () => [[0, 1]]);
    expect(refusal(layOut([{ kind: "matrix", order: 2 }]), columns)).toMatch(
      /^too-large: .* [\d,]+ MiB.* 30,000 variables, is dense/,
    );
    expect(refusal(layOut([{ kind: "matrix", order: 6000 }]), [[]])).toMatch(/^too-large: .* [\d,]+ MiB.* order 6,000/);
  });
});
