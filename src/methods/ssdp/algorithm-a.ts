import { untilOutOfTime } from "../../core/budget";
import { Iterate } from "../../reduce/local/iterate";
import { Stacked } from "../../reduce/local/stacked";
import { scaleAtFirstPoint } from "../../reduce/scaling/first-point";
import { type Method, type Reason, toOutcome } from "../method";
import { Run } from "./run";
import type { Settings } from "./settings";

/** He and Li's Algorithm A, from the feasible point that the run holds. */
function iterateToEnd(run: Run): Reason {
  const { subproblems, directions, lineSearch, termination } = run;
  for (;;) {
    // Step 1.1: the first subproblem gives a direction of descent, and the multipliers.
    const descent = subproblems.descentDirection();
    const reason = termination.check(descent);
    if (reason && run.watchdog?.restore()) continue;
    if (reason) return reason;

    // Step 1.2: the second subproblem turns it into the set. Step 2: search along it.
    const step = termination.mayStep(descent)
      ? lineSearch.advance(directions.feasiblePaths(descent), run.watchdog?.isReady)
      : undefined;
    if (!step) {
      if (run.watchdog?.restore() || run.refineModel(descent)) continue;
      return termination.reasonToStop(descent);
    }

    // Step 3: update H.
    run.updateHessian(step, descent);
    if (run.isDone()) return "converged";
    run.renewUnits(descent);
  }
}

/** With `keepsUnits`, the start's units serve for the whole run. Otherwise they are measured, and renewed on the way. */
export const algorithmA =
  (settings: Settings, keepsUnits = false): Method =>
  (context, program, start) => {
    const iterate = new Iterate(new Stacked(context.kernel, program, context.budget), start.x);
    if (start.units) iterate.units.set(start.units);
    let run: Run | undefined;
    const reason = untilOutOfTime(() => {
      run = new Run(context, iterate, settings, start, scaleAtFirstPoint(iterate, keepsUnits));
      return iterateToEnd(run);
    });
    return toOutcome(run?.estimate() ?? start, reason, run?.directions.failure);
  };
