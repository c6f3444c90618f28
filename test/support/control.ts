// Closed loops and their norms by ml-matrix, with none of the solver's own arithmetic.
import {
  EigenvalueDecomposition,
  inverse,
  LuDecomposition,
  Matrix,
  SingularValueDecomposition,
  solve,
} from "ml-matrix";
import { seededRandom } from "../../src/core/random";

type Rows = number[][];
export type FullPlant = Record<"A" | "B1" | "B" | "C1" | "C" | "D11" | "D12" | "D21", Rows>;
export type Loop = Record<"A" | "B" | "C" | "D", Matrix>;

const join = (blocks: Matrix[][]) =>
  new Matrix(blocks.flatMap((band) => band[0].to2DArray().map((_, i) => band.flatMap((block) => block.getRow(i)))));

/** A plant with random dynamics, a disturbance on every state, and z = (x, u). With `outputs` = 0, y = x. */
export function randomPlant(seed: number, states: number, inputs: number, outputs: number, shift = 0): FullPlant {
  const { normal } = seededRandom(seed);
  const random = (rows: number, columns: number) => Matrix.rand(rows, columns, { random: normal });
  const performance = Matrix.eye(states + inputs).to2DArray();
  const C = outputs > 0 ? random(outputs, states) : Matrix.eye(states);
  return {
    A: random(states, states)
      .div(Math.sqrt(states))
      .sub(Matrix.eye(states, states, shift))
      .to2DArray(),
    B1: Matrix.eye(states).to2DArray(),
    B: random(states, inputs).to2DArray(),
    C1: performance.map((row) => row.slice(0, states)),
    C: C.to2DArray(),
    D11: Matrix.zeros(states + inputs, states).to2DArray(),
    D12: performance.map((row) => row.slice(states)),
    D21: Matrix.zeros(C.rows, states).to2DArray(),
  };
}

/** x'' = u + w, of which only the position is measured: no static gain damps it. */
export const DOUBLE_INTEGRATOR: FullPlant = {
  A: [
    [0, 1],
    [0, 0],
  ],
  B1: [
    [0, 0],
    [1, 0],
  ],
  B: [[0], [1]],
  C1: [
    [1, 0],
    [0, 0],
  ],
  C: [[1, 0]],
  D11: Matrix.zeros(2, 2).to2DArray(),
  D12: [[0], [1]],
  D21: [[0, 1]],
};

/** The same plant with its states, inputs and measurements in units that differ by up to 10^±orders. */
export function inOtherUnits(plant: FullPlant, seed: number, orders: number): FullPlant {
  const { uniform } = seededRandom(seed);
  const [x, u, y] = [plant.A, plant.B[0], plant.C].map((list) => list.map(() => 10 ** (orders * (2 * uniform() - 1))));
  const scale = (M: Rows, rows?: number[], columns?: number[]) =>
    M.map((row, i) => row.map((entry, j) => (entry * (columns?.[j] ?? 1)) / (rows?.[i] ?? 1)));
  const { A, B1, B, C1, C, D11, D12, D21 } = plant;
  const states = {
    A: scale(A, x, x),
    B1: scale(B1, x),
    B: scale(B, x, u),
    C1: scale(C1, undefined, x),
    C: scale(C, y, x),
  };
  return { ...states, D11, D12: scale(D12, undefined, u), D21: scale(D21, y) };
}

export function closedLoop({ A, B1, B, C1, C, D11, D12, D21 }: FullPlant, K: Rows): Loop {
  const close = (open: Rows, left: Rows, right: Rows) =>
    new Matrix(left).mmul(new Matrix(K)).mmul(new Matrix(right)).add(open);
  return { A: close(A, B, C), B: close(B1, B, D21), C: close(C1, D12, C), D: close(D11, D12, D21) };
}

export const abscissa = (A: Matrix) => Math.max(...new EigenvalueDecomposition(A).realEigenvalues);

/** X with AᵀX + XA + Q = 0, as one linear system. */
export function lyapunov(A: Matrix, Q: Matrix) {
  const I = Matrix.eye(A.rows);
  const operator = A.transpose().kroneckerProduct(I).add(I.kroneckerProduct(A.transpose()));
  return Matrix.from1DArray(A.rows, A.rows, solve(operator, Matrix.columnVector(Q.to1DArray())).neg().to1DArray());
}

export const h2Norm = ({ A, B, C }: Loop) =>
  Math.sqrt(
    B.transpose()
      .mmul(lyapunov(A, C.transpose().mmul(C)))
      .mmul(B)
      .trace(),
  );

/** The system that z = (1 + s)/(1 − s) makes of one in discrete time. It has the same H∞ norm, and the same P. */
export function toContinuous({ A, B, C, D }: Loop): Loop {
  const I = Matrix.eye(A.rows);
  const M = inverse(Matrix.add(A, I));
  const [input, output] = [M.mmul(B).mul(Math.SQRT2), C.mmul(M).mul(Math.SQRT2)];
  return { A: M.mmul(Matrix.sub(A, I)), B: input, C: output, D: Matrix.sub(D, C.mmul(M).mmul(B)) };
}

/** From the response to an impulse. */
export function discreteH2Norm({ A, B, C, D }: Loop) {
  let square = D.norm() ** 2;
  for (let state = B, k = 0; k < 2000; k++, state = A.mmul(state)) square += C.mmul(state).norm() ** 2;
  return Math.sqrt(square);
}

/** The largest singular value of C(iω − A)⁻¹B + D, with a + ib written as [a, −b; b, a]. */
export function gainAt({ A, B, C, D }: Loop, omega: number) {
  const twice = (M: Matrix) => Matrix.eye(2).kroneckerProduct(M);
  const rotation = new Matrix([
    [0, -omega],
    [omega, 0],
  ]).kroneckerProduct(Matrix.eye(A.rows));
  const [M, right] = [rotation.sub(twice(A)), twice(B)];
  const lu = new LuDecomposition(M);
  const X = lu.solve(right);
  // Large gains leave M badly scaled, and refinement makes the solve accurate entry by entry.
  for (let round = 0; round < 2; round++) X.add(lu.solve(Matrix.sub(right, M.mmul(X))));
  const response = twice(C).mmul(X).add(twice(D));
  return new SingularValueDecomposition(response, { autoTranspose: true }).norm2;
}

/** The highest gain on a grid of frequencies through the poles, and on finer grids round its top: a lower bound. */
export function peakGain(loop: Loop) {
  const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(loop.A);
  const sizes = re.map((part, i) => Math.hypot(part, im[i]));
  const grid = (low: number, high: number, count: number) =>
    Array.from({ length: count + 1 }, (_, i) => low * (high / low) ** (i / count));
  let omegas = [...grid(Math.min(...sizes) / 1e3, Math.max(...sizes) * 1e3, 120), ...im.filter((part) => part > 0)];
  let peak = 0;
  for (let pass = 0; pass < 4; pass++) {
    const gains = omegas.sort((a, b) => a - b).map((omega) => gainAt(loop, omega));
    const top = gains.indexOf(Math.max(...gains));
    peak = Math.max(peak, gains[top]);
    omegas = grid(omegas[Math.max(top - 1, 0)], omegas[Math.min(top + 1, omegas.length - 1)], 10);
  }
  return peak;
}

/** Whether a symmetric matrix is positive definite, but for rounding, once its diagonal is scaled to 1. */
export function isDefinite(S: Matrix, slack = 1e-12) {
  const roots = S.diag().map(Math.sqrt);
  if (!roots.every((root) => root > 0)) return false;
  const scaled = S.clone().divRowVector(roots).divColumnVector(roots);
  return Math.min(...new EigenvalueDecomposition(scaled, { assumeSymmetric: true }).realEigenvalues) > -slack;
}

/** AᵀP + PA */
export const lyapunovMatrix = (A: Matrix, P: Rows) => A.transpose().mmul(new Matrix(P)).add(new Matrix(P).mmul(A));

/** Throws unless P proves the H∞ norm, and the frequency response agrees. Returns the peak of that response. */
export function verifyHinf(loop: Loop, { P, norm }: { P: Rows | null; norm: number | null }, slack?: number) {
  if (!P || norm === null) throw new Error("No design was found.");
  const { A, B, C, D } = loop;
  const PB = new Matrix(P).mmul(B);
  const G = join([
    [lyapunovMatrix(A, P), PB, C.transpose()],
    [PB.transpose(), Matrix.eye(B.columns).mul(-norm), D.transpose()],
    [C, D, Matrix.eye(C.rows).mul(-norm)],
  ]);
  if (!isDefinite(new Matrix(P), slack) || !isDefinite(G.neg(), slack))
    throw new Error(`P does not prove the norm ${norm}.`);
  const peak = peakGain(loop);
  if (!(peak <= norm * (1 + 1e-6))) throw new Error(`The norm is claimed to be ${norm}, but the gain reaches ${peak}.`);
  return peak;
}
