import type { Interruption, Monitor } from "../../../core/monitor";
import { largestMagnitude } from "../../../core/vectors";
import type { Descent } from "../descent";
import type { Iterate } from "../iterate";
import type { Step } from "../line-search";
import type { Merit } from "../merit";
import type { Errors, ResidualMeter } from "./residuals";

/** Why Algorithm A ended. */
export type Reason =
  Interruption | "converged" | "goal" | "unbounded" | "equalities" | "no-step" | "no-direction" | "crawling";

/** Once the tolerance is met, a few more steps aim at this share of it. They are cheap: convergence is superlinear. */
const AIM = 1e-2;
const EXTRA_STEPS = 3;
/** An f below this share of its reach is zero by chance, and no measure of anything. */
const NEGLIGIBLE = 1e-5;
/** f has fallen without bound at this many times its first size, or at the second figure if it can go no further. */
const BOTTOMLESS = 1e20;
const RUNAWAY = 1e8;
/** A stretch of steps crawls if it neither halves the residual nor lowers f by this share. */
const CRAWL = 1e-3;
const SHORTEST_STRETCH = 30;
const LONGEST_STRETCH = 100;
/** Steps in a row that neither lower f visibly nor halve the residual. */
const MOST_BLIND_STEPS = 5;
/** A residual above this is not small by any standard. */
const LARGE = 1e-2;
/** After this many steps that promise less than this share of the tolerance, other multipliers are tried. */
const PATIENCE = 3;
const NOTHING = 1e-3;

/** Decides when the solve is over. */
export class Termination {
  errors!: Errors;
  private readonly firstValue: number;
  private readonly firstReach: number;
  private readonly firstExtent: number;
  private steps = 0;
  /** How many checks in a row have found nothing to gain. */
  private idleChecks = 0;
  private firstWithinTolerance = Infinity;
  private blindSteps = 0;
  private leastError = Infinity;
  private stretch = { steps: 0, error: Infinity, value: Infinity };

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly meter: ResidualMeter,
    private readonly monitor: Monitor,
    private readonly tolerance: number,
  ) {
    this.firstValue = iterate.point.f;
    this.firstReach = iterate.objectiveReach;
    this.firstExtent = Math.max(1, largestMagnitude(iterate.point.x), largestMagnitude(iterate.units));
  }

  get isWithinTolerance(): boolean {
    return this.errors.largest <= this.tolerance;
  }

  /** Whether the last steps neither lowered f visibly nor the residual much. */
  get isIdling(): boolean {
    return this.blindSteps >= MOST_BLIND_STEPS;
  }

  /** Whether the steps after the first within the tolerance are used up. */
  get isPolished(): boolean {
    return this.steps >= this.firstWithinTolerance + EXTRA_STEPS;
  }

  /** Whether this is a start at which every slope is zero, and a step is allowed. */
  mayEscape({ isFlat }: Descent): boolean {
    return isFlat && this.steps === 0 && !this.monitor.interruption();
  }

  /** Whether f has nothing left to gain, but the multipliers of step 1.1 are slow to say so. */
  get isStuckOnStationarity(): boolean {
    return this.idleChecks > 0 && this.idleChecks % PATIENCE === 0 && !this.isWithinTolerance;
  }

  /** Measures again at the same point, and keeps the errors if they are smaller. */
  accept(descent: Descent): boolean {
    const errors = this.meter.measure(descent);
    const isBetter = errors.largest < this.errors.largest;
    if (isBetter) this.errors = errors;
    return isBetter;
  }

  check(descent: Descent): Reason | undefined {
    this.meter.curvature.doubt(descent, this.tolerance);
    const errors = this.meter.measure(descent);
    this.errors = errors;
    if (errors.largest < this.leastError / 2) {
      this.leastError = errors.largest;
      this.blindSteps = 0;
    }
    this.idleChecks = -descent.slope < NOTHING * this.tolerance * errors.objectiveSize ? this.idleChecks + 1 : 0;
    if (this.hasConverged(descent)) return "converged";
    if (this.isBottomless()) return "unbounded";
    const interruption = this.monitor.interruption();
    if (interruption) return interruption;
    if (
      this.merit.isExhausted(descent) &&
      -descent.slope <= this.tolerance * this.merit.penaltyAt(this.iterate.point)
    ) {
      return "equalities";
    }
    if (!this.isCrawling()) return undefined;
    return this.hasRunAway() ? "unbounded" : "crawling";
  }

  noteStep({ isVisible }: Step): void {
    this.blindSteps = isVisible ? 0 : this.blindSteps + 1;
    this.stretch.steps++;
    this.steps++;
  }

  noteRestart(): void {
    this.blindSteps = 0;
  }

  /** The reason to give when no step can be taken. */
  deadEnd(descent: Descent): Reason {
    if (this.hasRunAway()) return "unbounded";
    return this.monitor.interruption() ?? (descent.solved ? "no-step" : "no-direction");
  }

  private hasConverged({ slope }: Descent): boolean {
    if (!this.isWithinTolerance) return false;
    const { errors, iterate, tolerance } = this;
    this.firstWithinTolerance = Math.min(this.firstWithinTolerance, this.steps);
    const isPolished = errors.largest <= AIM * tolerance || this.isPolished;
    // While f still falls by a good share of itself, the units may be too large, and the end farther than it looks.
    const isSettled = -slope <= tolerance * Math.max(Math.abs(iterate.point.f), NEGLIGIBLE * iterate.objectiveReach);
    return isPolished && (isSettled || errors.hasVanished || errors.largest === 0);
  }

  /** Either f is immensely low, or x is immensely far and f still falls as fast per doubling of x as it did. */
  private isBottomless(): boolean {
    const { point, objectiveReach } = this.iterate;
    if (point.f < -BOTTOMLESS && this.hasFallen(BOTTOMLESS)) return true;
    const isFar = largestMagnitude(point.x) > BOTTOMLESS * this.firstExtent;
    return isFar && this.errors.stationarity > LARGE && objectiveReach > LARGE * this.firstReach;
  }

  /** So far out, rounding may end a descent that would go on for ever. */
  private hasRunAway(): boolean {
    const isFar = largestMagnitude(this.iterate.point.x) > RUNAWAY * this.firstExtent;
    return isFar && this.hasFallen(RUNAWAY) && this.errors.largest > LARGE ** 2;
  }

  private hasFallen(factor: number): boolean {
    return this.firstValue - this.iterate.point.f > factor * this.meter.firstSize;
  }

  private isCrawling(): boolean {
    const { stretch, errors, iterate } = this;
    const value = iterate.point.f + this.merit.penaltyAt(iterate.point);
    if (stretch.value < Infinity && stretch.steps < Math.min(SHORTEST_STRETCH + iterate.program.n, LONGEST_STRETCH))
      return false;
    this.stretch = { steps: 0, error: this.leastError, value };
    const missesEqualities = this.steps >= LONGEST_STRETCH && errors.equality > LARGE;
    const least = this.hasRunAway() ? Math.abs(value) / 2 : CRAWL * errors.objectiveSize;
    return this.leastError >= stretch.error && (missesEqualities || Math.abs(stretch.value - value) < least);
  }
}
