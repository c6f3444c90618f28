// Algorithm A's scheme on inequalities that are chosen anew at each iterate: a QSDP for the direction, a second one that
// corrects it into the set, a search among feasible points, and BFGS.
import { dot, toList } from "../../core/vectors";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import type { Context, Method, Outcome, Reason } from "../method";
import { Curvature } from "./curvature";
import { correct, type Step, searchLine } from "./line-search";
import { Evaluator, type Linearisation, type PeakMultipliers } from "./point";
import { CORRECTIONS, LINE_SEARCH, NOISE, TERMINATION, TESTING } from "./settings";
import { type Direction, solveSubproblem } from "./subproblem";

class Descent {
  private readonly curvature: Curvature;
  private at: Linearisation;
  private gradient: Float64Array;
  /** The last iterate whose norms are proved, and the steps since. */
  private proved: Step;
  private untested = 0;
  private multipliers: PeakMultipliers | undefined;
  private readonly history: number[] = [];

  constructor(
    private readonly context: Context,
    private readonly evaluator: Evaluator,
    private current: Step,
    hessian?: Float64Array,
  ) {
    this.proved = current;
    this.at = evaluator.linearise(current.point);
    this.gradient = this.gradientAt(current);
    this.curvature = new Curvature(this.at, this.gradient, hessian);
  }

  run(): Outcome {
    const { context, evaluator, curvature } = this;
    const states = Math.max(...evaluator.norms.map((norm) => norm.states));
    const period = Math.min(states / TESTING.statesPerStep, TESTING.mostSteps);
    for (let hasFailed = false; ; ) {
      const direction = solveSubproblem(evaluator, this.at, curvature.model(this.gradient));
      this.multipliers = direction?.multipliers;
      const error = direction ? this.residual(direction) : Infinity;
      const reason = direction ? this.reasonToEnd(error, hasFailed) : "no-direction";
      if ((reason || this.untested >= period) && !this.prove()) continue;
      if (reason || !direction) return { ...this.estimate, reason: reason ?? "no-direction" };
      const first = Math.min(1, LINE_SEARCH.growth * this.current.length);
      const step = searchLine(context, evaluator, curvature, this.current, this.gradient, direction.d, first);
      hasFailed = !step;
      if (step) this.advance(step, direction, error);
    }
  }

  private get estimate(): Estimate {
    const { multipliers, curvature } = this;
    return { x: this.at.x, multipliers, hessian: curvature.matrix };
  }

  private gradientAt({ point }: Step): Float64Array {
    const gradient = new Float64Array(point.x.length);
    this.evaluator.program.gradient?.(point.x, gradient);
    return gradient;
  }

  /** The larger of stationarity and the predicted decrease, relative to the objective's scale. */
  private residual({ d, multipliers }: Direction): number {
    const { sizes, scale } = this.curvature;
    const { lower, upper } = this.evaluator.program;
    const remainder = this.evaluator.lagrangian(this.at, this.gradient, multipliers);
    let largest = -dot(this.gradient, d);
    for (let i = 0; i < d.length; i++) {
      if (lower[i] === upper[i]) (remainder[i] > 0 ? multipliers.lower : multipliers.upper)[i] = Math.abs(remainder[i]);
      largest = Math.max(largest, Math.abs(remainder[i] - multipliers.lower[i] + multipliers.upper[i]) * sizes[i]);
    }
    return largest / scale;
  }

  private reasonToEnd(error: number, hasFailed: boolean): Reason | undefined {
    const { context, history, curvature, current } = this;
    if (context.isDone?.(this.at.x)) return "converged";
    if (error <= context.tolerance && (context.isOptimal?.(this.estimate) ?? true)) return "converged";
    if (current.objective < -TERMINATION.diverged) return "diverged";
    const gained = (history.at(-1 - TERMINATION.slowSteps - this.at.x.length) ?? Infinity) - current.objective;
    if (gained < Math.max(context.tolerance, NOISE) * curvature.scale) return "slow";
    return context.budget.interruption() ?? (hasFailed ? "no-step" : undefined);
  }

  private advance(step: Step, { d, multipliers }: Direction, error: number): void {
    const { evaluator, context } = this;
    evaluator.narrowClusters(this.at, d);
    const [at, gradient] = [evaluator.linearise(step.point, multipliers), this.gradientAt(step)];
    const before = evaluator.lagrangian(this.at, this.gradient, multipliers);
    const after = evaluator.lagrangian(at, gradient, { ...multipliers, cuts: at.followed });
    const s = at.x.map((value, i) => value - this.at.x[i]);
    const y = after.map((value, i) => value - before[i]);
    this.curvature.update(at, gradient, s, y);
    [this.current, this.at, this.gradient] = [step, at, gradient];
    this.history.push(step.objective);
    this.untested++;
    context.budget.step("peaks", () => ({
      phase: "optimality",
      x: toList(at.x),
      objective: step.objective,
      largestEigenvalue: at.G.length > 0 ? at.excess : null,
      stationarity: error,
      d0: toList(d),
      d: toList(s.map((value) => value / step.length)),
      step: step.length,
    }));
  }

  /** False if the sweep had missed a peak. The descent then goes back to the last point that is proved. */
  private prove(): boolean {
    const { evaluator, current } = this;
    if (this.untested === 0) return true;
    this.untested = 0;
    if (evaluator.verify(current.point) === current.point) this.proved = current;
    else {
      this.current = this.proved;
      this.at = evaluator.linearise(this.proved.point);
      this.gradient = this.gradientAt(this.proved);
    }
    return this.current === current;
  }
}

/**
 * Minimises a program with norms, from a point where its systems are stable and its inequalities hold or nearly hold.
 * Every iterate is stable and feasible, and the norms at the last one are proved by the Hamiltonian test.
 */
export const followPeaks: Method = (context, program, { x, hessian }) => {
  const evaluator = new Evaluator(context.kernel, program);
  let point = evaluator.verify(evaluator.evaluate(x));
  if (point.excess < Infinity && !evaluator.isFeasible(point)) {
    const metric = new Curvature(evaluator.linearise(point), undefined);
    point = evaluator.verify(correct(evaluator, metric, point, CORRECTIONS.first) ?? point);
  }
  const objective = evaluator.isFeasible(point) ? program.objective(point.x) : NaN;
  if (Number.isNaN(objective)) return { x: point.x, reason: "no-interior" };
  return new Descent(context, evaluator, { point, objective, length: 1 }, hessian).run();
};

/** x with each norm's bound at the norm; nothing if a system is not stable. */
export function withNorms({ kernel }: Context, program: Program, x: Float64Array): Float64Array | undefined {
  const evaluator = new Evaluator(kernel, program);
  const point = evaluator.verify(evaluator.evaluate(x));
  return point.norms.every(({ value }) => value < Infinity) ? point.x : undefined;
}
