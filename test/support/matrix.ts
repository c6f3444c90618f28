// Plain references for the fast kernels. Matrices are flat and row-major.
import { type Random, seededRandom } from "../../src/core/random";

type Entries = ArrayLike<number>;

export function fromEntries(rows: number, columns: number, entry: (i: number, j: number) => number) {
  const A = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) A[i * columns + j] = entry(i, j);
  return A;
}

export const identity = (n: number) => fromEntries(n, n, (i, j) => Number(i === j));

/** The transpose of a rows×columns matrix. */
export const transpose = (rows: number, columns: number, A: Entries) =>
  fromEntries(columns, rows, (i, j) => A[j * columns + i]);

/** The lower triangle of A, with `above` above it. */
export const lowerTriangle = (n: number, A: Entries, above = 0) =>
  fromEntries(n, n, (i, j) => (j <= i ? A[i * n + j] : above));

/** A (m×k) times B (k×n). */
export function product(m: number, n: number, k: number, A: Entries, B: Entries) {
  const C = new Float64Array(m * n);
  for (let i = 0; i < m; i++) {
    for (let p = 0; p < k; p++) for (let j = 0; j < n; j++) C[i * n + j] += A[i * k + p] * B[p * n + j];
  }
  return C;
}

/** The largest difference between entries: NaN if there is a NaN, or if the lengths differ. */
export function maxDifference(a: Entries, b: Entries) {
  let largest = a.length === b.length ? 0 : NaN;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

/** A⁻¹·B by Gauss-Jordan elimination with partial pivoting. B is n×columns. */
export function gaussianSolve(n: number, A: Entries, B: Entries, columns = 1) {
  const rows = Array.from({ length: n }, (_, i) =>
    fromEntries(1, n + columns, (_, j) => (j < n ? A[i * n + j] : B[i * columns + j - n])),
  );
  for (let p = 0; p < n; p++) {
    for (let i = p + 1; i < n; i++) {
      if (Math.abs(rows[i][p]) > Math.abs(rows[p][p])) [rows[i], rows[p]] = [rows[p], rows[i]];
    }
    for (const row of rows) {
      if (row === rows[p]) continue;
      const multiplier = row[p] / rows[p][p];
      for (let j = p; j < row.length; j++) row[j] -= multiplier * rows[p][j];
    }
  }
  return fromEntries(n, columns, (i, j) => rows[i][n + j] / rows[i][i]);
}

/** The ascending eigenvalues of a symmetric matrix, by cyclic Jacobi rotations. */
export function jacobiEigenvalues(n: number, matrix: Entries) {
  const A = Float64Array.from(matrix);
  const rotate = (x: number, y: number, stride: number, c: number, s: number) => {
    for (let k = 0; k < n; k++, x += stride, y += stride) {
      const first = A[x];
      A[x] = c * first - s * A[y];
      A[y] = s * first + c * A[y];
    }
  };
  for (let sweep = 0, rotated = true; rotated && sweep < 60; sweep++) {
    rotated = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const [a, b, d] = [A[p * n + p], A[p * n + q], A[q * n + q]];
        if (Math.abs(b) <= 1e-17 * Math.sqrt(Math.abs(a)) * Math.sqrt(Math.abs(d))) continue;
        const angle = Math.atan((2 * b) / (d - a)) / 2;
        rotate(p * n, q * n, 1, Math.cos(angle), Math.sin(angle));
        rotate(p, q, n, Math.cos(angle), Math.sin(angle));
        A[p * n + q] = A[q * n + p] = 0;
        rotated = true;
      }
    }
  }
  return fromEntries(1, n, (_, i) => A[i * n + i]).sort();
}

type Seed = Random | number;
const stream = (seed: Seed) => (typeof seed === "number" ? seededRandom(seed) : seed);

/** Entries uniform on (−1, 1), from a stream or a seed. */
export function randomMatrix(seed: Seed, rows: number, columns = rows) {
  const random = stream(seed);
  return fromEntries(rows, columns, () => 2 * random.uniform() - 1);
}

export function randomSymmetric(seed: Seed, n: number) {
  const A = randomMatrix(seed, n);
  return fromEntries(n, n, (i, j) => A[Math.max(i, j) * n + Math.min(i, j)]);
}

/** Well conditioned: the identity, plus a symmetric matrix of norm below 1. */
export function randomPositiveDefinite(seed: Seed, n: number) {
  const A = randomSymmetric(seed, n);
  return fromEntries(n, n, (i, j) => Number(i === j) + A[i * n + j] / (2 * Math.sqrt(n)));
}

/** A product of n random reflections. */
export function randomOrthogonal(seed: Seed, n: number) {
  const random = stream(seed);
  let Q = identity(n);
  for (let step = 0; step < n; step++) {
    const v = fromEntries(n, 1, random.normal);
    const factor = 2 / product(1, 1, n, v, v)[0];
    const image = product(n, 1, n, Q, v);
    Q = fromEntries(n, n, (i, j) => Q[i * n + j] - factor * image[i] * v[j]);
  }
  return Q;
}

/** A symmetric matrix with these eigenvalues and random eigenvectors. */
export function withEigenvalues(seed: Seed, values: Entries) {
  const n = values.length;
  const Q = randomOrthogonal(seed, n);
  const scaled = Q.map((entry, at) => entry * values[at % n]);
  const A = product(n, n, n, scaled, transpose(n, n, Q));
  return fromEntries(n, n, (i, j) => A[Math.max(i, j) * n + Math.min(i, j)]);
}
