import type { Iterate } from "../../../reduce/local/iterate";
import type { Descent } from "../descent";
import { SHIFT, TILT } from "../settings";

/** The diagonal matrix that stands for the paper's ‖d₀‖^ν·I. Bounds and rows without interior get none of it. */
export class Shifts {
  /** By row, in the user's units. */
  readonly values: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    private readonly nu: number,
  ) {
    this.values = new Float64Array(iterate.stacked.layout.rows);
  }

  /** R = corrected − G is of the order of ‖d₀‖², so ‖R‖·‖d₀‖^(ν−2) is the paper's ‖d₀‖^ν in each block's own units. */
  forArc(descent: Descent, corrected: Float64Array): void {
    const { stacked, linear } = this.iterate;
    const { layout, allowance } = stacked;
    const share = Math.min(SHIFT.mostShare, descent.length ** (this.nu - 2));
    for (let b = 0; b < stacked.program.blocks.length; b++) {
      const { cone, order, offset } = layout.blocks[b];
      const side = cone.side(order);
      for (let p = 0, row = layout.firstRow[b], miss = 0; p < order; p++, row++) {
        if (p % side === 0) miss = this.largestMiss(corrected, offset + p * side, side * side);
        this.values[row] =
          allowance[row] > 0 ? 0 : (share * Math.min(miss, SHIFT.mostShare) + SHIFT.least) * linear.sizes[row];
      }
    }
    this.keepWithin(descent, SHIFT.arcCost);
  }

  forLine(descent: Descent): void {
    const { stacked, linear } = this.iterate;
    const depth = TILT.depth * Math.min(1, descent.length);
    for (let row = 0; row < stacked.equalityRows.row; row++) {
      const { affine } = stacked.program.blocks[stacked.layout.blockOf[row]];
      this.values[row] = stacked.allowance[row] > 0 ? 0 : (affine ? SHIFT.least : depth) * linear.sizes[row];
    }
    this.keepWithin(descent, SHIFT.lineCost);
  }

  /** The largest scaled entry of R in a part of the flat array. */
  private largestMiss(corrected: Float64Array, start: number, length: number): number {
    const { stacked, linear, point } = this.iterate;
    const { rowOf, columnOf } = stacked.layout;
    let largest = 0;
    for (let k = start; k < start + length; k++) {
      const scale = linear.factors[rowOf[k]] * linear.factors[columnOf[k]];
      largest = Math.max(largest, Math.abs(corrected[k] - point.G[k]) * scale);
    }
    return largest;
  }

  /** To first order, a shift costs ⟨M, shift⟩ of the decrease. */
  private keepWithin({ multipliers, slope }: Descent, share: number): void {
    const { diagonals } = this.iterate.stacked.layout;
    let cost = 0;
    for (let row = 0; row < this.values.length; row++) cost += multipliers[diagonals[row]] * this.values[row];
    const most = share * Math.max(0, -slope);
    if (cost > most) for (let row = 0; row < this.values.length; row++) this.values[row] *= most / cost;
  }
}
