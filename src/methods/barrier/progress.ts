import type { Stage } from "../../core/types";
import { toList } from "../../core/vectors";
import type { Estimate, Multipliers } from "../../program/estimate";
import { rowSizes } from "../../reduce/scaling/sizes";
import type { Context, Outcome, Reason } from "../method";
import type { Barrier, Iterate, Move, Point } from "./barrier";
import { ENDING, EQUALITY_SHARE } from "./settings";

type Design = Pick<Point, "x" | "f">;

/**
 * Counts and shows the steps, and keeps the best design. A step towards the centre may raise f, so it is the best design
 * that is shown, and that a stopped run returns. Nonlinear equalities hold only in the limit: with them the iterate is.
 */
export class Progress {
  private best: Design | undefined;
  last: Iterate | undefined;
  private end: { at: Iterate; error: number; estimate: Estimate; gap: number } | undefined;
  private shown: Float64Array;
  private isDone = false;

  constructor(
    private readonly context: Context,
    private readonly barrier: Barrier,
    start: Float64Array,
  ) {
    this.shown = start;
  }

  interruption(): Reason | undefined {
    return this.isDone ? "converged" : this.context.budget.interruption();
  }

  /** Whether the linear equalities hold, and with `all` the others too. */
  holds(e: Float64Array, all: boolean, sizes = this.barrier.scales?.equalities): boolean {
    const { nonlinearEnd } = this.barrier.form;
    const ofNonlinear = all ? EQUALITY_SHARE.ofTolerance * this.context.tolerance : Infinity;
    for (let r = 0; r < e.length; r++) {
      const share = r < nonlinearEnd ? ofNonlinear : EQUALITY_SHARE.linear;
      if (share < Infinity && !(Math.abs(e[r]) <= share * (sizes?.[r] ?? 0))) return false;
    }
    return true;
  }

  /** Whether no design is known, and this point misses a nonlinear equality by more than the tolerance. */
  missesEqualities(e: Float64Array): boolean {
    const { form, scales } = this.barrier;
    for (let r = 0; r < form.nonlinearEnd && !this.best; r++) {
      if (Math.abs(e[r]) > this.context.tolerance * (scales?.equalities[r] ?? 0)) return true;
    }
    return false;
  }

  /** A start that is feasible is the first design, also if it lies on the boundary. */
  offerStart(x: Float64Array): void {
    const { kernel, form, derivatives } = this.barrier;
    const f = form.violation(kernel, x) <= 0 ? form.program.objective(x) : NaN;
    const e = form.residual(x);
    const sizes = rowSizes(derivatives.equalityJacobian(x), e, x.map(Math.abs));
    if (Number.isFinite(f) && this.holds(e, true, sizes)) this.best = { x, f };
  }

  begin(at: Iterate): void {
    this.last = at;
    if (at.f < (this.best?.f ?? Infinity) && this.holds(at.e, true)) this.best = at;
  }

  step(stage: Stage, { to, length = 1 }: Move): void {
    this.begin(to);
    const isUsable = this.holds(to.e, false);
    this.isDone = isUsable && this.context.isDone?.(to.x) === true;
    const isShown = this.isDone || (isUsable && this.barrier.form.nonlinearEnd > 0);
    this.show(stage, isShown ? to : (this.best ?? to.x), length);
  }

  /** A step to a point that may not be feasible. */
  stepOutside(x: Float64Array, length: number): void {
    this.show(this.best ? "path-following" : "feasibility", this.best ?? x, length);
  }

  /** Where f has no slope, all multipliers are zero. */
  estimate({ x, Z, y, gradient }: Iterate): Estimate & { multipliers: Multipliers } {
    const { form, damping, mu, scales } = this.barrier;
    const [M, lambda] = [damping.multipliers(Z, mu), y.slice()];
    if (gradient.every((slope) => slope === 0)) for (const part of [M, lambda]) part.fill(0);
    return { x, multipliers: form.toMultipliers(M, lambda), units: scales?.variables.slice(0, form.n) };
  }

  /** Keeps a centre at the end of the path, if its error is the least so far: past the end, rounding may take over. */
  keepEnd(at: Iterate, error: number): void {
    if (!this.end || error <= this.end.error)
      this.end = { at, error, estimate: this.estimate(at), gap: this.barrier.mu * this.barrier.order };
  }

  /** The end of the path, unless a design on the way was better by more than the duality gap. */
  outcome(reason: Reason): Outcome {
    const { best, barrier } = this;
    const end = this.isDone ? undefined : this.end;
    const last = end?.at ?? this.last;
    if (!last) return { x: best?.x ?? this.shown, reason };
    const isAtEnd = end !== undefined || reason === "converged";
    const gap = isAtEnd
      ? (end?.gap ?? barrier.mu * barrier.order) + ENDING.gapShare * this.context.tolerance * Math.abs(last.f)
      : 0;
    const isBeaten = best && !this.isDone && (best.f < last.f - gap || !(isAtEnd || this.holds(last.e, true)));
    return { ...(end?.estimate ?? this.estimate(last)), ...(isBeaten && { x: best.x }), reason };
  }

  private show(stage: Stage, point: Design | Float64Array, length: number): void {
    const { kernel, form } = this.barrier;
    const from = this.shown;
    const { x, f } = point instanceof Float64Array ? { x: point, f: null } : point;
    this.shown = x;
    this.context.budget.step(stage, () => {
      const step = x === from ? 0 : length;
      const d = toList(x.map((entry, i) => (entry - from[i]) / length));
      const largestEigenvalue = form.length > 0 ? form.violation(kernel, x) : null;
      const phase = f === null ? "feasibility" : "optimality";
      return { phase, x: toList(x), objective: f, largestEigenvalue, stationarity: null, d0: d, d: [...d], step };
    });
  }
}
