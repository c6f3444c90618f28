import type { Coefficients } from "../core/coefficients";
import type { LinearSystem, SparseRows, SparseSystem } from "../core/sparse";
import type { KernelBlock } from "./cone";
import type { KktSolver } from "./kkt";

/** Minimise cᵀx + ½xᵀHx + offset subject to constant + Σ xᵢGᵢ ⪯ 0 and Ax = b. A conic program is one. */
export interface Qsdp {
  c: Float64Array;
  /** Positive semidefinite: dense with both triangles, or a sparse lower triangle. */
  H: Float64Array | SparseRows | null;
  offset?: number;
  blocks: readonly KernelBlock[];
  constant: Float64Array;
  coefficients: Coefficients;
  /** Rows may be dependent. */
  equalities: LinearSystem | SparseSystem | null;
}

/** At a solution, c + Hx + [⟨Gᵢ, M⟩] + Aᵀλ = 0 and M ⪰ 0. */
export interface QsdpPoint {
  x: Float64Array;
  /** Flat, in the layout of the blocks. */
  M: Float64Array;
  lambda: Float64Array;
}

export interface QsdpSettings {
  /** On the residuals of the constraints and of stationarity, each relative to 1 + the size of its data. */
  feasibility: number;
  /** The duality gap must fall below absoluteGap + relativeGap·(|primal objective| + |dual objective|). */
  absoluteGap: number;
  relativeGap: number;
  maxIterations: number;
  /**
   * `warm` is the point passed in, which solves a nearby problem. If that does not help, the solve soon stalls; only
   * `warm-else-near` then makes a second run. `near`, the default, suits a scaled problem, and `far` any. `damped` keeps
   * x from drifting along an unbounded set of solutions.
   */
  start?: "warm" | "warm-else-near" | "near" | "far" | "damped";
  /** Find the natural units of the variables and rows from the data. Without it, the caller has scaled them to about 1. */
  equilibrate?: boolean;
  /** How many natural units away the solution may lie; 1 by default. The start and a proof both go that much further. */
  radius?: number;
  /** Spend a few more iterations, if need be, to end at a point that leaves no block with a positive eigenvalue. */
  endInside?: boolean;
  /**
   * Where steps are cheap, end with a few that only centre, and do not count. On a curved boundary they bring the error
   * of x from the root of the gap down towards the gap.
   */
  endCentred?: boolean;
  /** The solver of the Newton systems; by default the cheapest. */
  kkt?: KktSolver;
  /** Called after each iteration. Returning `false` stops the solve. */
  onIteration?: (progress: QsdpProgress) => boolean;
}

/** A look at a running solve, valid during the call that receives it. */
export interface QsdpProgress {
  /** Copies of the iterate, of the predictor's direction and of the corrected one. */
  vectors(): { x: number[]; d0: number[]; d: number[] };
  /** Copies of the iterate's multipliers. */
  multipliers(): Omit<QsdpPoint, "x">;
  objective: number;
  step: number;
  /** The relative residuals of the constraints and of stationarity. */
  primalResidual: number;
  dualResidual: number;
}

/**
 * The natural sizes that equilibration finds. The data are about 1 when Gᵢ[r, c] counts as
 * Gᵢ[r, c]·variables[i]/(rows[r]·rows[c]), and row k of A is over equalities[k]. A second-order block is one row.
 */
export interface Units {
  variables: number[];
  rows: number[];
  equalities: number[];
  objective: number;
}

export interface QsdpOutcome {
  /**
   * With `infeasible`, M and λ are the proof; with `unbounded`, x is the ray. Otherwise the point is the best iterate;
   * `stalled` means that rounding stopped it short of the tolerances, and `error` says how short.
   */
  status: "optimal" | "infeasible" | "unbounded" | "stalled" | "iteration-limit" | "stopped";
  iterations: number;
  /** The largest ratio of a residual or the gap to its tolerance: at most 1 when optimal. */
  error: number;
  /** The same ratio for the constraints alone. */
  primalError: number;
  /** With `equilibrate`. */
  units?: Units;
  kkt?: KktSolver;
}
