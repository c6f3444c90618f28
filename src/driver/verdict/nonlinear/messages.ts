import { INTERRUPTIONS } from "../../../core/budget";
import type { Reason } from "../../../methods/method";
import type { Program } from "../../../program/program";
import { errorOf, type Verdict } from "./verdict";

const CAUSES: Partial<Record<Reason, string>> = {
  slow: "Progress became too slow",
  "no-direction": "The first subproblem could not be solved",
};
const ELSEWHERE = "check the constraints, or try another start or the option starts";

const brief = (value: number): string => String(Number(value.toPrecision(3)));

/** What happened, and what to try. */
export function describeVerdict(program: Program, verdict: Verdict): string {
  const { status, feasible, f, culprit, outcome } = verdict;
  if (status === "optimal") return "The KKT conditions hold to the tolerance.";
  const violation = culprit
    ? `${culprit.name} is violated most, by ${brief(culprit.amount)}`
    : "a function is not defined";
  const state = feasible ? "x is feasible" : `x satisfies the inequalities, but ${violation}`;
  const error = errorOf(verdict);
  const residual = Number.isFinite(error) ? `at a KKT residual of ${brief(error)}` : "at a point without multipliers";
  switch (status) {
    case "almost-optimal": {
      const advice = program.gradient ? "that is often good enough" : "an exact gradient would get further";
      return `Progress ended ${residual}, above the tolerance; ${advice}.`;
    }
    case "infeasible":
      return `The violation reached a local minimum, where ${violation}; ${ELSEWHERE}.`;
    case "unbounded":
      return `The objective fell to ${brief(f ?? NaN)} with no sign of a minimum; a constraint or a bound may be missing.`;
    case "stalled": {
      if (outcome.detail) return `Algorithm A as printed broke down: ${outcome.detail}; try the default variant.`;
      if (!feasible) return `The search for a feasible point stalled where ${violation}; ${ELSEWHERE}.`;
      const smooth = "make sure that the functions are smooth, and that no equality is written as an inequality";
      const advice =
        outcome.reason === "slow"
          ? "try another start"
          : `${program.structure ? "" : "try checkDerivatives, "}${smooth}`;
      return `${CAUSES[outcome.reason] ?? "No step lowers the objective"} ${residual}; ${state}; ${advice}.`;
    }
    default:
      return f === undefined
        ? `${INTERRUPTIONS[status]} before a feasible point was found: ${violation}.`
        : `${INTERRUPTIONS[status]}; ${state}, and a warm start goes on from it.`;
  }
}
