import type { StepReport } from "../../core/budget";
import { toList } from "../../core/vectors";
import type { Estimate } from "../../program/estimate";
import type { Iterate } from "../../reduce/local/iterate";
import { differencedHessian } from "../../reduce/local/second-differences";
import type { VariableScaling } from "../../reduce/scaling/units";
import type { Context } from "../method";
import type { Descent } from "./descent";
import type { Directions } from "./directions/directions";
import { PrintedDirections } from "./directions/printed";
import { SafeguardedDirections } from "./directions/safeguarded";
import { DampedBfgs, ScaledBfgs } from "./hessian/bfgs";
import { ExactHessian } from "./hessian/exact";
import type { Hessian, Move } from "./hessian/hessian";
import { LineSearch, type Step } from "./line-search";
import { Merit } from "./merit";
import type { Settings } from "./settings";
import { CONVERGENCE, SHORTENING } from "./settings";
import { Subproblems } from "./subproblems";
import { Termination } from "./termination";
import { Watchdog } from "./watchdog";

/** The parts of one run of Algorithm A, and the bookkeeping between its steps. */
export class Run {
  readonly subproblems: Subproblems;
  readonly directions: Directions;
  readonly lineSearch: LineSearch;
  readonly termination: Termination;
  /** It needs Newton's steps, and an objective that alone decides. */
  readonly watchdog: Watchdog | undefined;
  private readonly hessian: Hessian;
  private readonly move: Move;

  constructor(
    private readonly context: Context,
    private readonly iterate: Iterate,
    private readonly settings: Settings,
    start: Estimate,
    /** Absent when the units are fixed. */
    private readonly scaling?: VariableScaling,
  ) {
    const { stacked } = iterate;
    const { asPrinted, nu } = settings;
    const merit = new Merit(iterate);
    const guess = start.multipliers && stacked.stackMultipliers(start.multipliers);
    this.hessian = chooseHessian(iterate, settings, start);
    this.subproblems = new Subproblems(context, iterate, merit, this.hessian, asPrinted, guess);
    this.directions = new (asPrinted ? PrintedDirections : SafeguardedDirections)(iterate, this.subproblems, nu);
    this.lineSearch = new LineSearch(iterate, merit, settings);
    this.termination = new Termination(
      context,
      iterate,
      merit.equalities,
      this.hessian instanceof ScaledBfgs && scaling !== undefined,
      (descent) => this.isAccepted(descent),
    );
    this.watchdog =
      this.hessian instanceof ExactHessian && !merit.equalities && scaling ? new Watchdog(iterate) : undefined;
    this.move = { s: new Float64Array(stacked.n), y: new Float64Array(stacked.n), t: 1 };
  }

  /** The iterate, with the multipliers of the last subproblem. */
  estimate(): Estimate {
    const { iterate } = this;
    const { stacked, point, units } = iterate;
    const { descent } = this.subproblems;
    const gradient = (): Float64Array => {
      if (this.extrapolate()) iterate.differentiate();
      return iterate.differences.noise < Infinity ? iterate.gradient : iterate.gradient.map(() => NaN);
    };
    return {
      x: (this.watchdog?.checkpoint ?? point).x.slice(),
      multipliers: stacked.unstackMultipliers(descent.multipliers, descent.lambda),
      hessian: this.hessian.learnt,
      units,
      differences: { gradient, hessian: () => differencedHessian(iterate, descent.multipliers, "forward") },
    };
  }

  isDone(): boolean {
    return this.context.isDone?.(this.iterate.point.x) ?? false;
  }

  /** Takes note of a step. The iterate is at its end, and the trial point at its start. */
  updateHessian(step: Step, descent: Descent): void {
    const { move, iterate } = this;
    const { s, y } = move;
    iterate.lagrangianGradient(descent.multipliers, y);
    for (let i = 0; i < s.length; i++) {
      s[i] = iterate.point.x[i] - iterate.trial.x[i];
      y[i] -= descent.lagrangianGradient[i];
    }
    move.t = step.t;
    this.termination.noteStep(step);
    this.watchdog?.noteStep(step.t);
    this.context.budget.step("algorithm-a", () =>
      this.watchdog?.checkpoint ? undefined : this.describe(step, descent),
    );
    const hasLearnt = this.hessian.update(move) && !step.wasBlocked;
    // What cut the step may be no curvature of the Lagrangian: a boundary without a multiplier, or the penalty.
    if (!hasLearnt && step.t < SHORTENING.below && !this.settings.asPrinted)
      this.shorten(descent, SHORTENING.below / step.t);
    if (this.watchdog?.isOverdue) this.watchdog.restore();
  }

  renewUnits({ slope }: Descent): void {
    if (this.watchdog?.checkpoint || !this.scaling?.isStale(-slope)) return;
    this.scaling.renew();
    this.iterate.differentiate();
  }

  /** After a failed search: whether the local model could be made more accurate, or its step short enough for it. */
  refineModel(descent: Descent): boolean {
    if (this.extrapolate()) {
      this.termination.noteChange();
      return this.iterate.differentiate();
    }
    // On a curved set without interior only a corrected full step is feasible.
    const isTooLong =
      this.iterate.stacked.implicit.length > 0 && descent.length > SHORTENING.correctable && descent.slope < 0;
    if (isTooLong && !this.settings.asPrinted) this.shorten(descent, 4);
    return isTooLong && !this.settings.asPrinted;
  }

  /** Turns to differences of higher order. False if f is not differenced, or is so already. */
  private extrapolate(): boolean {
    const { iterate } = this;
    if (iterate.stacked.program.gradient || iterate.differences.isExtrapolated) return false;
    iterate.differences.isExtrapolated = true;
    return true;
  }

  /** The driver's verdict: on the subproblem's multipliers, on those of least squares, and on none where they are noise. */
  private isAccepted(descent: Descent): boolean {
    const { isOptimal } = this.context;
    if (this.watchdog?.checkpoint) return true;
    if (!isOptimal || isOptimal(this.estimate())) return true;
    if (this.subproblems.improveMultipliers(descent) && isOptimal(this.estimate())) return true;
    const mayBeNoise =
      this.termination.stationarity > CONVERGENCE.unexplained && descent.multipliers.some((entry) => entry !== 0);
    return mayBeNoise && isOptimal({ ...this.estimate(), multipliers: undefined });
  }

  /** Makes the next d₀ about `times` times as short. */
  private shorten({ slope, length }: Descent, times: number): void {
    if (slope < 0) this.hessian.stiffen((Math.min(times, SHORTENING.most) * -slope) / length ** 2);
  }

  private describe({ path, t }: Step, { d0 }: Descent): StepReport {
    const { stacked, point } = this.iterate;
    const largestEigenvalue = stacked.largestEigenvalue(point.G);
    return {
      phase: "optimality",
      x: toList(point.x),
      objective: point.f,
      largestEigenvalue: largestEigenvalue > -Infinity ? largestEigenvalue : null,
      stationarity: this.termination.stationarity,
      d0: toList(d0),
      d: toList(path.d),
      step: t,
    };
  }
}

function chooseHessian(iterate: Iterate, { asPrinted, differencesHessian }: Settings, start: Estimate): Hessian {
  if ((iterate.stacked.program.hessian || differencesHessian) && !asPrinted)
    return new ExactHessian(iterate, start.multipliers !== undefined);
  const bfgs = asPrinted ? new DampedBfgs(iterate) : new ScaledBfgs(iterate);
  if (start.hessian) bfgs.learnt.set(start.hessian);
  else bfgs.reset();
  return bfgs;
}
