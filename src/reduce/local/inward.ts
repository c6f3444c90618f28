import type { Random } from "../../core/random";
import { largestMagnitude } from "../../core/vectors";
import { solveQsdp } from "../../kernel/qsdp";
import { CoefficientBuilder } from "../../program/coefficient-builder";
import type { Linearization } from "./linearization";
import { INWARD } from "./settings";
import type { Point } from "./stacked";

/** In scaled terms, G/radius + DG·u ⪯ −depth·I, with ‖u‖∞ ≤ 1. */
export interface Inward {
  u: Float64Array;
  depth: number;
  /** The scaled multiplier. With no depth to be had, it proves that, as in Farkas's lemma. */
  M: Float64Array;
  /** The multiplier of the equalities' basis. */
  lambda: Float64Array;
}

/** The direction that leads deepest into the linearised set, within `radius` units of a point. */
export function inwardDirection(linear: Linearization, { x, G }: Point, radius: number): Inward {
  const { stacked, equalities, factors } = linear;
  const { n, layout } = stacked;
  const constant = new Float64Array(layout.length);
  linear.scaleConstant(G, 1 / radius, constant);
  const coefficients = new CoefficientBuilder(n + 1, linear.scaled.starts[n] + layout.rows);
  for (let i = 0; i < n; i++) {
    coefficients.addAll(linear.scaled, i);
    coefficients.endVariable(i);
  }
  for (let row = 0; row < layout.rows; row++) {
    const position = layout.diagonals[row];
    if (factors[row] > 0) coefficients.add(position, 1);
    if (layout.sideAt(row) === 1) constant[position] = Math.max(constant[position], -INWARD.mostSlack);
  }
  coefficients.endVariable(n);

  const H = new Float64Array((n + 1) ** 2);
  for (let i = 0; i <= n; i++) H[i * (n + 2)] = i < n ? INWARD.lengthWeight : 1;
  const c = new Float64Array(n + 1).fill(-1, n);
  const rank = equalities?.space.rank ?? 0;
  const A = new Float64Array(rank * (n + 1));
  for (let k = 0; equalities && k < rank; k++) A.set(equalities.space.Q.subarray(k * n, (k + 1) * n), k * (n + 1));
  const b = equalities?.target(x, G).map((entry) => entry / radius);

  const answer = { x: new Float64Array(n + 1), M: new Float64Array(layout.length), lambda: new Float64Array(rank) };
  const system = b && rank > 0 ? { A, b } : null;
  solveQsdp(
    stacked.kernel,
    { c, H, blocks: layout.blocks, constant, coefficients, equalities: system },
    INWARD.qsdp,
    answer,
  );
  const length = Math.max(1, largestMagnitude(answer.x, 0, n));
  const u = answer.x.slice(0, n).map((entry) => entry / length);
  equalities?.space.project(u, b);
  return { u, depth: answer.x[n] / length, M: answer.M, lambda: answer.lambda };
}

/** Draws random directions, in scaled variables, that lead into the linearised set and keep the linear equalities. */
export function randomInward(linear: Linearization, point: Point, radius: number, random: Random): () => Float64Array {
  const { u, depth } = inwardDirection(linear, point, radius);
  const spread = Math.min(Math.max(0, depth), 1) / Math.max(2, Math.sqrt(u.length));
  return () => {
    const direction = u.map((entry) => entry + spread * (2 * random.uniform() - 1));
    linear.equalities?.space.project(direction);
    return direction;
  };
}
