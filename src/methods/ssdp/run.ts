import type { Monitor } from "../../core/monitor";
import { isFiniteArray } from "../../program/differences";
import type { Descent } from "./descent";
import type { Directions } from "./directions/directions";
import { PrintedDirections } from "./directions/printed";
import { SafeguardedDirections } from "./directions/safeguarded";
import { type Errors, ResidualMeter } from "./ending/residuals";
import { type Reason, Termination } from "./ending/termination";
import { DampedBfgs, ScaledBfgs } from "./hessian/bfgs";
import { ExactHessian } from "./hessian/exact";
import type { Hessian, Move } from "./hessian/hessian";
import type { Iterate } from "./iterate";
import { LineSearch, type Step } from "./line-search";
import { Merit } from "./merit";
import type { UnitGauge } from "./scaling/units";
import type { Settings } from "./settings";
import { pinRowsWithoutInterior } from "./start/no-interior";
import { Subproblems } from "./subproblems";

/** What differs between the two phases. */
export interface Phase {
  /** Counts a step, which has just been taken. */
  announce(step: Step, descent: Descent, errors: Errors): void;
  /** Whether the phase is over, although there is more to gain. */
  hasReachedGoal?(): boolean;
  /** Absent when the units are fixed. */
  gauge?: UnitGauge;
  warm?: { multipliers?: Float64Array; hessian?: Float64Array };
}

/** A point, with all that a result says of it. */
export interface Answer {
  x: Float64Array;
  G: Float64Array;
  f: number;
  multipliers: Float64Array;
  lambda: Float64Array;
  errors: Errors;
}

/** The distance, in units, at which curvature is sampled when no step has shown it. */
const SAMPLING_RADIUS = 1e-4;
/** A step that is cut to less than this, with no curvature to show for it, makes the next direction shorter. */
const BLOCKED = 0.3;
const MOST_SHORTENING = 1e3;

/** The parts of one run of Algorithm A, and the bookkeeping between its steps. */
export class Run {
  readonly hessian: Hessian;
  readonly subproblems: Subproblems;
  readonly directions: Directions;
  readonly lineSearch: LineSearch;
  private readonly merit: Merit;
  private readonly meter: ResidualMeter;
  private readonly termination: Termination;
  private readonly move: Move;
  private descent!: Descent;
  /** The best point that met the tolerance, in case the steps after it do worse. */
  private kept: Answer | undefined;
  private hasRestarted = false;

  constructor(
    private readonly iterate: Iterate,
    private readonly settings: Settings,
    monitor: Monitor,
    private readonly phase: Phase,
  ) {
    const { n } = iterate.program;
    const { asPrinted, nu, tolerance } = settings;
    this.merit = new Merit(iterate);
    this.hessian = chooseHessian(iterate, settings, phase);
    // With nonlinear equalities, the multipliers of the subproblems hold the penalties too.
    const guess = iterate.program.sides.count === 0 ? phase.warm?.multipliers : undefined;
    this.subproblems = new Subproblems(iterate, this.merit, this.hessian, monitor, settings, guess);
    this.directions = new (asPrinted ? PrintedDirections : SafeguardedDirections)(iterate, this.subproblems, nu);
    this.lineSearch = new LineSearch(iterate, this.merit, settings);
    this.meter = new ResidualMeter(iterate, tolerance, settings.originalSize);
    this.termination = new Termination(iterate, this.merit, this.meter, monitor, tolerance);
    this.move = { s: new Float64Array(n), y: new Float64Array(n), t: 1 };
  }

  get firstSize(): number {
    return this.meter.firstSize;
  }

  get answer(): Answer {
    return this.kept && !this.termination.isWithinTolerance ? this.kept : this.snapshot();
  }

  /** The reason to end at this point, if there is one. */
  check(descent: Descent): Reason | undefined {
    const { kept, termination, settings } = this;
    this.descent = descent;
    const reason = termination.check(descent);
    if (reason === "converged" && termination.mayEscape(descent) && !settings.asPrinted) return undefined;
    if (kept && this.isSuperseded(kept)) this.kept = undefined;
    if (!reason && termination.isWithinTolerance) this.kept = this.snapshot();
    else if (!reason && this.kept && termination.isPolished) return "converged";
    const isInDoubt = reason === "crawling" || (!reason && termination.isStuckOnStationarity);
    return isInDoubt && this.certify() ? "converged" : reason;
  }

  canStep(descent: Descent): boolean {
    return (descent.length > 0 || descent.isFlat) && !this.termination.isIdling;
  }

  /** Takes note of a step. The iterate is at its end, and the trial point at its start. */
  updateHessian(step: Step, descent: Descent): void {
    const { move } = this;
    this.measureMove(descent);
    move.t = step.t;
    this.meter.curvature.observe(move);
    this.merit.adapt(descent);
    this.termination.noteStep(step);
    if (step.isVisible) this.hasRestarted = false;
    this.phase.announce(step, descent, this.termination.errors);
    const hasLearnt = this.hessian.update(move, descent) && !step.wasBlocked;
    // What cut the step may be no curvature of the Lagrangian: a boundary without a multiplier, or a penalty.
    if (!hasLearnt && step.t < BLOCKED && !this.settings.asPrinted) this.shorten(descent, BLOCKED / step.t);
  }

  hasReachedGoal(): boolean {
    return this.phase.hasReachedGoal?.() ?? false;
  }

  renewUnits({ slope }: Descent): void {
    const { gauge } = this.phase;
    if (this.kept || !gauge?.isStale(-slope)) return;
    this.meter.curvature.rescale(gauge.renew());
    this.iterate.differentiate();
  }

  /** After a failed search. Gives the reason to end, unless a fresh start is worth a try. */
  recover(descent: Descent): Reason | undefined {
    const { termination, iterate } = this;
    const isOpen = !termination.isWithinTolerance && !this.kept;
    if (isOpen && this.sampleCurvature(descent) && termination.accept(descent)) this.descent = descent;
    if (termination.isWithinTolerance || this.kept || this.certify()) return "converged";
    if (this.settings.asPrinted) return termination.deadEnd(descent);
    // On a curved set without interior only a corrected full step is feasible, so it must be short enough to correct.
    if (iterate.program.pinned.length > 0 && descent.length > SAMPLING_RADIUS && descent.slope < 0) {
      this.shorten(descent, 4);
      return undefined;
    }
    if (this.hasRestarted) {
      // Only penalties that can rise no further tell a local minimum of the equalities' violation from a stall.
      const mayInsist = termination.errors.equality > this.settings.tolerance && this.merit.steer(descent);
      return mayInsist ? undefined : termination.deadEnd(descent);
    }
    this.hasRestarted = true;
    termination.noteRestart();
    this.meter.curvature.rescale(this.phase.gauge?.renew() ?? 1);
    iterate.linear.update(iterate.point);
    pinRowsWithoutInterior(iterate);
    iterate.differentiate();
    this.hessian.reset();
    return undefined;
  }

  /** Whether f has since fallen by more than it could have, had that point been a minimum. */
  private isSuperseded({ f, errors }: Answer): boolean {
    const { tolerance } = this.settings;
    const size = Math.min(errors.objectiveSize, Math.abs(f) + tolerance * this.meter.firstSize);
    return f - this.iterate.point.f > tolerance * size;
  }

  /** Makes the next d₀ about `times` times as short. */
  private shorten({ slope, length }: Descent, times: number): void {
    if (slope < 0) this.hessian.stiffen((Math.min(times, MOST_SHORTENING) * -slope) / length ** 2);
  }

  /** Whether other multipliers show the point to be within the tolerance. They are kept if they are better. */
  private certify(): boolean {
    const { termination } = this;
    if (this.kept || !this.descent.solved) return false;
    const other = this.subproblems.bestMultipliers();
    if (other.solved && termination.accept(other)) this.descent = other;
    return termination.isWithinTolerance;
  }

  private measureMove({ multipliers, lagrangianGradient }: Descent): void {
    const { point, trial } = this.iterate;
    const { s, y } = this.move;
    this.iterate.lagrangianGradient(multipliers, y);
    for (let i = 0; i < s.length; i++) {
      s[i] = point.x[i] - trial.x[i];
      y[i] -= lagrangianGradient[i];
    }
  }

  /** Learns how fast ∇L changes nearby, since a residual is judged against that. */
  private sampleCurvature(descent: Descent): boolean {
    return this.iterate.visitNearby(SAMPLING_RADIUS, () => {
      this.measureMove(descent);
      this.meter.curvature.observe(this.move);
    });
  }

  private snapshot(): Answer {
    const { x, G, f } = this.iterate.point;
    const { errors } = this.termination;
    const multipliers = this.descent.multipliers.slice();
    const lambda = this.descent.lambda.slice();
    // Where ∇f is zero so are the multipliers, and a subproblem that broke down has none.
    const areZero = this.iterate.objectiveReach === 0 || !isFiniteArray(multipliers) || !isFiniteArray(lambda);
    if (areZero) for (const part of [multipliers, lambda]) part.fill(0);
    return { x: x.slice(), G: G.slice(), f, multipliers, lambda, errors };
  }
}

function chooseHessian(iterate: Iterate, { asPrinted }: Settings, { warm }: Phase): Hessian {
  if (iterate.program.problem.hessian && !asPrinted) return new ExactHessian(iterate, warm?.multipliers);
  const bfgs = asPrinted ? new DampedBfgs(iterate) : new ScaledBfgs(iterate);
  if (warm?.hessian) bfgs.learnt.set(warm.hessian);
  else bfgs.reset();
  return bfgs;
}
