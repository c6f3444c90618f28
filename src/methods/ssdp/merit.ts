import { addCombination } from "../../core/coefficients";
import type { Descent } from "./descent";
import type { Iterate } from "./iterate";
import type { Point } from "./program";

/** An equality whose multiplier has used up this share of its penalty is not being held at zero. */
const LOOSE = 0.9;
/** A step lags if it leaves more than this share of an equality's violation. */
const LAGGING = 0.9;
/** A penalty this many times what the objective can gain leaves only the violation to be minimised. */
const OVERWHELMING = 1e10;
/** Penalties start at this many times their natural size, and rise and fall by this factor. */
const FACTOR = 10;

/**
 * The function that falls at every step: f + Σ cⱼ·|hⱼ|. By the device of Mayne and Polak, the subproblems keep each hⱼ
 * on the side of zero where it is, so that they see a smooth function.
 */
export class Merit {
  private readonly penalties: number[] = [];
  private readonly firstPenalties: number[] = [];

  constructor(private readonly iterate: Iterate) {
    for (let j = 0; j < iterate.program.sides.count; j++) {
      this.firstPenalties.push(this.naturalPenalty(j));
      this.penalties.push(FACTOR * this.naturalPenalty(j));
    }
  }

  at(point: Point): number {
    return point.f + this.penaltyAt(point);
  }

  penaltyAt({ G }: Point): number {
    const { offset, count } = this.iterate.program.sides;
    let sum = 0;
    for (let j = 0; j < count; j++) sum += this.penalties[j] * Math.abs(G[offset + j]);
    return sum;
  }

  gradient(out: Float64Array): void {
    const { iterate } = this;
    if (this.penalties.length === 0) out.set(iterate.gradient);
    else iterate.lagrangianGradient(this.addPenalties(new Float64Array(iterate.program.layout.length)), out);
  }

  /** Adds the slopes of the penalties to a subproblem's multiplier, which gives the problem's own. */
  addPenalties(M: Float64Array): Float64Array {
    const { offset, count } = this.iterate.program.sides;
    for (let j = 0; j < count; j++) M[offset + j] -= this.iterate.linear.sideSigns[j] * this.penalties[j];
    return M;
  }

  /** Raises the penalties of equalities that d₀ hardly approaches. True if any rose, so that d₀ is out of date. */
  steer(descent: Descent): boolean {
    const { program, point, linear } = this.iterate;
    const { offset, count } = program.sides;
    if (count === 0 || !descent.solved) return false;
    const predicted = point.G.slice();
    addCombination(predicted, linear.jacobian, program.layout.mirror, descent.d0);
    let hasRisen = false;
    for (let j = 0; j < count; j++) {
      const isLagging = Math.abs(predicted[offset + j]) > LAGGING * Math.abs(point.G[offset + j]);
      if (isLagging && this.isLoose(descent, j, predicted) && this.raise(j, FACTOR)) hasRisen = true;
    }
    return hasRisen;
  }

  /** After a step, moves each penalty towards twice its multiplier. */
  adapt({ multipliers }: Descent): void {
    const { penalties } = this;
    const { offset } = this.iterate.program.sides;
    for (let j = 0; j < penalties.length; j++) {
      const multiplier = Math.abs(multipliers[offset + j]);
      const enough = 2 * multiplier + this.naturalPenalty(j);
      if (multiplier > LOOSE * penalties[j]) this.raise(j, (2 * multiplier) / penalties[j]);
      else if (penalties[j] > FACTOR * enough) penalties[j] /= FACTOR;
    }
  }

  /** Whether some equality is still not held although its penalty can rise no further. */
  isExhausted(descent: Descent): boolean {
    return this.penalties.some((_, j) => this.isLoose(descent, j, this.iterate.point.G) && this.isOverwhelming(j));
  }

  /** The penalty at which one unit of the row weighs as much as one unit of f. */
  private naturalPenalty(j: number): number {
    const { program, linear, objectiveReach } = this.iterate;
    return (objectiveReach || 1) / (linear.sizes[program.sides.row + j] || 1);
  }

  private isLoose({ multipliers }: Descent, j: number, G: Float64Array): boolean {
    const at = this.iterate.program.sides.offset + j;
    return multipliers[at] * Math.sign(G[at]) > LOOSE * this.penalties[j];
  }

  private isOverwhelming(j: number): boolean {
    return this.penalties[j] >= OVERWHELMING * Math.max(this.firstPenalties[j], this.naturalPenalty(j));
  }

  private raise(j: number, factor: number): boolean {
    if (this.isOverwhelming(j)) return false;
    this.penalties[j] *= factor;
    return true;
  }
}
