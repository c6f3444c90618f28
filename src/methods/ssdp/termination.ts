import { largestMagnitude } from "../../core/vectors";
import type { Iterate } from "../../reduce/local/iterate";
import type { Context, Reason } from "../method";
import type { Descent } from "./descent";
import type { Step } from "./line-search";
import type { Merit } from "./merit";
import { MOST_DIFFERENCED } from "./settings";

/** Once the tolerance is met, a few more steps aim at this share of it. They are cheap: convergence is superlinear. */
const AIM = 1e-2;
const EXTRA_STEPS = 3;
/** A step of this many tolerances in units is nothing, and so is an f below this share of its first size. */
const LEAST_LENGTH = 1e-3;
const VANISHED = 1e-16;
/** A verdict that refused is asked again when the predicted decrease has fallen to this share, or after so many steps. */
const ASK_AGAIN = { share: 1e-2, steps: 10 };
/** f has fallen without bound at this many times its first size, or at the second figure if it can go no further. */
const BOTTOMLESS = 1e20;
const RUNAWAY = 1e8;
/** A stretch of steps is too slow if it neither halves the residual nor lowers f by this share. */
const SLOW = 1e-3;
const SHORTEST_STRETCH = 30;
const LONGEST_STRETCH = 100;
/** BFGS that has not converged after so many steps is slower than Newton's method by differences would be. */
const BFGS_STEPS = { least: 100, perVariable: 5 };
/** Steps in a row that neither lower f visibly nor halve the residual. */
const MOST_BLIND_STEPS = 5;
/** Steps in a row whose linearisation promises less than this share of the equalities' violation. */
const INCONSISTENT = { share: 0.02, steps: 10 };
/** A residual above this is not small by any standard. */
const LARGE = 1e-2;

/** Decides when a run is over. Its measures are in the run's own units: they choose when to ask, and the verdict decides. */
export class Termination {
  /** ‖units∘∇L‖∞ over ‖units∘∇f‖∞ */
  stationarity = 0;
  private error = 0;
  private readonly first: { value: number; scale: number; size: number; extent: number };
  private steps = 0;
  private firstWithinTolerance = Infinity;
  private refused = { gain: Infinity, steps: -Infinity };
  private lastGain = Infinity;
  private blindSteps = 0;
  private inconsistentSteps = 0;
  private leastError = Infinity;
  private stretch = { steps: 0, error: Infinity, value: Infinity };

  constructor(
    private readonly context: Context,
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly isQuasiNewton: boolean,
    private readonly isAccepted: (descent: Descent) => boolean,
  ) {
    const { point, units, objectiveScale: scale } = iterate;
    const extent = Math.max(1, largestMagnitude(point.x), largestMagnitude(units));
    this.first = { value: point.f, scale, size: Math.max(Math.abs(point.f), scale), extent };
  }

  mayStep({ slope, length }: Descent): boolean {
    const { merit, iterate } = this;
    const hasUse = iterate.objectiveScale > 0 || merit.violation(iterate.point.G) > 0;
    return hasUse && length > 0 && slope < Infinity && this.blindSteps < MOST_BLIND_STEPS;
  }

  check(descent: Descent): Reason | undefined {
    const { refused, steps } = this;
    const gain = Math.abs(descent.slope);
    this.measure(descent);
    const mayAsk = gain < ASK_AGAIN.share * refused.gain || steps >= refused.steps + ASK_AGAIN.steps;
    if (descent.solved && this.hasSettled(descent) && mayAsk) {
      if (this.isAccepted(descent)) return "converged";
      this.refused = { gain, steps };
    }
    this.lastGain = gain;
    if (this.isBottomless()) return "diverged";
    const interruption = this.context.budget.interruption();
    if (interruption) return interruption;
    const { n } = this.iterate.stacked;
    if (this.isQuasiNewton && n <= MOST_DIFFERENCED && steps >= BFGS_STEPS.least + BFGS_STEPS.perVariable * n)
      return this.deadEnd(descent, "slow");
    if (this.inconsistentSteps >= INCONSISTENT.steps) return "slow";
    return this.isSlow(descent) ? this.deadEnd(descent, "slow") : undefined;
  }

  noteStep({ isVisible }: Step): void {
    this.blindSteps = isVisible ? 0 : this.blindSteps + 1;
    this.stretch.steps++;
    this.steps++;
  }

  /** The derivatives have changed, so steps may be seen again. */
  noteChange(): void {
    this.blindSteps = 0;
  }

  /** The reason to give when no step can be taken. */
  deadEnd(descent: Descent, otherwise: Reason = "no-step"): Reason {
    if (this.hasRunAway()) return "diverged";
    if (!descent.solved) return "no-direction";
    return this.context.isOptimal && this.isAccepted(descent) ? "converged" : otherwise;
  }

  private measure({ residual, multipliers, d0 }: Descent): void {
    const { merit } = this;
    const { stacked, point, objectiveScale } = this.iterate;
    let gap = 0;
    for (let k = 0; k < stacked.equalityRows.offset; k++) gap += multipliers[k] * point.G[k];
    for (let k = stacked.boundRows.offset; k < multipliers.length; k++) gap += multipliers[k] * point.G[k];
    const violation = merit.hasPenalty ? merit.violation(point.G) : 0;
    const isUnseen = !stacked.program.gradient && this.iterate.differences.noise === Infinity;
    this.stationarity = isUnseen ? 1 : residual / objectiveScale || 0;
    this.error = Math.max(this.stationarity, Math.abs(gap) / objectiveScale || 0, violation / AIM);
    const lags =
      violation > AIM * this.context.tolerance &&
      merit.violation(merit.predict(d0)) > (1 - INCONSISTENT.share) * violation;
    this.inconsistentSteps = lags ? this.inconsistentSteps + 1 : 0;
    if (this.error > this.leastError / 2) return;
    this.leastError = this.error;
    this.blindSteps = 0;
  }

  /** Without active constraints ∇L is ∇f, so then only the step and its gain can tell that the end is near. */
  private hasSettled({ slope, d0 }: Descent): boolean {
    const { error, steps, merit, iterate } = this;
    const { tolerance } = this.context;
    const size = Math.abs(iterate.point.f);
    if (merit.hasPenalty && merit.violation(iterate.point.G) > Math.max(AIM * tolerance, merit.noise)) return false;
    if (error <= tolerance) this.firstWithinTolerance = Math.min(this.firstWithinTolerance, steps);
    const isPolished =
      error <= AIM * tolerance || (error <= tolerance && steps >= this.firstWithinTolerance + EXTRA_STEPS);
    const hasVanished = Math.max(size, -slope) <= VANISHED * this.first.size;
    // While f falls by a good share of itself, or by more at each step, the units are wrong and the end farther than it looks.
    if (isPolished && -slope <= Math.min(tolerance * size, this.lastGain)) return true;
    const isShort = (step: number, i: number): boolean =>
      Math.abs(step) <=
      LEAST_LENGTH *
        tolerance *
        Math.min(iterate.units[i], Math.abs(iterate.point.x[i]) + tolerance * iterate.units[i]);
    return hasVanished || -slope <= AIM * tolerance ** 2 * size || d0.every(isShort);
  }

  /** Either f is immensely low, or x is immensely far and f still falls as fast per doubling of x as it did. */
  private isBottomless(): boolean {
    const { point, objectiveScale } = this.iterate;
    if (point.f < -BOTTOMLESS && this.hasFallen(BOTTOMLESS)) return true;
    const isFar = largestMagnitude(point.x) > BOTTOMLESS * this.first.extent;
    return isFar && this.stationarity > LARGE && objectiveScale > LARGE * this.first.scale;
  }

  /** So far out, rounding may end a descent that would go on for ever. */
  private hasRunAway(): boolean {
    const isFar = largestMagnitude(this.iterate.point.x) > RUNAWAY * this.first.extent;
    return isFar && this.hasFallen(RUNAWAY) && this.error > LARGE ** 2;
  }

  private hasFallen(factor: number): boolean {
    return this.first.value - this.iterate.point.f > factor * this.first.size;
  }

  private isSlow({ solved }: Descent): boolean {
    const { stretch, iterate } = this;
    const { f } = iterate.point;
    const isOver = stretch.steps >= Math.min(SHORTEST_STRETCH + iterate.stacked.n, LONGEST_STRETCH);
    if (!solved || (stretch.value < Infinity && !isOver)) return false;
    this.stretch = { steps: 0, error: this.leastError, value: f };
    const misses = this.steps >= LONGEST_STRETCH && this.merit.violation(iterate.point.G) > LARGE;
    const least = this.hasRunAway() ? Math.abs(f) / 2 : SLOW * Math.min(Math.abs(f), iterate.objectiveScale);
    return this.leastError >= stretch.error && (misses || Math.abs(stretch.value - f) <= least);
  }
}
