import { Status } from "./problem";

/** What a solve has reached. The least values of the measures tell whether it still makes progress. */
@unmanaged
export class Progress {
  iterations: i32;
  /** Those in a row that made no progress. */
  idleIterations: i32;
  centringSteps: i32;
  /** The errors of the best point so far. */
  bestError: f64;
  bestPrimalError: f64;
  /** Whether that point is as good as rounding is likely to allow. */
  isAtRounding: bool;
  leastError: f64;
  leastPrimalError: f64;
  leastDualError: f64;
  leastComplementarity: f64;
  leastCertificateResidual: f64;
  /** `Infeasible` or `Unbounded` if the best point is a certificate of that, and else `Stalled`. */
  certified: Status;
}

export function beginSolve(progress: Progress): void {
  progress.iterations = 0;
  progress.bestError = progress.bestPrimalError = Infinity;
  progress.isAtRounding = false;
  progress.certified = Status.Stalled;
}

/** The count of iterations and the best point stay. */
export function beginRun(progress: Progress): void {
  progress.idleIterations = progress.centringSteps = 0;
  progress.leastError = progress.leastPrimalError = progress.leastDualError = Infinity;
  progress.leastComplementarity = progress.leastCertificateResidual = Infinity;
}
