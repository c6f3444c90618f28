// The infeasible-start primal-dual interior-point method, from one start.
import { directionOperations } from "../cone/scaling";
import { onIteration } from "../host";
import { LEAST_REGULARISATION } from "../kkt/system";
import { Status } from "./problem";
import { beginRun } from "./progress";
import { measure, measureStart } from "./residuals";
import { FINAL_CENTRING_STEPS, MOST_CENTRING_COST, MOST_SHORT_WARM_STEPS } from "./settings";
import { takeStep } from "./step";
import { checkTermination, isInside, keep, statusAtStall } from "./termination";
import { Workspace } from "./workspace";

/** What the host reads after an iteration and at the end, in the order of `REPORT` in src/kernel/qsdp.ts. */
export function writeReport(w: Workspace, step: f64): void {
  const report = w.report;
  report[0] = w.progress.iterations as f64;
  report[1] = w.progress.bestError;
  report[2] = w.progress.bestPrimalError;
  report[3] = w.residuals.objective;
  report[4] = step;
  report[5] = w.residuals.primalError * w.settings.feasibility;
  report[6] = w.residuals.dualError * w.settings.feasibility;
  report[7] = w.iterate.x.ptr as f64;
  report[8] = w.predictorX.ptr as f64;
  report[9] = w.direction.x.ptr as f64;
  report[10] = w.iterate.M.ptr as f64;
  report[11] = w.iterate.lambda.ptr as f64;
  report[12] = w.units.variable.ptr as f64;
  report[13] = w.units.objective;
}

function hostStops(w: Workspace, step: f64): bool {
  if (!w.settings.reports) return false;
  writeReport(w, step);
  return onIteration() === 0;
}

/** Keeps each point that is still a solution. */
function centreSolution(w: Workspace): void {
  const problem = w.problem;
  const operations = w.kkt.system.factorOperations + directionOperations(problem.map, problem.cone);
  if (problem.cone.isPolyhedral || operations > MOST_CENTRING_COST) return;
  w.progress.centringSteps = 1;
  for (let k = 0; k < FINAL_CENTRING_STEPS && takeStep(w) > 0; k++) {
    measure(problem, w.settings, w.units, w.iterate, w.residuals);
    if (w.residuals.error <= 1 && (!w.settings.endInside || isInside(w))) keep(w, w.residuals.error);
  }
}

/** It stalls early if its steps are shorter than `shortStep`. */
export function iterateFromStart(w: Workspace, shortStep: f64): Status {
  const progress = w.progress;
  beginRun(progress);
  w.kkt.system.regularisation = LEAST_REGULARISATION;
  measureStart(w.problem, w.settings, w.units, w.iterate, w.residuals);
  let step: f64 = 0;
  let shortSteps = 0;
  while (true) {
    measure(w.problem, w.settings, w.units, w.iterate, w.residuals);
    const status = checkTermination(w);
    const isStopped = step > 0 && hostStops(w, step);
    if (status === Status.Optimal && w.settings.endCentred) centreSolution(w);
    if (status !== Status.Running && status !== Status.Stalled) return status;
    if (isStopped || progress.iterations >= w.settings.maxIterations) {
      return progress.bestError <= 1 ? Status.Optimal : isStopped ? Status.Stopped : Status.IterationLimit;
    }
    if (status === Status.Stalled || shortSteps === MOST_SHORT_WARM_STEPS) return statusAtStall(w);
    step = takeStep(w);
    if (step === 0) return statusAtStall(w);
    if (step < shortStep) shortSteps++;
    progress.iterations++;
  }
}
