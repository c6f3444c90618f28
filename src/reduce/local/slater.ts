// Slater's condition: whether the linearised set has an interior, and which rows leave it none.
import { largestMagnitude } from "../../core/vectors";
import { type Inward, inwardDirection } from "./inward";
import type { Iterate } from "./iterate";
import type { Linearization } from "./linearization";
import { SLATER } from "./settings";

/** Whether some inequality is zero to rounding. Only then can the set lack an interior. */
export function touchesBoundary({ stacked, linear, point }: Iterate): boolean {
  const { program, boundRows } = stacked;
  // Bounds get no shift, so only differences need to know that they leave no interior.
  const isOnBound = point.G.subarray(boundRows.offset).includes(0);
  return (
    (isOnBound && !program.gradient) ||
    !stacked.holds(
      point.G,
      linear.rounding.map((rounding) => -rounding / 4),
    )
  );
}

/**
 * Finds the rows that can only be zero, such as an equality written as two inequalities. No shift fits those. Scalar
 * ones become equalities of the subproblems; all of them are allowed their rounding. Needs the linearisation.
 */
export function findImplicitEqualities(iterate: Iterate): void {
  const { stacked, linear, point } = iterate;
  const { layout, allowance } = stacked;
  for (let round = 0; round < SLATER.mostRounds && layout.rows > 0; round++) {
    const inward = inwardDirection(linear, point, SLATER.radius);
    const { depth, M } = inward;
    if (!(Math.abs(depth) <= SLATER.leastDepth)) return;
    const weights = Float64Array.from(layout.diagonals, (position) => M[position]);
    const least = SLATER.support * largestMagnitude(weights);
    const support = [...weights.keys()].filter((row) => weights[row] > least && linear.factors[row] > 0);
    if (!cancels(linear, inward, new Set(support))) return;
    for (const row of support) {
      const { order } = layout.blocks[layout.blockOf[row]];
      const first = linear.standsAlone(row) ? row : layout.firstRow[layout.blockOf[row]];
      const end = linear.standsAlone(row) ? row + 1 : first + order;
      for (let r = first; r < end; r++) allowance[r] = Math.max(allowance[r], SLATER.allowance * linear.rounding[r]);
    }
    if (support.length === 0 || !support.every((row) => linear.standsAlone(row))) return;
    stacked.implicit.push({ rows: support, weights: support.map((row) => weights[row] / linear.sizes[row]) });
    linear.update(point);
  }
}

/** Poor units can make any corner look flat. This test goes variable by variable, so it does not depend on them. */
function cancels({ stacked, scaled, equalities }: Linearization, { M, lambda }: Inward, support: Set<number>): boolean {
  const { n, layout } = stacked;
  const { starts, positions, values } = scaled;
  for (let i = 0; i < n; i++) {
    let sum = 0;
    let terms = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const row = layout.rowOf[positions[k]];
      const term = (layout.mirror[positions[k]] === positions[k] ? 1 : 2) * values[k] * M[positions[k]];
      sum += term;
      if (support.has(row)) terms += Math.abs(term);
    }
    for (let r = 0; equalities && r < lambda.length; r++) sum += equalities.space.Q[r * n + i] * lambda[r];
    if (terms > 0 && Math.abs(sum) > SLATER.cancellation * terms) return false;
  }
  return true;
}
