import { addCombination } from "../../core/coefficients";
import { dot, norm } from "../../core/vectors";
import type { Iterate } from "../../reduce/local/iterate";
import type { Point } from "../../reduce/local/stacked";

/** A row's size falls by this factor at most in a step, so that a gradient that vanishes is seen to vanish. */
const SLOWEST_DECAY = 0.5;
/** The penalty starts at this many times the objective's scale, and is steered by this factor. */
const FACTOR = 10;
/** It stays this many times above the multipliers, which makes it exact. */
const SAFETY = 2;
/** At this many times the objective's scale, only the violation is left to minimise. */
const OVERWHELMING = 1e10;
/** The least share of the penalty that a row pays. */
const LEAST_SHARE = 1e-2;
/** No step may take the violation above this, or its last value: f may fall without bound away from the equalities. */
const MOST_VIOLATION = 0.5;

/** The function that falls at every step: f + c·‖h/sizes‖₂. */
export class Merit {
  /** By nonlinear equality. */
  readonly sizes: Float64Array;
  /** What rounding leaves of the violation. */
  noise = 0;
  penalty = 0;
  private firstScale = 0;
  /** By row, the share of the penalty that it pays. */
  private readonly shares: Float64Array;

  constructor(private readonly iterate: Iterate) {
    this.sizes = new Float64Array(iterate.stacked.equalityRows.count);
    this.shares = this.sizes.slice();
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
    const violation = this.penalised(G);
    const most = Math.max(MOST_VIOLATION, this.penalised(this.iterate.point.G));
    return violation <= most ? f + this.penalty * violation : NaN;
  }

  /** h/sizes */
  scaled(G: Float64Array): Float64Array {
    const { offset } = this.iterate.stacked.equalityRows;
    return this.sizes.map((size, j) => G[offset + j] / size);
  }

  violation(G: Float64Array): number {
    return norm(this.scaled(G));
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
    this.shares.fill(1);
    this.firstScale ||= this.iterate.objectiveScale || 1;
    this.penalty ||= FACTOR * this.firstScale;
  }

  /** Moves the penalty towards what these multipliers, and descent along d, ask for: up at once, and down gradually. */
  follow(multipliers: Float64Array, d: Float64Array): void {
    const { gradient, objectiveScale } = this.iterate;
    const multiplierSize = norm(multipliers);
    // A row that is small by chance would forbid steps that cost nothing, so each pays by its own multiplier.
    const typical = multiplierSize / Math.sqrt(multipliers.length);
    if (typical > 0)
      this.shares.set(multipliers.map((entry) => Math.min(Math.max(Math.abs(entry) / typical, LEAST_SHARE), 1)));
    const reduction = this.reduction(d);
    const needed = SAFETY * Math.max(multiplierSize, reduction > this.noise ? dot(gradient, d) / reduction : 0);
    if (needed > this.penalty) this.penalty = needed;
    else if (this.penalty > FACTOR * (needed + (objectiveScale || this.firstScale))) this.penalty /= FACTOR;
  }

  /** Raises the penalty, by less if the step is only catching up. False if it can rise no further. */
  raise(isLagging: boolean): boolean {
    if (this.penalty >= OVERWHELMING * Math.max(this.firstScale, this.iterate.objectiveScale)) return false;
    this.penalty *= isLagging ? FACTOR : SAFETY;
    return true;
  }

  /** What the linearised equalities gain along d. */
  reduction(d: Float64Array): number {
    return this.penalised(this.iterate.point.G) - this.penalised(this.predict(d));
  }

  private penalised(G: Float64Array): number {
    return norm(this.scaled(G).map((miss, j) => miss * this.shares[j]));
  }
}
