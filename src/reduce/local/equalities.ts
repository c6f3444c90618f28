import type { Coefficients } from "../../core/coefficients";
import { addProduct } from "../../core/sparse";
import { AffineSpace, normalise } from "./affine-space";
import type { Stacked } from "./stacked";

/** The equalities that every iterate keeps, in scaled variables: fixed variables, then Ax = b, then implicit ones. */
export class Equalities {
  readonly space: AffineSpace;
  private readonly implicitRows: number[];
  private readonly lengths: Float64Array;

  constructor(
    private readonly stacked: Stacked,
    units: Float64Array,
    jacobian?: Coefficients,
  ) {
    const { n, fixed, layout, kernel, program } = stacked;
    this.implicitRows = jacobian ? stacked.implicit.flatMap(({ rows }) => rows) : [];
    const first = countEqualities(stacked);
    const rows = new Float64Array((first + this.implicitRows.length) * n);
    for (const [r, variable] of fixed.entries()) rows[r * n + variable] = units[variable];
    const A = program.linearEqualities?.A;
    for (let r = 0; A && r + 1 < A.starts.length; r++) {
      for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
        rows[(fixed.length + r) * n + A.indices[k]] = A.values[k] * units[A.indices[k]];
      }
    }
    if (jacobian) {
      const places = new Map(this.implicitRows.map((row, r) => [layout.diagonals[row], first + r]));
      writeRows(jacobian, units, (position) => places.get(position) ?? -1, rows);
    }
    this.lengths = normalise(rows, n);
    this.space = new AffineSpace(kernel, n, rows);
  }

  /** The right-hand side of Q·u that takes a step from x back onto the equalities. G has the implicit ones' values. */
  target(x: Float64Array, G: Float64Array): Float64Array {
    const { fixed, layout, program } = this.stacked;
    const misses = new Float64Array(this.lengths.length);
    if (program.linearEqualities) {
      const { A, b } = program.linearEqualities;
      for (let r = 0; r < b.length; r++) misses[fixed.length + r] = -b[r];
      addProduct(misses.subarray(fixed.length), A, x);
    }
    const first = countEqualities(this.stacked);
    for (const [r, row] of this.implicitRows.entries()) misses[first + r] = G[layout.diagonals[row]];
    return this.space.reduce(misses.map((miss, r) => -miss / this.lengths[r]));
  }

  /** From the multipliers of Q: those of the fixed variables and of Ax = b go to `lambda`, the implicit ones to M. */
  readMultipliers(reduced: Float64Array, lambda: Float64Array, M: Float64Array): void {
    const all = this.space.expand(reduced, this.lengths.slice()).map((entry, r) => entry / this.lengths[r]);
    lambda.set(all.subarray(0, lambda.length));
    let at = lambda.length;
    for (const { rows, weights } of this.stacked.implicit) {
      // The weighted gradients cancel, so any multiple of the weights may be added to make the signs right.
      const lift = rows.reduce((most, _, k) => Math.max(most, -all[at + k] / weights[k]), 0);
      rows.forEach((row, k) => {
        M[this.stacked.layout.diagonals[row]] = Math.max(0, all[at + k] + lift * weights[k]);
      });
      at += rows.length;
    }
  }
}

/** Writes the scaled gradient of each entry of G for which `rowOf` names a row of `out`. */
export function writeRows(
  { starts, positions, values }: Coefficients,
  units: Float64Array,
  rowOf: (position: number) => number,
  out: Float64Array,
): void {
  for (let i = 0; i < units.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const row = rowOf(positions[k]);
      if (row >= 0) out[row * units.length + i] = values[k] * units[i];
    }
  }
}

/** The count of multipliers that go with fixed variables and with Ax = b. */
export const countEqualities = ({ fixed, program }: Stacked): number =>
  fixed.length + (program.linearEqualities?.b.length ?? 0);
