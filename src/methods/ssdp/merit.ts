import { addCombination } from "../../core/coefficients";
import { dot } from "../../core/vectors";
import type { Iterate } from "../../program/local/iterate";
import type { Point } from "../../program/local/stacked";
import type { Descent } from "./descent";

/** A row's size falls by this factor at most in a step, so that a gradient that vanishes is seen to vanish. */
const SLOWEST_DECAY = 0.5;
/** The penalty is this many times the least that makes it exact, and d₀ a direction of descent. */
const SAFETY = 2;
/** And at least this share of the objective's scale. */
const LEAST_PENALTY = 1e-3;
/** No step may take the violation above this, or its last value: f may fall without bound away from the equalities. */
const MOST_VIOLATION = 0.5;

/** The function that falls at every step: f + c·‖h/sizes‖₂. */
export class Merit {
  /** By nonlinear equality. */
  readonly sizes: Float64Array;
  /** What rounding leaves of the violation. */
  noise = 0;
  private penalty = 0;

  constructor(private readonly iterate: Iterate) {
    this.sizes = new Float64Array(iterate.stacked.equalityRows.count);
  }

  get hasPenalty(): boolean {
    return this.sizes.length > 0;
  }

  get rounding(): number {
    return this.penalty * this.noise;
  }

  /** NaN where a step may not end. */
  at({ f, G }: Point): number {
    if (!this.hasPenalty) return f;
    const violation = this.violation(G);
    const most = Math.max(MOST_VIOLATION, this.violation(this.iterate.point.G));
    return violation <= most ? f + this.penalty * violation : NaN;
  }

  violation(G: Float64Array): number {
    const { offset } = this.iterate.stacked.equalityRows;
    return Math.sqrt(this.sizes.reduce((sum, size, j) => sum + (G[offset + j] / size) ** 2, 0));
  }

  /** G + DG·d */
  predict(d: Float64Array): Float64Array {
    const { stacked, point, linear } = this.iterate;
    const G = point.G.slice();
    addCombination(G, linear.jacobian, stacked.layout.mirror, d);
    return G;
  }

  /** A bound on the slope along d, from the linearised equalities. */
  slopeAlong(d: Float64Array): number {
    const slope = dot(this.iterate.gradient, d);
    return this.hasPenalty ? slope - this.penalty * this.reduction(d) : slope;
  }

  /** Takes the rows' sizes at a new point. */
  resize(): void {
    const { stacked, linear, point, units } = this.iterate;
    const { sizes } = this;
    for (let j = 0; j < sizes.length; j++) {
      sizes[j] = Math.max(linear.sizes[stacked.equalityRows.row + j], SLOWEST_DECAY * sizes[j]) || 1;
    }
    const extent = units.reduce((most, unit, i) => Math.max(most, Math.abs(point.x[i]) / unit), 1);
    this.noise = 4 * Number.EPSILON * extent * Math.sqrt(sizes.length);
  }

  /** Powell's rule: the penalty rises at once to what d₀ needs, and falls to it gradually. */
  adapt({ d0, multipliers }: Descent): void {
    const { stacked, gradient, objectiveScale } = this.iterate;
    const { offset } = stacked.equalityRows;
    const exact = Math.sqrt(this.sizes.reduce((sum, size, j) => sum + (multipliers[offset + j] * size) ** 2, 0));
    const reduction = this.reduction(d0);
    const descending = reduction > this.noise ? dot(gradient, d0) / reduction : 0;
    const needed = Math.max(SAFETY * Math.max(exact, descending), LEAST_PENALTY * objectiveScale) || 1;
    this.penalty = Math.max(needed, Math.sqrt(needed * this.penalty));
  }

  private reduction(d: Float64Array): number {
    return this.violation(this.iterate.point.G) - this.violation(this.predict(d));
  }
}
