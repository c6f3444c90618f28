// The general case: one primal-dual Newton system for each step, with its inertia corrected, and a line search.
import type { Stage } from "../../core/types";
import { dot, largestMagnitude } from "../../core/vectors";
import { objectiveSize, relativeLength } from "../../reduce/scaling/sizes";
import type { Context } from "../method";
import type { Barrier, Iterate, Move } from "./barrier";
import { InertiaCorrection } from "./inertia";
import { LineSearch, type Search } from "./line-search";
import type { Expansion, Steps } from "./path";
import type { Progress } from "./progress";
import { CENTRED, ENDING, FIRST_GAP, INERTIA, LEAST_SIZE, MOST_BLOCKED_STEPS, REDUCTION, SADDLE } from "./settings";

type Local = Pick<Search, "at" | "linear" | "system">;
/** A Newton step, and the rate at which it lowers the merit function. */
type Descent = Search & { rate: number; isBelowRounding: boolean };

export class NewtonSteps implements Steps {
  readonly stage: Stage;
  private readonly inertia = new InertiaCorrection();
  private readonly lineSearch: LineSearch;
  private readonly firstGap: number;
  private reduction: number;
  private stepsAtThisMu = 0;
  /** Short steps at the first μ of a cold start, while the equalities do not hold. */
  private blockedSteps = 0;
  /** The squared Newton decrement before the last step at this μ. */
  private lastDecrement = Infinity;
  /** Whether the line search cut the last step short. */
  private wasShort = false;
  /** f at a cold start, until μ first falls. */
  private firstObjective: number | undefined;
  /** The steps since the first centre that was within the tolerance, but had the verdict against it. */
  private stepsPastEnd: number;

  constructor(
    private readonly context: Context,
    private readonly barrier: Barrier,
    private readonly progress: Progress,
    { stage, firstObjective, isPastEnd = false }: { stage: Stage; firstObjective?: number; isPastEnd?: boolean },
  ) {
    this.lineSearch = new LineSearch(barrier);
    this.stage = stage;
    this.firstObjective = firstObjective;
    this.stepsPastEnd = Number(isPastEnd);
    this.reduction = firstObjective === undefined ? REDUCTION.warm : REDUCTION.first;
    this.firstGap = barrier.mu * barrier.order;
  }

  expand(at: Iterate): Expansion | undefined {
    const { barrier, inertia } = this;
    // The first μ rests on a guess of how much f can change, which the steps may prove too small.
    const change = Math.abs(at.f - (this.firstObjective ?? at.f));
    barrier.mu *= Math.max(1, (FIRST_GAP.cold * change) / (barrier.mu * barrier.order));
    if (this.wasShort && this.firstObjective !== undefined && !this.progress.holds(at.e, true)) this.blockedSteps++;
    barrier.damping.relax(at.S);
    // With these multipliers, and v = h(x), the step is Newton's on the penalty function.
    if (barrier.form.program.isElastic) at.y.set(at.gradient.subarray(barrier.form.ownCount));
    const linear = barrier.linearise(at);
    if (this.blockedSteps > MOST_BLOCKED_STEPS && this.progress.missesEqualities(at.e)) return undefined;
    const size = objectiveSize(at.gradient, linear.variables);
    // Where the equalities are nearly dependent, y is huge, and through the Hessian it would make the next y larger still.
    // Beyond 1/ε it leaves no digit of ∇f in the Lagrangian's gradient.
    if (largestScaled(at.y, linear.equalities) / Math.max(size, this.firstGap) > 1 / Number.EPSILON)
      at.y = new Float64Array(at.y.length);
    const system = barrier.assemble(at, linear, size);
    if (!system || !inertia.factor(system, barrier.metric(linear), this.wasShort ? 2 * inertia.delta : 0))
      return undefined;
    const local = { at, linear, system };
    const lastGap = this.lastGap(at);
    const isLast = barrier.mu * barrier.order <= lastGap;
    if (this.stepsPastEnd > 0) this.stepsPastEnd++;
    const isOutOfSteps = this.stepsPastEnd > ENDING.mostExtraSteps;
    let verdict: boolean | undefined;
    const isOptimal = (): boolean | undefined => {
      verdict ??= this.context.isOptimal?.(this.progress.estimate(at));
      return verdict;
    };
    return {
      improve: () => (isOutOfSteps ? undefined : (this.improve(local, isLast && isOptimal) ?? this.leaveSaddle(local))),
      isAtEnd: () => {
        if (!isLast && !isOutOfSteps) return false;
        if (isOptimal() === false) this.stepsPastEnd ||= 1;
        if (!isOutOfSteps) this.progress.keepEnd(at, isOptimal() === true ? 0 : this.stationarity(local));
        return isOutOfSteps || isOptimal() !== false || barrier.mu * barrier.order <= ENDING.leastGapShare * lastGap;
      },
      follow: () => this.follow(local, isLast ? 0 : lastGap),
    };
  }

  /** The duality gap that the tolerance allows: relative to f, unless f is mostly a constant or its terms cancel. */
  private lastGap({ f, x, e, gradient }: Iterate): number {
    if (largestMagnitude(gradient) === 0 && this.progress.holds(e, true)) return Infinity;
    const [value, terms] = [Math.abs(f), objectiveSize(gradient, x)];
    const size = Math.max(Math.min(value, terms), ENDING.leastShare * Math.max(value, terms));
    return Math.max(ENDING.gapShare * this.context.tolerance * size, LEAST_SIZE * this.firstGap);
  }

  /** The largest entry of the Lagrangian's gradient, for a move of max(|xᵢ|, 1), plus the gap. */
  private stationarity({ at }: Local): number {
    const { form, mu, order } = this.barrier;
    const { multipliers } = this.progress.estimate(at);
    const implied = form.impliedGradient(at.x, multipliers);
    return (
      mu * order +
      largestMagnitude(at.gradient.map((entry, i) => (entry - implied[i]) * Math.max(1, Math.abs(at.x[i]))))
    );
  }

  private newtonStep(local: Local): Descent {
    const { barrier, lineSearch } = this;
    const { at, linear, system } = local;
    const aim = barrier.aim(at, linear);
    const step = system.step(aim);
    // The step removes e, so the term Aᵀy of c adds −yᵀe to cᵀdx.
    const slope = dot(aim.c, step.dx) + dot(at.y, at.e) - barrier.mu * step.logSlope;
    const rate = lineSearch.weigh(at, linear, step) - slope;
    const isBelowRounding = Math.abs(rate) <= lineSearch.rounding(at, linear);
    return { ...local, aim, step, rate, isBelowRounding, predicted: (length) => length * rate };
  }

  /** At the last μ, `isOptimal` gives the verdict if there is one, and the steps go on for as long as they converge. */
  private improve(local: Local, isOptimal: false | (() => boolean | undefined)): Move | undefined {
    const { barrier, progress } = this;
    const descent = this.newtonStep(local);
    const decrement = Math.abs(descent.rate) / barrier.mu;
    if (decrement <= CENTRED * Math.sqrt(barrier.order) || descent.isBelowRounding) {
      if (!isOptimal || decrement >= this.lastDecrement / 2) return undefined;
      const isClose = (decrement <= ENDING.decrement || descent.isBelowRounding) && progress.holds(local.at.e, true);
      if (isClose && (isOptimal() ?? decrement <= ENDING.decrement ** 2)) return undefined;
    }
    this.stepsAtThisMu++;
    this.lastDecrement = decrement;
    return this.search(descent);
  }

  /** A point with no slope may be a saddle, which Newton's steps would not leave. */
  private leaveSaddle(local: Local): Move | undefined {
    const { barrier } = this;
    const { at, linear, system } = local;
    const found = this.inertia.findNegativeCurvature(system, barrier.metric(linear));
    if (!found) return undefined;
    const aim = barrier.aim(at, linear);
    const sign = dot(found.rhs, system.step(aim).dx) < 0 ? -1 : 1;
    const scale = sign / relativeLength(found.d, linear.variables, barrier.form.ownCount);
    const decrease = -0.5 * scale * scale * found.curvature;
    const leastGain = Math.max(SADDLE.leastDecrease * barrier.mu, 10 * this.lineSearch.rounding(at, linear));
    if (!(decrease >= leastGain)) return undefined;
    aim.c = aim.c.map((entry, i) => entry - scale * found.rhs[i]);
    const predicted = (length: number): number => length * length * decrease;
    return this.lineSearch.run({ ...local, aim, step: system.step(aim), predicted, leastGain });
  }

  /** With the Z of the last centre, Newton's step for the new μ is the tangent of the path. */
  private follow(local: Local, lastGap: number): Move | undefined {
    const { barrier, stepsAtThisMu } = this;
    const power = stepsAtThisMu === 0 ? REDUCTION.faster : stepsAtThisMu > 2 ? REDUCTION.slower : 1;
    if (this.firstObjective === undefined) {
      this.reduction = Math.min(REDUCTION.most, Math.max(REDUCTION.least, this.reduction ** power));
    }
    barrier.mu = Math.max(this.reduction * barrier.mu, (0.5 * lastGap) / barrier.order);
    this.firstObjective = undefined;
    this.stepsAtThisMu = 0;
    this.lastDecrement = Infinity;
    return this.search(this.newtonStep(local));
  }

  /** A nearly singular matrix gives a step that no line search can shorten enough. A larger δ does (Levenberg, 1944). */
  private search(first: Descent): Move | undefined {
    for (let descent = first, retries = 0; ; retries++) {
      const move = this.lineSearch.run(descent);
      this.wasShort = (move?.length ?? 1) < INERTIA.shortStep;
      if (move || descent.isBelowRounding || retries === INERTIA.mostRetries || this.progress.interruption())
        return move;
      const least = Math.max(1, INERTIA.retryFactor * this.inertia.delta);
      if (!this.inertia.factor(first.system, this.barrier.metric(first.linear), least)) return undefined;
      descent = this.newtonStep(first);
    }
  }
}

/** max |yⱼ|·sizeⱼ */
function largestScaled(y: Float64Array, sizes: Float64Array): number {
  let largest = 0;
  for (let r = 0; r < y.length; r++) largest = Math.max(largest, Math.abs(y[r] * sizes[r]));
  return largest;
}
