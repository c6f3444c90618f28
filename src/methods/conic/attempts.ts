// Calls the kernel until its answer stands: a certificate that fails a second look sends it further out.
import { toList } from "../../core/blocks";
import type { SdpOptions } from "../../core/options";
import type { Result } from "../../core/types";
import type { Qsdp, QsdpOutcome, QsdpPoint } from "../../kernel/qsdp-types";
import { callKernel } from "./call-kernel";
import { startingPoint } from "./prepare";
import { confirmedRay, provesInfeasible } from "./proofs";
import { type Run, toResult } from "./result";

/** A certificate covers about ten decades. The last of these passes 1e30, which people write for "no bound". */
const FURTHER_REACHES = [1e8, 1e16, 1e24];
const NONE_WITHIN_REACH =
  "No x satisfies the constraints, unless it is 1e8 times as large as the data suggest; the multipliers are largest on the constraints that conflict.";

/** A ray proves nothing unless some point is feasible, so look for one: the objective is dropped. */
function confirmUnbounded(run: Run, problem: Qsdp, ray: Float64Array): Result {
  const point = startingPoint(problem);
  const found = callKernel(run, { ...problem, c: new Float64Array(ray.length), H: null, offset: 0 }, point, false);
  const isFeasible = found.status !== "infeasible" && run.aim * found.primalError <= run.tolerance;
  if (!isFeasible) return toResult(run, withoutClaim(run, found, found.status), point);
  return { ...toResult(run, { ...found, status: "unbounded" }, point), ray: toList(ray) };
}

/** The outcome with an error so large that its point cannot pass for a solution. */
function withoutClaim({ aim }: Run, outcome: QsdpOutcome, status: QsdpOutcome["status"]): QsdpOutcome {
  return { ...outcome, status, error: Math.max(outcome.error, 1 / aim) };
}

/** The result of one call of the kernel, and whether a solution may lie further out than it looked. */
type Attempt = [result: Result, mayLieFurther: boolean];

function attempt(run: Run, problem: Qsdp, point: QsdpPoint, warm: boolean, reach: number): Attempt {
  const outcome = callKernel(run, problem, point, warm, reach);
  if (outcome.status === "unbounded") {
    const ray = confirmedRay(problem, run.mirror, point.x);
    if (ray) return [confirmUnbounded(run, problem, ray), false];
    return [toResult(run, withoutClaim(run, outcome, "stalled"), point), true];
  }
  const result = toResult(run, outcome, point);
  if (result.status === "infeasible" && !provesInfeasible(problem, run.mirror, point)) {
    return [{ ...result, message: NONE_WITHIN_REACH }, true];
  }
  // The natural units come from the constraints, and H may put the minimum far beyond them.
  return [result, result.status === "stalled" && problem.H !== null];
}

/** Whether an attempt from further out tells more than the result so far. Only a point in the set overturns a proof. */
function supersedes([next, isOpen]: Attempt, result: Result): boolean {
  if (result.status === "infeasible") return next.feasible && next.dimacs?.[3] === 0;
  return !isOpen && next.status !== "stalled" && next.status !== "iteration-limit";
}

/** Far bounds give the variables units in which a conflict among the equalities is lost, so try these alone. */
function conflictOfEqualities(run: Run, problem: Qsdp): Result | undefined {
  const n = problem.c.length;
  const none = new Float64Array(0);
  const coefficients = { starts: new Int32Array(n + 1), positions: new Int32Array(0), values: none };
  const alone = { ...problem, c: new Float64Array(n), H: null, blocks: [], constant: none, coefficients };
  const point = startingPoint(problem);
  const outcome = callKernel(run, alone, { ...point, M: none }, false);
  const isProof = outcome.status === "infeasible" && provesInfeasible(problem, run.mirror, point);
  return isProof ? toResult(run, outcome, point) : undefined;
}

export function solveAtAnyDistance(run: Run, problem: Qsdp, warmStart: SdpOptions["warmStart"]): Result {
  const { monitor } = run;
  let [result, mayLieFurther] = attempt(run, problem, startingPoint(problem, warmStart), warmStart !== undefined, 1);
  for (const reach of FURTHER_REACHES) {
    if (!mayLieFurther || monitor.interruption()) break;
    const next = attempt(run, problem, startingPoint(problem), false, reach);
    if (supersedes(next, result)) result = next[0];
    mayLieFurther = next[1];
  }
  if (result.status === "stalled" && !result.feasible && problem.equalities && !monitor.interruption()) {
    result = conflictOfEqualities(run, problem) ?? result;
  }
  // An attempt that changed nothing still took its steps.
  result.iterations = monitor.iterations;
  return result;
}
