import { INTERRUPTIONS, type Interruption } from "../../../core/monitor";
import type { SmoothProblem } from "../../../program/smooth-problem";
import type { Point, Program } from "../program";
import { type Verdict, worstViolation } from "../report";
import type { Answer } from "../run";
import { hasExactDerivatives } from "../scaling/sensitivities";
import type { Reason } from "./termination";

/** Residuals up to this, or to so many tolerances if that is more, are `almost-optimal`. */
const ALMOST = 1e-4;
const ALMOST_IN_TOLERANCES = 100;

export const isMinimum = ({ status }: Pick<Verdict, "status">): boolean =>
  status === "optimal" || status === "almost-optimal";

const isInterruption = (reason: Reason): reason is Interruption => reason in INTERRUPTIONS;
const brief = (value: number): string => String(Number(value.toPrecision(3)));

function describeViolation(program: Program, point: Pick<Point, "x" | "G">): string {
  const { name, amount } = worstViolation(program, point);
  return `${name || "a constraint"} is violated most, by ${brief(amount)}`;
}

export const contradiction = (program: Program, point: Point): Verdict => ({
  status: "infeasible",
  feasible: false,
  message: `No point satisfies the linear equalities within the bounds: ${describeViolation(program, point)}.`,
});

/** For a feasibility phase that ended outside the set. */
export function judgeInfeasible(program: Program, point: Point, reason: Reason): Verdict {
  const violation = describeViolation(program, point);
  if (isInterruption(reason)) {
    return {
      status: reason,
      feasible: false,
      message: `${INTERRUPTIONS[reason]} before a feasible point was found: ${violation}.`,
    };
  }
  const advice = "check the constraints, or try another start or the option starts";
  return reason === "converged"
    ? {
        status: "infeasible",
        feasible: false,
        message: `The violation reached a local minimum, where ${violation}; ${advice}.`,
      }
    : {
        status: "stalled",
        feasible: false,
        message: `The search for a feasible point stalled where ${violation}; ${advice}.`,
      };
}

export const interrupted = (status: Interruption, feasible: boolean, state: string): Verdict => ({
  status,
  feasible,
  message: `${INTERRUPTIONS[status]}; ${state}, and a warm start goes on from it.`,
});

function adviseOnStall(problem: SmoothProblem): string {
  const advice = "make sure that the functions are smooth, and that no equality is written as an inequality";
  return hasExactDerivatives(problem) ? advice : `try checkDerivatives, ${advice}`;
}

/** For Algorithm A itself. `breakdown` says how the printed variant failed, if it did. */
export function judge(
  program: Program,
  answer: Answer,
  reason: Reason,
  tolerance: number,
  breakdown?: string,
): Verdict {
  const { largest, equality } = answer.errors;
  const feasible = equality <= tolerance;
  if (largest <= tolerance)
    return { status: "optimal", feasible, message: "The KKT conditions hold to the tolerance." };
  const state = feasible ? "x is feasible" : `x satisfies the inequalities, but ${describeViolation(program, answer)}`;
  if (isInterruption(reason)) return interrupted(reason, feasible, state);
  if (reason === "unbounded") {
    const message = `The objective fell to ${brief(answer.f)} with no sign of a minimum; a constraint or a bound may be missing.`;
    return { status: feasible ? "unbounded" : "stalled", feasible, message };
  }
  if (reason === "equalities" && !feasible) {
    const message = `The violation of the equalities reached a local minimum, where ${describeViolation(program, answer)}; try another start or the option starts.`;
    return { status: "infeasible", feasible, message };
  }
  const residual = largest < Number.MAX_VALUE ? `a KKT residual of ${brief(largest)}` : "a point without multipliers";
  if (feasible && largest <= Math.max(ALMOST, ALMOST_IN_TOLERANCES * tolerance)) {
    const advice = program.problem.gradient ? "that is often good enough" : "an exact gradient would get further";
    return {
      status: "almost-optimal",
      feasible,
      message: `Progress ended at ${residual}, above the tolerance; ${advice}.`,
    };
  }
  if (breakdown) {
    return {
      status: "stalled",
      feasible,
      message: `Algorithm A as printed broke down: ${breakdown}; try the default variant.`,
    };
  }
  const causes: Partial<Record<Reason, string>> = {
    crawling: "Progress became too slow",
    "no-direction": "The first subproblem could not be solved",
  };
  const cause = causes[reason] ?? "No step lowers the objective";
  const advice = reason === "crawling" ? "try another start" : adviseOnStall(program.problem);
  return { status: "stalled", feasible, message: `${cause} at ${residual}; ${state}; ${advice}.` };
}
