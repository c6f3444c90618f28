// Two programs that prefer small gains. Each stands for one whose variables are gains k, and last the norm t that it minimises.
import { dot } from "../../core/vectors";
import type { Program } from "../../program/program";
import { type NonlinearReduction, unchanged } from "../reduction";

/** Minimise t·(1 + Σ (kᵢ/sizesᵢ)²)^power, which rises along the valleys of t that lead to infinity. */
export function regularised(program: Program, sizes: Float64Array, power: number): NonlinearReduction {
  const n = sizes.length - 1;
  const weights = sizes.map((size, i) => (i < n ? size ** -2 : 0));
  const square = (x: Float64Array): number => weights.reduce((sum, weight, i) => sum + weight * x[i] ** 2, 1);
  const gradient: Program["gradient"] = (x, out) => {
    const size = square(x);
    for (let i = 0; i <= n; i++) out[i] = size ** power * (i < n ? (2 * power * x[n] * weights[i] * x[i]) / size : 1);
  };
  return {
    name: "regularisation",
    program: { ...program, objective: (x) => x[n] * square(x) ** power, gradient },
    apply: unchanged,
    invert: unchanged,
  };
}

/** Minimise log(1 + ‖k‖²) subject to t ≤ most. */
export function leastGain(program: Program, most: number): NonlinearReduction {
  const n = program.lower.length - 1;
  const square = (x: Float64Array): number => 1 + dot(x.subarray(0, n), x);
  return {
    name: "least gain",
    program: {
      ...program,
      upper: program.upper.map((limit, i) => (i < n ? limit : most)),
      objective: (x) => Math.log(square(x)),
      gradient: (x, out) => out.set(x.map((value, i) => (i < n ? (2 * value) / square(x) : 0))),
    },
    apply: unchanged,
    invert: ({ x }) => ({ x }),
  };
}
