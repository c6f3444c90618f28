import type { SparseRows } from "../core/sparse";
import { entryCount } from "../core/sparse-algebra";
import type { Kernel } from "../kernel/kernel";
import { SparseLdl } from "../kernel/sparse";

/** With its diagonal scaled to one, H may have eigenvalues this far below zero: they are rounding. */
const CONVEXITY_TOLERANCE = 1e-9;
/** Stands in for a diagonal entry of zero, whose row must then be zero too. */
const NO_CURVATURE = 1e-300;

/**
 * Whether the H with this lower triangle is positive semidefinite but for rounding. Diagonal entries count as at least
 * `least`; by default, the units of the variables do not affect the answer.
 */
export function isSemidefinite(kernel: Kernel, H: SparseRows, least = NO_CURVATURE): boolean {
  const { columns: order, starts, indices } = H;
  const count = entryCount(H);
  const rows = new Int32Array(count);
  const diagonal = new Float64Array(order);
  const across = new Float64Array(order);
  for (let r = 0; r < order; r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) {
      rows[k] = r;
      if (indices[k] === r) diagonal[r] = H.values[k];
      else for (const end of [r, indices[k]]) across[end] += Math.abs(H.values[k]);
    }
  }
  // Gershgorin's discs clear most sums of squares.
  if (diagonal.every((entry, i) => across[i] <= entry * (1 + CONVEXITY_TOLERANCE))) return true;
  const scales = diagonal.map((entry) => 1 / Math.sqrt(Math.max(entry, least)));
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) values[k] = H.values[k] * scales[rows[k]] * scales[indices[k]];
  const shifts = new Float64Array(order).fill(CONVEXITY_TOLERANCE);
  const rule = { shifts, floors: new Float64Array(order).fill(NO_CURVATURE), replacement: 1, keepsSigns: false };
  return kernel.scope(() => {
    const pivots = new SparseLdl(kernel, { order, rows, columns: indices.subarray(0, count) }).factor(values, rule);
    return pivots?.negatives === 0 && pivots.replaced === 0;
  });
}
