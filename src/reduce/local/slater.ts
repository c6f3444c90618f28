// Slater's condition: whether the linearised set has an interior, and which rows deny it one.
import { largestMagnitude } from "../../core/vectors";
import { type Inward, inwardDirection } from "./inward";
import type { Iterate } from "./iterate";
import type { Linearization } from "./linearization";

/** The set has no interior if, within this radius in units, it is nowhere deeper than `FLAT` times the radius. */
const RADIUS = 1e-4;
const FLAT = 1e-8;
/** A row belongs to the proof if its multiplier is at least this share of the largest. */
const SUPPORT = 1e-4;
/** Their weighted gradients must cancel to this share in every variable. */
const CANCELLATION = 1e-4;
/** What a row without interior may rise to, in roundings of its value. */
const ALLOWANCE = 64;
/** Each round finds at least one group of rows, and an interior-point method finds all at once. */
const MOST_ROUNDS = 50;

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
  for (let round = 0; round < MOST_ROUNDS && layout.rows > 0; round++) {
    const inward = inwardDirection(linear, point, RADIUS);
    const { depth, M } = inward;
    if (!(Math.abs(depth) <= FLAT)) return;
    const weights = Float64Array.from(layout.diagonals, (position) => M[position]);
    const least = SUPPORT * largestMagnitude(weights);
    const support = [...weights.keys()].filter((row) => weights[row] > least && linear.factors[row] > 0);
    if (!cancels(linear, inward, new Set(support))) return;
    for (const row of support) {
      const { order } = layout.blocks[layout.blockOf[row]];
      const first = linear.standsAlone(row) ? row : layout.firstRow[layout.blockOf[row]];
      const end = linear.standsAlone(row) ? row + 1 : first + order;
      for (let r = first; r < end; r++) allowance[r] = Math.max(allowance[r], ALLOWANCE * linear.rounding[r]);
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
    if (terms > 0 && Math.abs(sum) > CANCELLATION * terms) return false;
  }
  return true;
}
