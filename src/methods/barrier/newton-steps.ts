// The general case: one primal-dual Newton system for each step, with its inertia corrected, and a line search.
import { addTransposedProduct, rowCount } from "../../core/sparse";
import { dot } from "../../core/vectors";
import type { Aim } from "../../kernel/barrier";
import type { Context } from "../method";
import type { Barrier, Iterate, Linearisation, PrimalDual } from "./barrier";
import { InertiaCorrection } from "./inertia";
import { LineSearch, relativeLength, type Search } from "./line-search";
import type { Expansion, Move, Steps } from "./path";
import type { Progress } from "./progress";
import { CENTRED, ENDING, FIRST_GAP, LEAST_SIZE, REDUCTION, SADDLE } from "./settings";

/** Σ |∂f/∂xᵢ|·scaleᵢ: how much f can change. Unlike |f|, it does not depend on a constant term. */
export function objectiveSize(gradient: Float64Array, scales: Float64Array): number {
  let size = 0;
  for (let i = 0; i < gradient.length; i++) size += Math.abs(gradient[i] * scales[i]);
  return size;
}

/** The metric μ/scaleᵢ² of the inertia correction, which leaves the intermediates out. */
export const metricAt = ({ mu, form }: Barrier, { variables }: Linearisation): Float64Array =>
  variables.map((scale, i) => (i < form.n ? mu / (scale * scale) : 0));

/** The system solves for the change of y, so that its regularisation only slows y, and does not bias it. */
export function aimAt(barrier: Barrier, at: PrimalDual, { jacobian, A }: Linearisation): Aim {
  const c = barrier.dampedGradient(at.gradient, jacobian);
  const [e, y] = [new Float64Array(rowCount(A)), new Float64Array(rowCount(A))];
  e.set(at.e);
  y.set(at.y);
  addTransposedProduct(c, A, y);
  return { c, e, level: barrier.mu };
}

type Local = Pick<Search, "at" | "linear" | "system">;

export class NewtonSteps implements Steps {
  readonly stage = "path-following";
  private readonly inertia = new InertiaCorrection();
  private readonly lineSearch: LineSearch;
  private reduction = REDUCTION.first;
  private stepsAtThisMu = 0;
  /** The squared Newton decrement before the last step at this μ. */
  private lastDecrement = Infinity;
  /** f at a cold start, until μ first falls. */
  private firstObjective: number | undefined;
  private readonly leastGap: number;

  constructor(
    private readonly context: Context,
    private readonly barrier: Barrier,
    private readonly progress: Progress,
    coldStart: Iterate | undefined,
  ) {
    this.lineSearch = new LineSearch(barrier);
    this.firstObjective = coldStart?.f;
    this.leastGap = LEAST_SIZE * barrier.mu * barrier.order;
  }

  expand(at: Iterate): Expansion | undefined {
    const { barrier } = this;
    // The first μ rests on a guess of how much f can change, which the steps may prove too small.
    const change = Math.abs(at.f - (this.firstObjective ?? at.f));
    barrier.mu = Math.max(barrier.mu, (FIRST_GAP.cold * change) / barrier.order);
    barrier.damping.relax(at.S);
    const linear = barrier.linearise(at);
    const system = barrier.assemble(at, linear, objectiveSize(at.gradient, linear.variables));
    const metric = metricAt(barrier, linear);
    if (!system || !this.inertia.factor(system, metric)) return undefined;
    const local = { at, linear, system };
    const lastGap = this.lastGap(at, linear);
    const isAbove = (gap: number): boolean => barrier.mu * barrier.order > Math.max(gap, this.leastGap);
    const isOptimal = (): boolean => this.context.isOptimal?.(this.progress.estimate(at)) ?? true;
    return {
      improve: () => this.improve(local, !isAbove(lastGap)) ?? this.leaveSaddle(local, metric),
      isAtEnd: () => !isAbove(lastGap) && (!isAbove(ENDING.leastGapShare * lastGap) || isOptimal()),
      follow: () => this.follow(local, isAbove(lastGap) ? lastGap : 0),
    };
  }

  /** The duality gap that the tolerance allows: relative to f, unless f is mostly a constant or its terms cancel. */
  private lastGap({ f, x, gradient }: Iterate, { variables }: Linearisation): number {
    const [value, terms] = [Math.abs(f), objectiveSize(gradient, x)];
    const size = Math.max(Math.min(value, objectiveSize(gradient, variables)), 1e-3 * Math.max(value, terms));
    return ENDING.gapShare * this.context.tolerance * size;
  }

  /** The Newton step for this μ, and the rate at which it lowers the merit function. */
  private newtonStep(local: Local): Search & { rate: number } {
    const { barrier } = this;
    const { at, linear, system } = local;
    const aim = aimAt(barrier, at, linear);
    const step = system.step(aim);
    // The step removes e, so the term Aᵀy of c adds −yᵀe to cᵀdx.
    const slope = dot(aim.c, step.dx) + dot(at.y, at.e) - barrier.mu * step.logSlope;
    const rate = this.lineSearch.weigh(at, linear, step, slope);
    return { ...local, aim, step, rate, promise: (length) => length * rate };
  }

  private improve(local: Local, isLast: boolean): Move | undefined {
    const { barrier, progress } = this;
    const search = this.newtonStep(local);
    const decrement = Math.abs(search.rate) / barrier.mu;
    const isNear = decrement <= CENTRED * Math.sqrt(barrier.order);
    const isNoise = Math.abs(search.rate) <= this.lineSearch.rounding(local.at, local.linear);
    if (isNear || isNoise) {
      const isExact = decrement <= ENDING.decrement && progress.holds(local.at.e, true);
      if (!isLast || isExact || decrement > this.lastDecrement / 2) return undefined;
    }
    this.stepsAtThisMu++;
    this.lastDecrement = decrement;
    return this.lineSearch.run(search);
  }

  /** A point with no slope may be a saddle, which Newton's steps would not leave. */
  private leaveSaddle(local: Local, metric: Float64Array): Move | undefined {
    const { barrier } = this;
    const { at, linear, system } = local;
    const found = this.inertia.findNegativeCurvature(system, metric);
    if (!found) return undefined;
    const aim = aimAt(barrier, at, linear);
    const plain = system.step(aim);
    const scale = (dot(found.force, plain.dx) < 0 ? -1 : 1) / relativeLength(found.d, linear.variables, barrier.form.n);
    const decrease = -0.5 * scale * scale * found.curvature;
    const least = Math.max(SADDLE.leastDecrease * barrier.mu, 10 * this.lineSearch.rounding(at, linear));
    if (!(decrease >= least)) return undefined;
    aim.c = aim.c.map((entry, i) => entry - scale * found.force[i]);
    const promise = (length: number): number => length * length * decrease;
    return this.lineSearch.run({ ...local, aim, step: system.step(aim), promise, leastGain: least });
  }

  /** With the Z of the last centre, Newton's step for the new μ is the tangent of the path. */
  private follow(local: Local, lastGap: number): Move | undefined {
    const { barrier, stepsAtThisMu } = this;
    const power = stepsAtThisMu === 0 ? 1.5 : stepsAtThisMu > 2 ? 0.6 : 1;
    if (this.firstObjective === undefined) {
      this.reduction = Math.min(REDUCTION.most, Math.max(REDUCTION.least, this.reduction ** power));
    }
    barrier.mu = Math.max(this.reduction * barrier.mu, (0.5 * lastGap) / barrier.order);
    this.firstObjective = undefined;
    this.stepsAtThisMu = 0;
    this.lastDecrement = Infinity;
    return this.lineSearch.run(this.newtonStep(local));
  }
}
