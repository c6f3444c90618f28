import type { Problem } from "nlsdp";
import { seededRandom } from "../src/core/random";

type Numbers = ArrayLike<number>;

/** Problem 43 of Hock and Schittkowski, in a form that two solvers can share. */
export const rosenSuzuki = {
  x0: [0, 0, 0, 0],
  optimum: -44,
  objective: (x: Numbers): number =>
    x[0] * x[0] + x[1] * x[1] + 2 * x[2] * x[2] + x[3] * x[3] - 5 * x[0] - 5 * x[1] - 21 * x[2] + 7 * x[3],
  gradient: (x: Numbers): number[] => [2 * x[0] - 5, 2 * x[1] - 5, 4 * x[2] - 21, 2 * x[3] + 7],
  limits: (x: Numbers): number[] => [
    x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] + x[0] - x[1] + x[2] - x[3] - 8,
    x[0] * x[0] + 2 * x[1] * x[1] + x[2] * x[2] + 2 * x[3] * x[3] - x[0] - x[3] - 10,
    2 * x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + 2 * x[0] - x[1] - x[3] - 5,
  ],
  /** Row i holds the three derivatives by xᵢ. */
  partials: (x: Numbers): number[][] => [
    [2 * x[0] + 1, 2 * x[0] - 1, 4 * x[0] + 2],
    [2 * x[1] - 1, 4 * x[1], 2 * x[1] - 1],
    [2 * x[2] + 1, 2 * x[2], 2 * x[2]],
    [2 * x[3] - 1, 4 * x[3] - 1, -1],
  ],
};

/** Minimises cᵀx subject to −I + Σ xᵢ·Aᵢ + diag(x)²/4 ⪯ 0, with dense random Aᵢ. The diagonal takes x round and round. */
export function curvedCone(n: number, order: number): Problem {
  const random = seededRandom(n + order);
  const square = (entry: (p: number, q: number) => number): number[][] =>
    Array.from({ length: order }, (_, p) => Array.from({ length: order }, (_, q) => entry(p, q)));
  const A = Array.from({ length: n }, () => {
    const R = square(() => random.normal() / Math.sqrt(order));
    return square((p, q) => R[p][q] + R[q][p]);
  });
  const c = Array.from({ length: n }, () => random.normal());
  const value = (x: Float64Array): number[][] => {
    const G = A[0].map((row) => row.map((entry) => x[0] * entry));
    for (let i = 1; i < n; i++) {
      for (let p = 0; p < order; p++) for (let q = 0; q < order; q++) G[p][q] += x[i] * A[i][p][q];
    }
    for (let p = 0; p < order; p++) G[p][p] += x[p % n] ** 2 / 4 - 1;
    return G;
  };
  const partials = (x: Float64Array): number[][][] =>
    A.map((Ai, i) => Ai.map((row, p) => (p % n === i ? row.with(p, row[p] + x[i] / 2) : row)));
  return {
    x0: c.map(() => 0),
    objective: (x) => c.reduce((sum, entry, i) => sum + entry * x[i], 0),
    gradient: () => c,
    constraints: [{ value, partials }],
  };
}
