import { dot } from "../core/vectors";
import type { Iterate } from "./iterate";
import type { Point } from "./program";
import type { Descent } from "./subproblems";

/** A row whose multiplier is below this share of its penalty is not being held at zero. */
const LOOSE = 0.1;
/** A penalty this many times what the objective can gain leaves only the violation to be minimised. */
const OVERWHELMING = 1e10;

/**
 * The function that falls at every step: f + Σ cⱼ·|hⱼ|. By the device of Mayne and Polak each hⱼ is kept on the side
 * of zero where it starts, so the sum is smooth: it is ⟨P, G⟩, where P has −cⱼ on the rows of the equalities.
 */
export class Merit {
  private readonly P: Float64Array;
  private readonly reference: Float64Array;

  constructor(private readonly iterate: Iterate) {
    const { sides, layout } = iterate.program;
    this.P = new Float64Array(sides.count > 0 ? layout.length : 0);
    this.reference = new Float64Array(sides.count);
    for (let j = 0; j < sides.count; j++) {
      this.reference[j] = this.naturalPenalty(j);
      this.P[sides.offset + j] = -2 * this.reference[j];
    }
  }

  at(point: Point): number {
    return point.f + this.penaltyAt(point);
  }

  penaltyAt({ G }: Point): number {
    return dot(this.P, G);
  }

  gradient(out: Float64Array): void {
    if (this.P.length > 0) this.iterate.lagrangianGradient(this.P, out);
    else out.set(this.iterate.gradient);
  }

  /** The multipliers of the problem itself, from those of a subproblem. */
  withoutPenalty(M: Float64Array, out: Float64Array): void {
    out.set(M);
    for (let k = 0; k < this.P.length; k++) out[k] += this.P[k];
  }

  /** Raises the penalties of equalities that d₀ hardly approaches. True if any rose, so that d₀ is out of date. */
  steer(descent: Descent): boolean {
    const { sides } = this.iterate.program;
    let raised = false;
    for (let j = 0, k = sides.offset; j < sides.count; j++, k++) {
      const isLagging = this.isLoose(descent, k) && descent.linearized[k] < 0.9 * this.iterate.point.G[k];
      if (isLagging && this.raise(j, 10)) raised = true;
    }
    return raised;
  }

  /** After a step, moves each penalty towards twice its multiplier. */
  adapt(descent: Descent): void {
    const { sides } = this.iterate.program;
    for (let j = 0, k = sides.offset; j < sides.count; j++, k++) {
      const enough = 2 * Math.abs(descent.multipliers[k]) + this.naturalPenalty(j);
      if (this.isLoose(descent, k)) this.raise(j, 2);
      else if (-this.P[k] > 10 * enough) this.P[k] = Math.min(this.P[k] / 10, -enough);
    }
  }

  /** Whether some equality is still not held although its penalty can rise no further. */
  isExhausted(descent: Descent): boolean {
    const { offset } = this.iterate.program.sides;
    return this.reference.some((_, j) => this.isLoose(descent, offset + j) && this.isOverwhelming(j));
  }

  /** The penalty at which one unit of the row weighs as much as one unit of f. */
  private naturalPenalty(j: number): number {
    const { program, linear, objectiveReach } = this.iterate;
    return (objectiveReach || 1) / (linear.sizes[program.sides.row + j] || 1);
  }

  private isLoose({ M }: Descent, k: number): boolean {
    return M[k] < -LOOSE * this.P[k] && this.iterate.point.G[k] < 0;
  }

  private isOverwhelming(j: number): boolean {
    const penalty = -this.P[this.iterate.program.sides.offset + j];
    return penalty >= OVERWHELMING * Math.max(this.reference[j], this.naturalPenalty(j));
  }

  private raise(j: number, factor: number): boolean {
    if (this.isOverwhelming(j)) return false;
    this.P[this.iterate.program.sides.offset + j] *= factor;
    return true;
  }
}
