import type { Coefficients } from "../../core/coefficients";
import { isFiniteArray } from "../../program/differences";
import { coverOffDiagonals } from "../scaling/sizes";
import { countEqualities, Equalities } from "./equalities";
import { ROUNDINGS_PER_ROW } from "./settings";
import type { Point, Stacked } from "./stacked";

/**
 * G + DG·d at the current point, in the form that the kernel needs. The step is d = units∘u, and a diagonal congruence
 * brings every row to size 1, so the subproblems are the same whatever units the user chose.
 */
export class Linearization {
  /** In the user's units. */
  jacobian: Coefficients;
  readonly scaled: Coefficients;
  /** By row: the largest of its value and of what one variable's unit changes it by. */
  readonly sizes: Float64Array;
  /** By row: 1/√size, or 0 for a row that is left out because it is zero or an equality. */
  readonly factors: Float64Array;
  /** By row: the rounding in its value. */
  readonly rounding: Float64Array;
  equalities: Equalities | undefined;
  private readonly magnitudes: Float64Array;

  constructor(
    readonly stacked: Stacked,
    readonly units: Float64Array,
  ) {
    const { rows, length } = stacked.layout;
    this.scaled = { starts: new Int32Array(0), positions: new Int32Array(0), values: new Float64Array(0) };
    this.jacobian = this.scaled;
    this.sizes = new Float64Array(rows);
    this.factors = new Float64Array(rows);
    this.rounding = new Float64Array(rows);
    this.magnitudes = new Float64Array(length);
  }

  /** False if a derivative is not finite. */
  update(point: Point): boolean {
    const { stacked, units } = this;
    this.jacobian = stacked.jacobian(point.x, units);
    if (!isFiniteArray(this.jacobian.values, this.jacobian.starts[stacked.n])) return false;
    this.sizeRows(point);
    this.scaleJacobian(point);
    if (stacked.implicit.length > 0 || (!this.equalities && countEqualities(stacked) > 0)) {
      this.equalities = new Equalities(stacked, units, this.jacobian);
    }
    return true;
  }

  /** Scales a flat matrix by the congruence. That takes G to the subproblem, and its multiplier back. */
  congruence(flat: Float64Array, times: number, out: Float64Array): void {
    const { factors } = this;
    const { rowOf, columnOf } = this.stacked.layout;
    for (let k = 0; k < flat.length; k++) out[k] = times * flat[k] * (factors[rowOf[k]] * factors[columnOf[k]]);
  }

  /** The way back: the user's multiplier, for a subproblem whose objective is divided by `scale`. */
  scaleMultiplier(M: Float64Array, scale: number, out: Float64Array): void {
    const { rowOf, columnOf } = this.stacked.layout;
    for (let k = 0; k < M.length; k++) {
      const factor = this.factors[rowOf[k]] * this.factors[columnOf[k]];
      out[k] = factor > 0 ? M[k] / (factor * scale) : 0;
    }
  }

  /** The constant term of a subproblem: G scaled, with −1 on the rows that are left out. */
  scaleConstant(G: Float64Array, times: number, out: Float64Array): void {
    const { rows, diagonals } = this.stacked.layout;
    this.congruence(G, times, out);
    for (let row = 0; row < rows; row++) if (this.factors[row] === 0) out[diagonals[row]] = -1;
  }

  /** Whether a row is a scalar constraint, even if it is written on the diagonal of a matrix. */
  standsAlone(row: number): boolean {
    const { layout } = this.stacked;
    if (layout.sideAt(row) === 1) return true;
    const { order, offset } = layout.blocks[layout.blockOf[row]];
    const p = row - layout.firstRow[layout.blockOf[row]];
    for (let q = 0; q < order; q++)
      if (q !== p && this.magnitudes[offset + Math.max(p, q) * order + Math.min(p, q)] > 0) return false;
    return true;
  }

  private sizeRows({ G }: Point): void {
    const { magnitudes, sizes, factors, units, stacked } = this;
    const { starts, positions, values } = this.jacobian;
    const { rows, length, diagonals } = stacked.layout;
    for (let k = 0; k < length; k++) magnitudes[k] = Math.abs(G[k]);
    for (let i = 0; i < stacked.n; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        magnitudes[positions[k]] = Math.max(magnitudes[positions[k]], Math.abs(values[k]) * units[i]);
      }
    }
    for (let row = 0; row < rows; row++) sizes[row] = magnitudes[diagonals[row]];
    if (length > rows) coverOffDiagonals(magnitudes, stacked.layout, sizes, factors);
    for (let row = 0; row < rows; row++) factors[row] = sizes[row] > 0 ? 1 / Math.sqrt(sizes[row]) : 0;
  }

  private scaleJacobian({ x }: Point): void {
    const { scaled, factors, sizes, rounding, units, stacked } = this;
    const { starts, positions, values } = this.jacobian;
    const { rows, rowOf, columnOf } = stacked.layout;
    const { equalityRows, boundRows } = stacked;
    if (scaled.values.length < starts[stacked.n]) scaled.values = new Float64Array(values.length);
    scaled.starts = starts;
    scaled.positions = positions;
    for (const implicit of stacked.implicit) for (const row of implicit.rows) factors[row] = 0;
    factors.fill(0, equalityRows.row, boundRows.row);
    rounding.fill(ROUNDINGS_PER_ROW);
    for (let i = 0; i < stacked.n; i++) {
      const distance = Math.abs(x[i]) / units[i];
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const row = rowOf[positions[k]];
        const column = columnOf[positions[k]];
        scaled.values[k] = values[k] * units[i] * (factors[row] * factors[column]);
        const term = 2 * Math.abs(scaled.values[k]) * distance;
        rounding[row] += term;
        if (column !== row) rounding[column] += term;
      }
    }
    for (let row = 0; row < rows; row++) rounding[row] *= Number.EPSILON * sizes[row];
  }
}
