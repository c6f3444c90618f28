// When to stop, and which point to return.
import { copy, larger, smaller } from "../arrays";
import { factor } from "../cone/cone";
import { farkasResidual, rayResidual } from "./certificates";
import { slack } from "./iterate";
import { Status } from "./problem";
import {
  CERTIFICATE_TOLERANCE,
  EARLY_STALL,
  LATE_ERROR,
  LATE_STALL,
  MIDDLE_ERROR,
  MIDDLE_STALL,
  MOST_CENTRING_STEPS,
  PROGRESS,
  ROUNDING_ERROR,
  ROUNDING_GAP,
  WEAK_CERTIFICATE_TOLERANCE,
} from "./settings";
import { Workspace } from "./workspace";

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

function recordProgress(w: Workspace, certificateResidual: f64): void {
  const progress = w.progress;
  const residuals = w.residuals;
  const complementarity = residuals.complementarity;
  const gains =
    improves(residuals.error, progress.leastError) ||
    improves(residuals.primalError, progress.leastPrimalError) ||
    improves(residuals.dualError, progress.leastDualError) ||
    (complementarity > residuals.gapTolerance && complementarity < PROGRESS * progress.leastComplementarity) ||
    certificateResidual < PROGRESS * progress.leastCertificateResidual;
  progress.idleIterations = gains ? 0 : progress.idleIterations + 1;
  if (!gains) return;
  progress.leastError = smaller(residuals.error, progress.leastError);
  progress.leastPrimalError = smaller(residuals.primalError, progress.leastPrimalError);
  progress.leastDualError = smaller(residuals.dualError, progress.leastDualError);
  progress.leastComplementarity = smaller(complementarity, progress.leastComplementarity);
  progress.leastCertificateResidual = smaller(certificateResidual, progress.leastCertificateResidual);
}

function stallLength(error: f64): i32 {
  return error < LATE_ERROR ? LATE_STALL : error < MIDDLE_ERROR ? MIDDLE_STALL : EARLY_STALL;
}

/** The status of a solve that can go no further. */
export function statusAtStall(w: Workspace): Status {
  if (w.progress.bestError <= 1) return Status.Optimal;
  return w.progress.certified;
}

/** Judges the iterate, whose residuals are measured, and keeps it if it is the best so far. */
export function checkTermination(w: Workspace): Status {
  const progress = w.progress;
  const error = w.residuals.error;
  if (F64.isNaN(error)) return statusAtStall(w);
  if (error <= 1 && (!w.settings.endInside || isInside(w))) {
    keep(w, error);
    return Status.Optimal;
  }
  if (error < progress.bestError && progress.certified === Status.Stalled) keep(w, error);
  if (progress.bestError <= 1) return ++progress.centringSteps > MOST_CENTRING_STEPS ? Status.Optimal : Status.Running;

  const ofFarkas = farkasResidual(w);
  const certificateResidual = smaller(ofFarkas, rayResidual(w));
  if (certificateResidual <= WEAK_CERTIFICATE_TOLERANCE && certificateResidual < progress.leastCertificateResidual) {
    keep(w, error);
    progress.certified = certificateResidual === ofFarkas ? Status.Infeasible : Status.Unbounded;
    if (certificateResidual <= CERTIFICATE_TOLERANCE) return progress.certified;
  } else if (
    certificateResidual > WEAK_CERTIFICATE_TOLERANCE &&
    progress.certified !== Status.Stalled &&
    error < progress.bestError
  ) {
    keep(w, error);
    progress.certified = Status.Stalled;
  }
  recordProgress(w, certificateResidual);
  return progress.idleIterations >= stallLength(progress.bestError) ? statusAtStall(w) : Status.Running;
}
