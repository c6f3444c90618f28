// Rows that phase one does not relax. They keep a share of their slack through a round instead.
import type { Kernel } from "../../kernel/kernel";
import { largestEigenvalue, largestOverBlocks } from "../../kernel/linalg";
import { blockHolds } from "../../program/feasibility";
import type { ConstraintBlock } from "../../program/program";

const KEPT_SLACK = 0.1;
/** A principal submatrix counts as definite if, with a unit diagonal, it is so by this much. */
const CLEARLY = 1e-2;
/** The search for it takes an eigenvalue for each row. */
const LARGEST_SEARCHED = 100;

/** By row of a domain that holds, its margin. Outside it, the other constraints may have no value. */
export function domainMargins(kernel: Kernel, block: ConstraintBlock, G: Float64Array): Map<number, number> {
  const margins = new Map<number, number>();
  if (block.role !== "domain" || !blockHolds(kernel, block, G)) return margins;
  const largest = Math.min(largestOverBlocks(kernel, [block], G), 0);
  for (let p = 0; p < block.order; p++)
    margins.set(p, -KEPT_SLACK * (block.kind === "matrix" ? largest : G[block.offset + p]));
  return margins;
}

/**
 * The same for a negative definite principal submatrix, such as −P in a Lyapunov inequality. If that were relaxed too,
 * the violation would tend to zero as P turns singular, whatever the gain. So only its Schur complement is.
 */
export function definiteMargins(
  kernel: Kernel,
  { kind, order, offset }: ConstraintBlock,
  G: Float64Array,
): Map<number, number> {
  const entry = (p: number, q: number): number => G[offset + p * order + q];
  let kept: number[] = [];
  let slack = 0;
  for (let p = 0; p < order && kind === "matrix" && order <= LARGEST_SEARCHED; p++) {
    const rows = [...kept, p];
    const scaled = rows.flatMap((a) => rows.map((b) => entry(a, b) / Math.sqrt(entry(a, a) * entry(b, b))));
    const depth = entry(p, p) < 0 ? -largestEigenvalue(kernel, rows.length, Float64Array.from(scaled)) : 0;
    if (depth > CLEARLY) [kept, slack] = [rows, depth];
  }
  return new Map(kept.length === order ? [] : kept.map((p) => [p, -KEPT_SLACK * slack * entry(p, p)]));
}
