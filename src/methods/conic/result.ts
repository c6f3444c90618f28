// Turns what the kernel found into a Result with an honest status.
import { toList, toPlainValue } from "../../core/blocks";
import { INTERRUPTIONS, type Monitor } from "../../core/monitor";
import type { Result, Status } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { Qsdp, QsdpOutcome, QsdpPoint } from "../../kernel/qsdp-types";
import { assess } from "./errors";

/** `optimal` never has a DIMACS error above the first of these, nor `almost-optimal` above the second. */
export const OPTIMAL_ERROR = 1e-6;
const ALMOST_OPTIMAL_ERROR = 1e-3;

/** One solve of one problem. */
export interface Run {
  kernel: Kernel;
  problem: Qsdp;
  mirror: Int32Array;
  monitor: Monitor;
  tolerance: number;
  /** The tolerance given to the kernel, in which it counts its errors. */
  aim: number;
}

function judge({ monitor, tolerance }: Run, outcome: QsdpOutcome, error: number): [Status, string] {
  if (outcome.status === "infeasible") {
    return [
      "infeasible",
      "No x satisfies the constraints; the multipliers prove it, and are largest on the constraints that conflict.",
    ];
  }
  if (outcome.status === "unbounded") {
    return [
      "unbounded",
      "The objective falls without limit along the ray; look for a missing constraint or a wrong sign.",
    ];
  }
  const figure = `a relative error of ${error.toExponential(1)}`;
  if (error <= Math.min(tolerance, OPTIMAL_ERROR)) return ["optimal", `Solved to ${figure}.`];
  if (outcome.status === "stopped" || outcome.status === "iteration-limit") {
    const status = monitor.interruption() ?? "time-limit";
    return [status, `${INTERRUPTIONS[status]} at ${figure}; x is the best iterate so far.`];
  }
  if (outcome.status === "optimal" && tolerance > OPTIMAL_ERROR) {
    return [
      "almost-optimal",
      `Solved to ${figure}, as the tolerance asked; "optimal" needs ${OPTIMAL_ERROR.toExponential()}.`,
    ];
  }
  if (!(error < Number.MAX_VALUE)) {
    return ["stalled", "The numbers overflowed; choose units that bring the data and the solution nearer to 1."];
  }
  const advice = "check the scaling, and that the constraints leave an interior and the optimum is attained";
  return [
    error <= ALMOST_OPTIMAL_ERROR ? "almost-optimal" : "stalled",
    `Rounding stopped the solve at ${figure}; ${advice}.`,
  ];
}

/** A figure that has overflowed is given as the largest number, since JSON has no other way to say it. */
const finite = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE);

export function toResult(run: Run, outcome: QsdpOutcome, point: QsdpPoint): Result {
  const { kernel, problem, mirror, monitor, tolerance, aim } = run;
  const assessment = assess(kernel, problem, mirror, point);
  const { objective, gain, violation, equalityViolation } = assessment;
  const dimacs = assessment.dimacs.map(finite);
  // The kernel's errors count in the problem's natural units too, where tiny data cannot pass for accuracy.
  const error = Math.max(...dimacs.map(Math.abs), aim * outcome.error);
  const primalError = Math.max(dimacs[2], dimacs[3], violation + equalityViolation > 0 ? aim * outcome.primalError : 0);
  const [status, message] = judge(run, outcome, error);
  const isProof = status === "infeasible";
  const hasOptimum = !isProof && status !== "unbounded";
  const weight = isProof ? 1 / gain : Number(hasOptimum);
  const [M, lambda] = hasOptimum
    ? [point.M, point.lambda]
    : [point.M, point.lambda].map((v) => v.map((entry) => weight * entry + 0));
  const result: Result = {
    status,
    message,
    feasible: !isProof && primalError <= Math.max(tolerance, status === "optimal" ? error : 0),
    x: toList(point.x),
    objective: isProof || !Number.isFinite(objective) ? null : objective,
    multipliers: problem.blocks.map((block) => toPlainValue(M, block)),
    residuals: {
      stationarity: hasOptimum ? dimacs[0] : null,
      violation: finite(Math.max(violation, equalityViolation)),
      complementarity: hasOptimum ? Math.abs(dimacs[5]) : null,
    },
    iterations: monitor.iterations,
    stages: monitor.stages,
    backend: kernel.backend,
  };
  if (problem.equalities) result.linearEqualityMultipliers = toList(lambda);
  if (hasOptimum) result.dimacs = dimacs;
  return result;
}
