import { INTERRUPTIONS } from "../core/budget";
import type { DesignBudget } from "./budget";
import type { Descent } from "./search";
import type { Claim, Task } from "./task";
import type { ControlObjective, ControlResult } from "./types";

export type Verdict = Pick<ControlResult, "status" | "message">;

const MEASURES: Record<ControlObjective, string> = {
  hinf: "an H∞ norm of at most",
  h2: "an H₂ norm of at most",
  decay: "a decay rate of at least",
};

export const FEEDTHROUGH: Verdict = {
  status: "infeasible",
  message: "The H₂ norm is infinite, since no allowed gain makes D11 + D12·K·D21 zero; use the H∞ norm, or filter w.",
};

const starts = (count: number): string => `${count} ${count === 1 ? "start" : "starts"}`;

export function judgeFailure({ limit, progress }: DesignBudget): Verdict {
  if (limit) return { status: limit, message: `${INTERRUPTIONS[limit]} before a stabilising gain was found.` };
  const advice = "there may be none, so try a higher order, fewer limits on the gains, or a starting gain";
  return { status: "infeasible", message: `No stabilising gain was found from ${starts(progress.start)}; ${advice}.` };
}

/** Which gain is returned: that of the best run, a much smaller one that is nearly as good, or one that can be proved. */
export type Choice = "best" | "smaller" | "earlier";

const BOUND_THEM = "bound them with lower and upper";

export function judgeDesign(task: Task, budget: DesignBudget, claim: Claim, best: Descent, choice: Choice): Verdict {
  const { objective } = task;
  const { limit, progress } = budget;
  const witness = claim.isStrict
    ? "P proves"
    : objective === "hinf"
      ? "The Hamiltonian test proves"
      : "The closed loop has";
  const proof = `${witness} ${MEASURES[objective]} ${Number(Math.abs(claim.cost).toPrecision(7))}`;
  const design = `the best gain of ${starts(progress.start)}`;
  if (best.cost < task.unbeatable && objective === "decay" && task.system.Ts === 0) {
    return { status: "unbounded", message: `${proof}, and larger gains give more; ${BOUND_THEM}.` };
  }
  if (best.cost < task.unbeatable && choice === "best") {
    return {
      status: "almost-optimal",
      message: `${proof}, which is ${objective === "decay" ? "deadbeat" : "zero"} to working precision.`,
    };
  }
  const smaller =
    "; much larger gains do only a little better, so this is a smaller one that can be built, within 0.1% of their norm";
  if (limit)
    return {
      status: limit,
      message: `${INTERRUPTIONS[limit]}. ${proof} for ${design}${choice === "smaller" ? smaller : ""}.`,
    };
  if (choice === "smaller")
    return { status: best.status?.endsWith("optimal") ? "almost-optimal" : "stalled", message: `${proof}${smaller}.` };
  if (choice === "earlier") {
    return {
      status: "stalled",
      message: `${proof}; other gains do better, but rounding spoils their proof. If they are too large, ${BOUND_THEM}.`,
    };
  }
  if (best.status === "optimal") return { status: "optimal", message: `${proof}, and ${design} is locally optimal.` };
  if (best.status === "almost-optimal")
    return { status: best.status, message: `${proof}, and ${design} is close to a local optimum.` };
  const advice = `that is usual where larger gains always do a little better, so ${BOUND_THEM}`;
  return {
    status: "stalled",
    message: `${proof} for ${design}, but progress ended short of a local optimum; ${advice}.`,
  };
}
