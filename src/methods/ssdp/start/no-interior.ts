import { largestMagnitude } from "../../../core/vectors";
import { type Inward, inwardDirection } from "../interior";
import type { Iterate } from "../iterate";
import type { Linearization } from "../linearization";

/** The set has no interior if, within this radius in units, it is nowhere deeper than `FLAT` times the radius. */
const RADIUS = 1e-4;
const FLAT = 1e-8;
/** A row is to blame if its multiplier is at least this share of the largest. */
const BLAME = 1e-4;
/** Their weighted gradients must cancel to this share in every variable. */
const CANCELLATION = 1e-4;
/** What a row without interior may rise to, in roundings of its value. */
const ALLOWANCE = 64;
/** Each round finds at least one group of rows, and an interior-point method finds all at once. */
const MOST_ROUNDS = 50;

/** Whether some inequality is zero to rounding. Only then can the set lack an interior. */
export function touchesBoundary({ program, linear, point }: Iterate): boolean {
  const { problem, boundRows } = program;
  // Bounds get no shift, so only differences need to know that they leave no interior.
  const isOnBound = point.G.subarray(boundRows.offset).includes(0);
  return (
    (isOnBound && !problem.gradient) ||
    !program.holds(
      point.G,
      linear.rounding.map((rounding) => -rounding / 4),
    )
  );
}

/**
 * Finds the rows that can only be zero, such as an equality written as two inequalities. No shift fits those. Scalar
 * ones become equalities of the subproblems; all of them are allowed their rounding. Needs the linearisation.
 */
export function pinRowsWithoutInterior(iterate: Iterate): void {
  const { program, linear, point } = iterate;
  const { layout, allowed } = program;
  for (let round = 0; round < MOST_ROUNDS && layout.rows > 0; round++) {
    const inward = inwardDirection(linear, point, RADIUS);
    const { depth, M } = inward;
    if (!(Math.abs(depth) <= FLAT)) return;
    const weights = Float64Array.from(layout.diagonal, (position) => M[position]);
    const least = BLAME * largestMagnitude(weights);
    const blamed = [...weights.keys()].filter((row) => weights[row] > least && linear.factors[row] > 0);
    if (!cancels(linear, inward, new Set(blamed))) return;
    for (const row of blamed) {
      const { order } = layout.blocks[layout.blockOf[row]];
      const first = linear.standsAlone(row) ? row : layout.firstRow[layout.blockOf[row]];
      const end = linear.standsAlone(row) ? row + 1 : first + order;
      for (let r = first; r < end; r++) allowed[r] = Math.max(allowed[r], ALLOWANCE * linear.rounding[r]);
    }
    if (blamed.length === 0 || !blamed.every((row) => linear.standsAlone(row))) return;
    program.pinned.push({ rows: blamed, weights: blamed.map((row) => weights[row] / linear.sizes[row]) });
    linear.update(point);
  }
}

/** Poor units can make any corner look flat. This test goes variable by variable, so it does not depend on them. */
function cancels({ program, scaled, equalities }: Linearization, { M, lambda }: Inward, blamed: Set<number>): boolean {
  const { n, layout } = program;
  const { starts, positions, values } = scaled;
  for (let i = 0; i < n; i++) {
    let sum = 0;
    let terms = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const row = layout.rowOf[positions[k]];
      const term = (layout.mirror[positions[k]] === positions[k] ? 1 : 2) * values[k] * M[positions[k]];
      sum += term;
      if (blamed.has(row)) terms += Math.abs(term);
    }
    for (let r = 0; equalities && r < lambda.length; r++) sum += equalities.space.Q[r * n + i] * lambda[r];
    if (terms > 0 && Math.abs(sum) > CANCELLATION * terms) return false;
  }
  return true;
}
