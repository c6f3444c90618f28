import { largestMagnitude } from "../../core/vectors";
import type { Iterate } from "../../reduce/local/iterate";
import type { LinearisedEqualities } from "../../reduce/local/nonlinear-equalities";
import type { Context, Reason } from "../method";
import type { Descent } from "./descent";
import type { Step } from "./line-search";
import { BFGS, CONVERGENCE, DIVERGENCE, MOST_DIFFERENCED, STAGNATION } from "./settings";

/** Decides when a run is over. Its measures are in the run's own units: they choose when to ask, and the verdict decides. */
export class Termination {
  /** ‖units∘∇L‖∞ over ‖units∘∇f‖∞ */
  stationarity = 0;
  private error = 0;
  /** Of the nonlinear equalities, scaled. */
  private violation = 0;
  private readonly first: { value: number; scale: number; size: number; extent: number };
  private steps = 0;
  private firstWithinTolerance = Infinity;
  private refused = { gain: Infinity, steps: -Infinity };
  private lastGain = Infinity;
  private stepsBelowRounding = 0;
  private inconsistentSteps = 0;
  private leastError = Infinity;
  private window = { steps: 0, error: Infinity, value: Infinity };

  constructor(
    private readonly context: Context,
    private readonly iterate: Iterate,
    private readonly equalities: LinearisedEqualities | undefined,
    private readonly isQuasiNewton: boolean,
    private readonly isAccepted: (descent: Descent) => boolean,
  ) {
    const { point, units, objectiveScale: scale } = iterate;
    const extent = Math.max(1, largestMagnitude(point.x), largestMagnitude(units));
    this.first = { value: point.f, scale, size: Math.max(Math.abs(point.f), scale), extent };
  }

  mayStep({ slope, length }: Descent): boolean {
    const canImprove = this.iterate.objectiveScale > 0 || this.violation > 0;
    return canImprove && length > 0 && slope < Infinity && this.stepsBelowRounding < STAGNATION.stepsBelowRounding;
  }

  check(descent: Descent): Reason | undefined {
    const { refused, steps } = this;
    const gain = Math.abs(descent.slope);
    this.measure(descent);
    const mayAsk =
      gain < CONVERGENCE.askAgainShare * refused.gain || steps >= refused.steps + CONVERGENCE.askAgainSteps;
    if (descent.solved && this.seemsConverged(descent) && mayAsk) {
      if (this.isAccepted(descent)) return "converged";
      this.refused = { gain, steps };
    }
    this.lastGain = gain;
    if (this.hasDiverged()) return "diverged";
    const interruption = this.context.budget.interruption();
    if (interruption) return interruption;
    const { n } = this.iterate.stacked;
    if (this.isQuasiNewton && n <= MOST_DIFFERENCED && steps >= BFGS.leastSteps + BFGS.stepsPerVariable * n)
      return this.reasonToStop(descent, "slow");
    if (this.inconsistentSteps >= STAGNATION.inconsistentSteps) return "slow";
    return this.isSlow(descent) ? this.reasonToStop(descent, "slow") : undefined;
  }

  noteStep({ isMeasurable }: Step): void {
    this.stepsBelowRounding = isMeasurable ? 0 : this.stepsBelowRounding + 1;
    this.window.steps++;
    this.steps++;
  }

  /** The derivatives have changed, so steps may gain more than rounding again. */
  noteChange(): void {
    this.stepsBelowRounding = 0;
  }

  /** The reason to give when no step can be taken. */
  reasonToStop(descent: Descent, otherwise: Reason = "no-step"): Reason {
    if (this.isLikelyDiverging()) return "diverged";
    if (!descent.solved) return "no-direction";
    return this.context.isOptimal && this.isAccepted(descent) ? "converged" : otherwise;
  }

  private measure({ residual, multipliers, d0 }: Descent): void {
    const { equalities } = this;
    const { stacked, point, objectiveScale } = this.iterate;
    let gap = 0;
    for (let k = 0; k < stacked.equalityRows.offset; k++) gap += multipliers[k] * point.G[k];
    for (let k = stacked.boundRows.offset; k < multipliers.length; k++) gap += multipliers[k] * point.G[k];
    const violation = equalities?.violation() ?? 0;
    this.violation = violation;
    const lacksGradient = !stacked.program.gradient && this.iterate.differences.noise === Infinity;
    this.stationarity = lacksGradient ? 1 : residual / objectiveScale || 0;
    this.error = Math.max(this.stationarity, Math.abs(gap) / objectiveScale || 0, violation / CONVERGENCE.aim);
    const isInconsistent =
      equalities &&
      violation > CONVERGENCE.aim * this.context.tolerance &&
      equalities.violation(this.iterate.predict(d0)) > (1 - STAGNATION.leastReduction) * violation;
    this.inconsistentSteps = isInconsistent ? this.inconsistentSteps + 1 : 0;
    if (this.error > this.leastError / 2) return;
    this.leastError = this.error;
    this.stepsBelowRounding = 0;
  }

  /** Without active constraints ∇L is ∇f, so then only the step and its gain can tell that the end is near. */
  private seemsConverged({ slope, d0 }: Descent): boolean {
    const { error, steps, equalities, iterate } = this;
    const { tolerance } = this.context;
    const size = Math.abs(iterate.point.f);
    if (equalities && this.violation > Math.max(CONVERGENCE.aim * tolerance, equalities.noise)) return false;
    if (error <= tolerance) this.firstWithinTolerance = Math.min(this.firstWithinTolerance, steps);
    const isPolished =
      error <= CONVERGENCE.aim * tolerance ||
      (error <= tolerance && steps >= this.firstWithinTolerance + CONVERGENCE.extraSteps);
    const hasVanished = Math.max(size, -slope) <= CONVERGENCE.vanished * this.first.size;
    // While f falls by a good share of itself, or by more at each step, the units are wrong and the end farther than it looks.
    if (isPolished && -slope <= Math.min(tolerance * size, this.lastGain)) return true;
    const isShort = (step: number, i: number): boolean =>
      Math.abs(step) <=
      CONVERGENCE.leastLength *
        tolerance *
        Math.min(iterate.units[i], Math.abs(iterate.point.x[i]) + tolerance * iterate.units[i]);
    return hasVanished || -slope <= CONVERGENCE.aim * tolerance ** 2 * size || d0.every(isShort);
  }

  /** Either f is immensely low, or x is immensely far and f still falls as fast per doubling of x as it did. */
  private hasDiverged(): boolean {
    const { point, objectiveScale } = this.iterate;
    if (point.f < -DIVERGENCE.certain && this.hasFallen(DIVERGENCE.certain)) return true;
    const isFar = largestMagnitude(point.x) > DIVERGENCE.certain * this.first.extent;
    return isFar && this.stationarity > DIVERGENCE.residual && objectiveScale > DIVERGENCE.residual * this.first.scale;
  }

  /** So far out, rounding may end a descent that would go on for ever. */
  private isLikelyDiverging(): boolean {
    const isFar = largestMagnitude(this.iterate.point.x) > DIVERGENCE.likely * this.first.extent;
    return isFar && this.hasFallen(DIVERGENCE.likely) && this.error > DIVERGENCE.residual ** 2;
  }

  private hasFallen(factor: number): boolean {
    return this.first.value - this.iterate.point.f > factor * this.first.size;
  }

  private isSlow({ solved }: Descent): boolean {
    const { window, iterate } = this;
    const { f } = iterate.point;
    const isOver = window.steps >= Math.min(STAGNATION.leastWindow + iterate.stacked.n, STAGNATION.mostWindow);
    if (!solved || (window.value < Infinity && !isOver)) return false;
    this.window = { steps: 0, error: this.leastError, value: f };
    const misses = this.steps >= STAGNATION.mostWindow && this.violation > STAGNATION.largeViolation;
    const least = this.isLikelyDiverging()
      ? Math.abs(f) / 2
      : STAGNATION.leastDecrease * Math.min(Math.abs(f), iterate.objectiveScale);
    return this.leastError >= window.error && (misses || Math.abs(window.value - f) <= least);
  }
}
