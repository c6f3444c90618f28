import type { Budget, Interruption } from "../core/budget";
import type { Kernel } from "../kernel/kernel";
import type { Estimate } from "../program/estimate";
import type { Program } from "../program/program";
import type { NonlinearReduction } from "../reduce/reduction";

/** Why a method ended. It is no status: the driver's verdict looks at the point alone. */
export type Reason =
  Interruption | "converged" | "diverged" | "no-step" | "no-direction" | "slow" | "no-interior" | "no-room" | "blocked";

export interface Outcome extends Estimate {
  reason: Reason;
  /** More on the reason, as a clause. */
  detail?: string;
  /** Phase one ended without a feasible point. The multipliers are those of the violation. */
  isOutside?: boolean;
}

/** What every method of one solve shares. */
export interface Context {
  readonly kernel: Kernel;
  /** The one budget, of steps and of time. */
  readonly budget: Budget;
  readonly tolerance: number;
  /** The driver's verdict, for a method that believes it has converged. It costs about as much as a step. */
  readonly isOptimal?: (estimate: Estimate) => boolean;
  /** Of phase one: asked after each step, and ends the run as `converged`. */
  readonly isDone?: (x: Float64Array) => boolean;
}

/** A method never restarts itself, and never chooses a status. */
export type Method = (context: Context, program: Program, start: Estimate) => Outcome;

/** Spelt out, since spreading an object costs as much as a small solve's step. */
export function toOutcome(estimate: Estimate, reason: Reason, detail?: string): Outcome {
  const { x, multipliers, hessian, units, differences, program, incumbent } = estimate;
  return { x, multipliers, hessian, units, differences, program, incumbent, reason, detail, isOutside: undefined };
}

/** Runs a method on a reduced program, from a start of the given one and back. */
export function solveReduced(
  method: Method,
  context: Context,
  reduction: NonlinearReduction,
  start: Estimate,
): Outcome {
  const end = method(context, reduction.program, reduction.apply(start));
  const outcome = toOutcome(reduction.invert(end), end.reason);
  outcome.isOutside = end.isOutside;
  return outcome;
}
