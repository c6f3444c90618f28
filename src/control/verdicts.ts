import { INTERRUPTIONS } from "../core/monitor";
import type { Result } from "../core/types";
import type { Budget } from "./budget";
import type { Claim } from "./task";
import type { ControlObjective, ControlResult } from "./types";

export type Verdict = Pick<ControlResult, "status" | "message">;

/** A design is `almost-optimal` when Algorithm A was left with residuals below this. */
const ALMOST = 1e-3;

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

export function judgeFailure({ limit, progress }: Budget): Verdict {
  if (limit) return { status: limit, message: `${INTERRUPTIONS[limit]} before a stabilising gain was found.` };
  const advice = "there may be none, so try a higher order, fewer limits on the gains, or a starting gain";
  return { status: "infeasible", message: `No stabilising gain was found from ${starts(progress.start)}; ${advice}.` };
}

/** `last` is Algorithm A's result at this design, if it got that far. */
export function judgeDesign(
  claim: Claim,
  objective: ControlObjective,
  { limit, progress }: Budget,
  last?: Result,
): Verdict {
  const proof = `P proves ${MEASURES[objective]} ${Number(Math.abs(claim.cost).toPrecision(7))}`;
  const design = `the best gain of ${starts(progress.start)}`;
  if (claim.isUnbeatable) {
    return objective === "decay"
      ? { status: "unbounded", message: `${proof}, and larger gains give more; bound them with lower and upper.` }
      : { status: "almost-optimal", message: `${proof}, which is zero to working precision.` };
  }
  if (limit) return { status: limit, message: `${INTERRUPTIONS[limit]}; ${proof} for ${design}.` };
  if (last?.status === "optimal") return { status: "optimal", message: `${proof}, and ${design} is locally optimal.` };
  if (Math.max(last?.residuals.stationarity ?? Infinity, last?.residuals.complementarity ?? Infinity) <= ALMOST) {
    return { status: "almost-optimal", message: `${proof}, and ${design} is close to a local optimum.` };
  }
  const advice = "that is usual where larger gains always do a little better, so bound them with lower and upper";
  return {
    status: "stalled",
    message: `${proof} for ${design}, but progress ended short of a local optimum; ${advice}.`,
  };
}
