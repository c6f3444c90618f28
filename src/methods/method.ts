import type { Interruption, Monitor } from "../core/monitor";
import type { Kernel } from "../kernel/kernel";
import type { Program } from "../program/program";

/** At a solution, ∇f + DG*·inequalities + ∇h·equalities + Aᵀ·linear − lower + upper = 0. */
export interface Multipliers {
  /** Flat, in the layout of G. */
  inequalities: Float64Array;
  equalities: Float64Array;
  linear: Float64Array;
  /** By variable, each ≥ 0. */
  lower: Float64Array;
  upper: Float64Array;
}

/** A point, and what is known there. A method starts from one, and returns one. */
export interface Estimate {
  x: Float64Array;
  multipliers?: Multipliers;
  /** Of a program with norms: the one with their cuts at x as its last blocks, which the multipliers belong to. */
  program?: Program;
  /** A quasi-Newton matrix, dense. */
  hessian?: Float64Array;
  /** By variable, the distance over which it matters. It sets the steps of differences. */
  units?: Float64Array;
  /** Where the program lacks them: derivatives at x by differences, which call f at feasible points only. */
  differences?: { gradient(): Float64Array; hessian(): Float64Array };
}

/** Why a method ended. It is no status: the driver's verdict looks at the point alone. */
export type Reason =
  Interruption | "converged" | "diverged" | "no-step" | "no-direction" | "slow" | "no-interior" | "blocked";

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
  readonly monitor: Monitor;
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
  const { x, multipliers, hessian, units, differences, program } = estimate;
  return { x, multipliers, hessian, units, differences, program, reason, detail };
}
