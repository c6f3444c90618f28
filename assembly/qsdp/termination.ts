// When to stop, and which point to return.
import { copy, larger, smaller } from "../arrays";
import { factor } from "../cone/cone";
import { doubtOfInfeasibility, doubtOfUnboundedness } from "./certificates";
import { slack } from "./iterate";
import { Status } from "./problem";
import { Workspace } from "./workspace";

/** A certificate with less doubt ends the solve; one with up to the second value is accepted when the solve stalls. */
const PROOF: f64 = 1e-11;
const WEAK_PROOF: f64 = 1e-8;
/** An iteration makes progress if it brings some measure below this share of its best value. */
const PROGRESS: f64 = 0.9;
/** Iterations that may follow convergence, to reach a point inside the set. */
const MOST_CENTRING_STEPS = 3;
/** The errors, in tolerances, below which a solve has less patience with idle iterations. */
const NEARLY_DONE: f64 = 30;
const WELL_ON: f64 = 1e5;

/** Rounding often ends a solve within this many tolerances, or at a gap of this share of the objective's unit. */
const ROUNDING_ERROR: f64 = 50;
const ROUNDING_GAP: f64 = 1e-9;

/** What a solve has reached. The best values of the measures tell whether it still gains. */
@unmanaged
export class Progress {
  iterations: i32;
  idleIterations: i32;
  centringSteps: i32;
  /** The errors of the point in `best`. */
  bestError: f64;
  bestPrimalError: f64;
  /** Whether that point is as good as rounding is likely to allow, so that another start would gain nothing. */
  isAtRounding: bool;
  leastError: f64;
  leastPrimalError: f64;
  leastDualError: f64;
  leastComplementarity: f64;
  leastDoubt: f64;
  /** What the doubt in `leastDoubt` is of. */
  suspicion: Status;
}

export function beginSolve(progress: Progress): void {
  progress.iterations = 0;
  progress.bestError = Infinity;
  progress.bestPrimalError = Infinity;
  progress.isAtRounding = false;
  progress.suspicion = Status.Stalled;
}

/** Forgets what an earlier start had reached, except its best point. */
export function beginAttempt(progress: Progress): void {
  progress.idleIterations = 0;
  progress.centringSteps = 0;
  progress.leastError = Infinity;
  progress.leastPrimalError = Infinity;
  progress.leastDualError = Infinity;
  progress.leastComplementarity = Infinity;
  progress.leastDoubt = Infinity;
}

export function keep(w: Workspace, error: f64): void {
  copy(w.problem.n, w.iterate.x, w.best.x);
  copy(w.problem.p, w.iterate.lambda, w.best.lambda);
  copy(w.problem.cone.length, w.iterate.M, w.best.M);
  w.progress.bestError = error;
  const residuals = w.residuals;
  w.progress.bestPrimalError = residuals.primalError;
  const isGapTiny = error * residuals.gapTolerance < ROUNDING_GAP * w.units.objective;
  w.progress.isAtRounding = (isGapTiny ? larger(residuals.primalError, residuals.dualError) : error) < ROUNDING_ERROR;
}

export function isInside(w: Workspace): bool {
  if (w.iterate.theta === 0) return true;
  slack(w.problem, w.iterate, 0, w.direction.S);
  return factor(w.problem.cone, w.direction.S, w.product);
}

/** A measure that is within its tolerance has nothing more to gain. */
function improves(value: f64, least: f64): bool {
  return larger(value, 1) < PROGRESS * least;
}

function recordProgress(w: Workspace, doubt: f64): void {
  const progress = w.progress;
  const residuals = w.residuals;
  const complementarity = residuals.complementarity;
  const gains =
    improves(residuals.error, progress.leastError) ||
    improves(residuals.primalError, progress.leastPrimalError) ||
    improves(residuals.dualError, progress.leastDualError) ||
    (complementarity > residuals.gapTolerance && complementarity < PROGRESS * progress.leastComplementarity) ||
    doubt < PROGRESS * progress.leastDoubt;
  progress.idleIterations = gains ? 0 : progress.idleIterations + 1;
  if (!gains) return;
  progress.leastError = smaller(residuals.error, progress.leastError);
  progress.leastPrimalError = smaller(residuals.primalError, progress.leastPrimalError);
  progress.leastDualError = smaller(residuals.dualError, progress.leastDualError);
  progress.leastComplementarity = smaller(complementarity, progress.leastComplementarity);
  progress.leastDoubt = smaller(doubt, progress.leastDoubt);
}

/** The idle iterations that end a solve: few when it is nearly done and rounding is the cause, more on a slow start. */
function patience(error: f64): i32 {
  return error < NEARLY_DONE ? 2 : error < WELL_ON ? 4 : 8;
}

/** The status of a solve that can go no further. */
export function giveUp(w: Workspace): Status {
  if (w.progress.bestError <= 1) return Status.Optimal;
  return w.progress.suspicion;
}

/** Judges the iterate, whose residuals are measured, and keeps it if it is the best so far. */
export function checkTermination(w: Workspace): Status {
  const progress = w.progress;
  const error = w.residuals.error;
  if (F64.isNaN(error)) return giveUp(w);
  if (error <= 1 && (!w.settings.endInside || isInside(w))) {
    keep(w, error);
    return Status.Optimal;
  }
  if (error < progress.bestError && progress.suspicion === Status.Stalled) keep(w, error);
  if (progress.bestError <= 1) return ++progress.centringSteps > MOST_CENTRING_STEPS ? Status.Optimal : Status.Running;

  const ofInfeasibility = doubtOfInfeasibility(w);
  const doubt = smaller(ofInfeasibility, doubtOfUnboundedness(w));
  if (doubt <= WEAK_PROOF && doubt < progress.leastDoubt) {
    keep(w, error);
    progress.suspicion = doubt === ofInfeasibility ? Status.Infeasible : Status.Unbounded;
    if (doubt <= PROOF) return progress.suspicion;
  } else if (doubt > WEAK_PROOF && progress.suspicion !== Status.Stalled && error < progress.bestError) {
    keep(w, error);
    progress.suspicion = Status.Stalled;
  }
  recordProgress(w, doubt);
  return progress.idleIterations >= patience(progress.bestError) ? giveUp(w) : Status.Running;
}
