import { INTERRUPTIONS, isInterruption } from "../core/budget";
import type { Status } from "../core/types";
import type { Choice, DesignSearch } from "../solve/design";
import type { ControlProblem } from "./problem";
import type { Claim } from "./proof";
import type { ControlObjective } from "./types";

const MEASURES: Record<ControlObjective, string> = {
  hinf: "an H∞ norm of at most",
  h2: "an H₂ norm of at most",
  decay: "a decay rate of at least",
};

const BOUND_THEM = "bound them with lower and upper";

const starts = (count: number): string => `${count} ${count === 1 ? "start" : "starts"}`;

export function failureMessage(status: Status, { isEmpty, tried }: DesignSearch<ControlProblem>): string {
  if (isEmpty)
    return "The H₂ norm is infinite, since no allowed gain makes D11 + D12·K·D21 zero; use the H∞ norm, or filter w.";
  if (isInterruption(status)) return `${INTERRUPTIONS[status]} before a stabilising gain was found.`;
  const advice = "there may be none, so try a higher order, fewer limits on the gains, or a starting gain";
  return `No stabilising gain was found from ${starts(tried)}; ${advice}.`;
}

export function designMessage(
  status: Status,
  search: DesignSearch<ControlProblem>,
  claim: Claim,
  choice: Choice,
): string {
  const { objective, floor } = search.problem;
  const test = objective === "hinf" ? "The Hamiltonian test proves" : "The closed loop has";
  const proof = `${claim.isStrict ? "P proves" : test} ${MEASURES[objective]} ${Number(Math.abs(claim.cost).toPrecision(7))}`;
  const design = `the best gain of ${starts(search.tried)}`;
  if (status === "unbounded") return `${proof}, and larger gains give more; ${BOUND_THEM}.`;
  if (search.designs[0].cost < floor && choice === "best")
    return `${proof}, which is ${objective === "decay" ? "deadbeat" : "zero"} to working precision.`;
  const smaller =
    "; much larger gains do only a little better, so this is a smaller one that can be built, within 0.1% of their norm";
  if (isInterruption(status))
    return `${INTERRUPTIONS[status]}. ${proof} for ${design}${choice === "smaller" ? smaller : ""}.`;
  if (choice === "smaller") return `${proof}${smaller}.`;
  if (choice === "other")
    return `${proof}; other gains do better, but rounding spoils their proof. If they are too large, ${BOUND_THEM}.`;
  if (status === "optimal") return `${proof}, and ${design} is locally optimal.`;
  if (status === "almost-optimal") return `${proof}, and ${design} is close to a local optimum.`;
  const advice = `that is usual where larger gains always do a little better, so ${BOUND_THEM}`;
  return `${proof} for ${design}, but progress ended short of a local optimum; ${advice}.`;
}
