// The infeasible-start primal-dual interior-point method, whole.
import { copy, Doubles } from "../arrays";
import { onIteration } from "../host";
import { knob } from "../knob";
import { resetRegularisation } from "./newton";
import { Status } from "./problem";
import { computeResiduals, largestEffect, measure, measureStart } from "./residuals";
import { startCold, startWarm } from "./start";
import { takeStep } from "./step";
import { beginAttempt, checkTermination, giveUp } from "./termination";
import { chooseUnits } from "./units";
import { Workspace } from "./workspace";

/** A solve that stalls with a larger relative error than this starts again, this many times further out. */
const POOR_ERROR: f64 = 1e-4;
const WIDER_START: f64 = 1e4;
/** A warm start whose steps are shorter than this has been misled, and a cold one is quicker. */
const SHORT_WARM_STEP: f64 = 0.1;

/** What the host reads after an iteration and at the end, in the order of `REPORT` in src/kernel/qsdp.ts. */
function writeReport(w: Workspace, step: f64, report: Doubles): void {
  report[0] = w.progress.iterations as f64;
  report[1] = w.progress.bestError;
  report[2] = w.residuals.objective;
  report[3] = step;
  report[4] = w.residuals.primalError * w.settings.feasibility;
  report[5] = w.residuals.dualError * w.settings.feasibility;
  report[6] = w.iterate.x.ptr as f64;
  report[7] = w.predictorX.ptr as f64;
  report[8] = w.direction.x.ptr as f64;
  report[12] = w.progress.bestPrimalError;
  report[9] = w.residuals.complementarity;
  report[10] = w.residuals.error;
  report[11] = w.newton.regularisation;
}

function iterateFromStart(w: Workspace, shortestStep: f64, report: Doubles): Status {
  beginAttempt(w.progress);
  resetRegularisation(w.newton);
  measureStart(w.problem, w.settings, w.units, w.iterate, w.residuals);
  let step: f64 = 0;
  let shortSteps = 0;
  while (true) {
    measure(w.problem, w.settings, w.units, w.iterate, w.residuals);
    const status = checkTermination(w);
    let isStopped = false;
    if (step > 0 && w.settings.reports) {
      writeReport(w, step, report);
      isStopped = onIteration() === 0;
    }
    if (status !== Status.Running && status !== Status.Stalled) return status;
    if (isStopped) return w.progress.bestError <= 1 ? Status.Optimal : Status.Stopped;
    if (w.progress.iterations >= w.settings.maxIterations) {
      return w.progress.bestError <= 1 ? Status.Optimal : Status.IterationLimit;
    }
    if (status === Status.Stalled || shortSteps > 1) return giveUp(w);
    step = takeStep(w);
    if (step === 0) return giveUp(w);
    if (step < shortestStep) shortSteps++;
    w.progress.iterations++;
  }
}

function tryWarm(w: Workspace, report: Doubles): Status {
  const problem = w.problem;
  copy(problem.n, w.best.x, w.iterate.x);
  copy(problem.p, w.best.lambda, w.iterate.lambda);
  copy(problem.cone.length, w.best.M, w.iterate.M);
  computeResiduals(problem, w.iterate, w.residuals);
  const distance = largestEffect(problem, w.units, w.residuals.dual) / w.units.objective;
  if (!startWarm(problem, w.units, w.iterate, distance, w.direction, w.work)) return Status.Stalled;
  return iterateFromStart(w, SHORT_WARM_STEP, report);
}

function tryCold(w: Workspace, spread: f64, report: Doubles): Status {
  return startCold(w.problem, w.units, w.iterate, spread) ? iterateFromStart(w, 0, report) : Status.Stalled;
}

export function solveByInteriorPoint(w: Workspace, report: Doubles): Status {
  const progress = w.progress;
  progress.iterations = 0;
  progress.bestError = Infinity;
  progress.bestPrimalError = Infinity;
  progress.suspicion = Status.Stalled;
  chooseUnits(w.problem, w.units, w.settings.equilibrate);
  let status = w.settings.warm ? tryWarm(w, report) : Status.Stalled;
  if (status === Status.Stalled) status = tryCold(w, 1, report);
  if (status === Status.Stalled && progress.bestError * w.settings.feasibility > POOR_ERROR && w.settings.equilibrate) {
    status = tryCold(w, WIDER_START, report);
  }
  writeReport(w, 0, report);
  return status;
}
