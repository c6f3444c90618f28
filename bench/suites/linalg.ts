import assert from "node:assert/strict";
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { jsKernel } from "../../src/kernel/js";
import type { Kernel } from "../../src/kernel/kernel";
import { cholesky, multiply, symmetricEigen } from "../../src/kernel/linalg";
import { wasmKernel } from "../../src/kernel/wasm";
import {
  identity,
  maxDifference,
  product,
  randomMatrix,
  randomPositiveDefinite,
  randomSymmetric,
  transpose,
} from "../../test/support/matrix";
import { time } from "../measure";
import type { Suite, Table, Time } from "../suite";

const SIZES = [8, 32, 128, 256];
const TARGET_SIZE = 256;

/** One operation on one input, timed on a build of the kernel or on ml-matrix. */
interface Contest {
  ours(kernel: Kernel): Time;
  peer(): Time;
}

function assertClose(actual: ArrayLike<number>, expected: ArrayLike<number>): void {
  const error = maxDifference(actual, expected);
  assert(error < 1e-11, `The answer is wrong by ${error}.`);
}

function productContest(n: number): Contest {
  const [A, B, C] = [randomMatrix(1, n), randomMatrix(2, n), new Float64Array(n * n)];
  const [left, right] = [Matrix.from1DArray(n, n, A), Matrix.from1DArray(n, n, B)];
  const expected = product(n, n, n, A, B);
  return {
    ours: (kernel) => {
      C.fill(NaN);
      return time(
        () => multiply(kernel, n, n, n, A, B, C),
        () => assertClose(C, expected),
      );
    },
    peer: () =>
      time(
        () => left.mmul(right),
        (answer) => assertClose(answer.to1DArray(), expected),
      ),
  };
}

function choleskyContest(n: number): Contest {
  const A = randomPositiveDefinite(1, n);
  const matrix = Matrix.from1DArray(n, n, A);
  const verify = (L: ArrayLike<number>): void => assertClose(product(n, n, n, L, transpose(n, n, L)), A);
  return {
    ours: (kernel) => {
      const L = new Float64Array(n * n);
      return time(
        () => cholesky(kernel, n, A, L),
        () => verify(L),
      );
    },
    peer: () =>
      time(
        () => new CholeskyDecomposition(matrix),
        (answer) => verify(answer.lowerTriangularMatrix.to1DArray()),
      ),
  };
}

function eigenContest(n: number): Contest {
  const A = randomSymmetric(1, n);
  const matrix = Matrix.from1DArray(n, n, A);
  const verify = (values: ArrayLike<number>, rows: ArrayLike<number>): void => {
    const stretched = Float64Array.from(rows, (entry, at) => entry * values[Math.floor(at / n)]);
    assertClose(product(n, n, n, rows, A), stretched);
    assertClose(product(n, n, n, rows, transpose(n, n, rows)), identity(n));
  };
  return {
    ours: (kernel) => {
      const [values, vectors] = [new Float64Array(n), new Float64Array(n * n)];
      return time(
        () => symmetricEigen(kernel, n, A, values, vectors),
        () => verify(values, vectors),
      );
    },
    peer: () =>
      time(
        () => new EigenvalueDecomposition(matrix, { assumeSymmetric: true }),
        (answer) => verify(answer.realEigenvalues, answer.eigenvectorMatrix.transpose().to1DArray()),
      ),
  };
}

function compare(title: string, contestOf: (n: number) => Contest, targets: { js?: number; peer?: number }): Table {
  const rows = SIZES.map((n) => {
    const contest = contestOf(n);
    const [simd, js, peer] = [contest.ours(wasmKernel), contest.ours(jsKernel), contest.peer()];
    const atLeast = n === TARGET_SIZE ? targets : {};
    return {
      n,
      SIMD: simd,
      "pure JS": js,
      "ml-matrix": peer,
      "pure JS / SIMD": { ratio: js.seconds / simd.seconds, atLeast: atLeast.js },
      "ml-matrix / SIMD": { ratio: peer.seconds / simd.seconds, atLeast: atLeast.peer },
    };
  });
  return { title, rows };
}

/** Our times include copying the matrices into the kernel's memory and back. */
export const linalg: Suite = {
  name: "linalg",
  description: "product, Cholesky and eigendecomposition: SIMD, pure JS and ml-matrix",
  *run() {
    yield compare("Matrix product", productContest, { js: 4.5 });
    yield compare("Cholesky factorisation", choleskyContest, { peer: 10 });
    yield compare("Symmetric eigendecomposition, with vectors", eigenContest, { peer: 5 });
  },
};
