import { dot, norm } from "../../core/vectors";
import type { Iterate } from "../../reduce/local/iterate";
import { LinearisedEqualities } from "../../reduce/local/nonlinear-equalities";
import type { Point } from "../../reduce/local/stacked";
import { PENALTY } from "./settings";

/** The function that falls at every step: f + c·‖weights∘h/sizes‖₂. */
export class Merit {
  /** Absent without nonlinear equalities. */
  readonly equalities: LinearisedEqualities | undefined;
  penalty = 0;
  private firstScale = 0;
  /** By row of h, at most 1. */
  private readonly weights: Float64Array;

  constructor(private readonly iterate: Iterate) {
    const { count } = iterate.stacked.equalityRows;
    this.equalities = count > 0 ? new LinearisedEqualities(iterate) : undefined;
    this.weights = new Float64Array(count);
  }

  get rounding(): number {
    return this.equalities ? this.penalty * this.equalities.noise : 0;
  }

  /** NaN where a step may not end. */
  at({ f, G }: Point): number {
    if (!this.equalities) return f;
    const violation = this.weighted(G);
    const most = Math.max(PENALTY.mostViolation, this.weighted(this.iterate.point.G));
    return violation <= most ? f + this.penalty * violation : NaN;
  }

  /** A bound on the slope along d, from the linearised equalities. */
  slopeAlong(d: Float64Array): number {
    const slope = dot(this.iterate.gradient, d);
    return this.equalities ? slope - this.penalty * this.reduction(d) : slope;
  }

  /** At a new point. */
  linearise(): void {
    this.equalities?.linearise();
    this.weights.fill(1);
    this.firstScale ||= this.iterate.objectiveScale || 1;
    this.penalty ||= PENALTY.factor * this.firstScale;
  }

  /** Moves the penalty towards what these multipliers, and descent along d, ask for: up at once, and down gradually. */
  update(multipliers: Float64Array, d: Float64Array): void {
    const { gradient, objectiveScale } = this.iterate;
    const multiplierSize = norm(multipliers);
    // A row that is small by chance would forbid steps that cost nothing, so each is weighted by its own multiplier.
    const typical = multiplierSize / Math.sqrt(multipliers.length);
    if (typical > 0)
      this.weights.set(
        multipliers.map((entry) => Math.min(Math.max(Math.abs(entry) / typical, PENALTY.leastWeight), 1)),
      );
    const reduction = this.reduction(d);
    const needed =
      PENALTY.margin *
      Math.max(multiplierSize, reduction > (this.equalities?.noise ?? 0) ? dot(gradient, d) / reduction : 0);
    if (needed > this.penalty) this.penalty = needed;
    else if (this.penalty > PENALTY.factor * (needed + (objectiveScale || this.firstScale)))
      this.penalty /= PENALTY.factor;
  }

  /** Multiplies the penalty. False if it can rise no further. */
  raise(factor: number): boolean {
    if (this.penalty >= PENALTY.most * Math.max(this.firstScale, this.iterate.objectiveScale)) return false;
    this.penalty *= factor;
    return true;
  }

  /** What the linearised equalities gain along d. */
  reduction(d: Float64Array): number {
    return this.weighted(this.iterate.point.G) - this.weighted(this.iterate.predict(d));
  }

  private weighted(G: Float64Array): number {
    return this.equalities ? norm(this.equalities.scaled(G).map((miss, j) => miss * this.weights[j])) : 0;
  }
}
