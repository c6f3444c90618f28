// Rows that phase one does not relax. They keep a share of their slack through a round instead.
import { excessOf, factorsOf, sideOf } from "../../cones/blocks";
import type { Kernel } from "../../kernel/kernel";
import { largestEigenvalue } from "../../kernel/linalg";
import type { ConstraintBlock } from "../../program/program";

const KEPT_SLACK = 0.1;
/** A principal submatrix counts as definite if, with a unit diagonal, it is so by this much. */
const CLEARLY = 1e-2;
/** The search for it takes an eigenvalue for each row. */
const LARGEST_SEARCHED = 100;

/** By row of a domain that holds, its margin. Outside it, the other constraints may have no value. */
export function domainMargins(kernel: Kernel, block: ConstraintBlock, G: Float64Array): Map<number, number> {
  const margins = new Map<number, number>();
  if (block.role !== "domain" || !block.cone.holds(kernel, block, G)) return margins;
  for (const factor of factorsOf(block)) {
    const margin = -KEPT_SLACK * Math.min(excessOf(kernel, [factor], G), 0);
    for (let p = 0; p < factor.order; p++) margins.set(margins.size, margin);
  }
  return margins;
}

/**
 * The same for a negative definite principal submatrix, such as −P in a Lyapunov inequality. If that were relaxed too,
 * the violation would tend to zero as P turns singular, whatever the gain. So only its Schur complement is.
 */
export function definiteMargins(kernel: Kernel, block: ConstraintBlock, G: Float64Array): Map<number, number> {
  const { order, offset } = block;
  const entry = (p: number, q: number): number => G[offset + p * order + q];
  let kept: number[] = [];
  let slack = 0;
  for (let p = 0; p < order && sideOf(block) > 1 && order <= LARGEST_SEARCHED; p++) {
    const rows = [...kept, p];
    const scaled = rows.flatMap((a) => rows.map((b) => entry(a, b) / Math.sqrt(entry(a, a) * entry(b, b))));
    const depth = entry(p, p) < 0 ? -largestEigenvalue(kernel, rows.length, Float64Array.from(scaled)) : 0;
    if (depth > CLEARLY) [kept, slack] = [rows, depth];
  }
  return new Map(kept.length === order ? [] : kept.map((p) => [p, -KEPT_SLACK * slack * entry(p, p)]));
}
