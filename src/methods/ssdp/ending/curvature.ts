import type { Descent } from "../descent";
import type { Move } from "../hessian/hessian";
import type { Iterate } from "../iterate";

/** A step of more than this many units says nothing about the curvature at its end, and one of less shows only rounding. */
const LONGEST = 0.03;
const SHORTEST = 1e-12;
/** A variable that has never left zero still counts as having this share of its unit. */
const LEAST_EXTENT = 1e-4;

/**
 * How much each ∂L/∂xᵢ has been seen to change per unit of a short step. A residual is judged against it. Only what was
 * measured counts, since a quasi-Newton matrix may hold any amount of curvature.
 */
export class ObservedCurvature {
  private readonly perUnit: number[];
  /** The same, with each unit cut down to the largest |xᵢ| so far. A unit that is too large cannot inflate it. */
  private readonly perExtent: number[];
  private readonly extents: number[];
  private lastLength = 0;

  constructor(private readonly iterate: Iterate) {
    const { n } = iterate.program;
    this.perUnit = new Array(n).fill(0);
    this.perExtent = new Array(n).fill(0);
    this.extents = new Array(n).fill(0);
  }

  /** The iterate is at the end of the move. */
  observe({ s, y }: Pick<Move, "s" | "y">): void {
    const { extents } = this;
    const { point, units } = this.iterate;
    let length = 0;
    for (let i = 0; i < s.length; i++) {
      extents[i] = Math.max(extents[i], Math.abs(point.x[i]), Math.abs(point.x[i] - s[i]));
      length = Math.max(length, Math.abs(s[i]) / Math.min(units[i], Math.max(extents[i], LEAST_EXTENT * units[i])));
    }
    note(this.perExtent, y, length);
    this.lastLength = this.iterate.lengthOf(s);
    note(this.perUnit, y, this.lastLength);
  }

  /**
   * Forgets it all if the next step is to be longer than the last, and to gain a good share of f. The iterate is then
   * leaving a singularity, such as that of √x at 0, and the curvature behind it says nothing of what lies ahead.
   */
  doubt({ length, slope }: Descent, tolerance: number): void {
    if (length <= this.lastLength || Math.abs(slope) <= tolerance * Math.abs(this.iterate.point.f)) return;
    this.perUnit.fill(0);
    this.perExtent.fill(0);
  }

  /** For new units, none of which is below `factor` times the old. */
  rescale(factor: number): void {
    this.lastLength /= Math.max(factor, 1);
    for (let i = 0; i < this.perUnit.length; i++) {
      this.perUnit[i] *= factor;
      this.perExtent[i] *= Math.min(factor, 1);
    }
  }

  /** Times the unit, so as a change of f. With curvature κ, √(κ·|f|) is the slope at which all of |f| could be gained. */
  reach(i: number): number {
    const { point, units } = this.iterate;
    const perUnit = this.perUnit[i] * units[i];
    return Math.max(this.perExtent[i] * units[i], Math.min(perUnit, Math.sqrt(perUnit * Math.abs(point.f))));
  }
}

function note(rates: number[], y: Float64Array, length: number): void {
  if (length > LONGEST) rates.fill(0);
  else if (length > SHORTEST)
    for (let i = 0; i < y.length; i++) rates[i] = Math.max(rates[i] / 2, Math.abs(y[i]) / length);
}
