import type { Reason } from "./ending/termination";
import type { Run } from "./run";

/** He and Li's Algorithm A, from the feasible point that the run holds. */
export function algorithmA(run: Run): Reason {
  const { subproblems, directions, lineSearch } = run;
  for (;;) {
    // Step 1.1: the first subproblem gives a direction of descent, and the multipliers.
    const descent = subproblems.descentDirection();
    const reason = run.check(descent);
    if (reason) return reason;

    // Step 1.2: the second subproblem turns it into the set. Step 2: search along it.
    const step = run.canStep(descent) ? lineSearch.advance(directions.feasiblePaths(descent)) : undefined;
    if (!step) {
      const deadEnd = run.recover(descent);
      if (deadEnd) return deadEnd;
      continue;
    }

    // Step 3: update H.
    run.updateHessian(step, descent);
    if (run.hasReachedGoal()) return "goal";
    run.renewUnits(descent);
  }
}
