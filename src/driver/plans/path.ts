import { followPath } from "../../methods/barrier/index";
import type { Plan } from "./plan";
import { byAlgorithmA } from "./ssdp";

/** Path following, and then Algorithm A for as long as the verdict needs. */
export const byPathFollowing: Plan = (context, program, start, options) => {
  const outcome = followPath(context, program, start);
  if (outcome.multipliers && context.isOptimal?.(outcome)) return outcome;
  return byAlgorithmA(context, program, outcome.reason === "no-interior" ? start : outcome, options);
};
