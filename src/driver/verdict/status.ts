// Where each verdict's evidence becomes a status.
import { type Interruption, isInterruption } from "../../core/budget";
import type { Status } from "../../core/types";

/** What a verdict has found out about a point. */
export interface Evidence {
  isOptimal: boolean;
  isInfeasible?: boolean;
  isUnbounded?: boolean;
  isAlmostOptimal: boolean;
  /** The limit that ended the attempt, if one did. */
  interruption?: Interruption;
}

export function statusOf({ isOptimal, isInfeasible, isUnbounded, isAlmostOptimal, interruption }: Evidence): Status {
  if (isOptimal) return "optimal";
  if (isInfeasible) return "infeasible";
  if (isUnbounded) return "unbounded";
  return interruption ?? (isAlmostOptimal ? "almost-optimal" : "stalled");
}

/**
 * A local search that was cut short shows neither that there is no feasible point, nor that it could not go on. And the
 * limit of the whole replaces that of a share.
 */
export const afterInterruption = (status: Status, interruption: Interruption | undefined): Status =>
  interruption && (status === "infeasible" || status === "stalled" || isInterruption(status)) ? interruption : status;
