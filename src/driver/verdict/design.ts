import type { Status } from "../../core/types";
import type { DesignSearch } from "../design/search";
import { statusOf } from "./status";

/** Which gain is returned: the best, a much smaller one that is nearly as good, or another, since those have no proof. */
export type Choice = "best" | "smaller" | "other";

/** The status of a search for a design. Without a `choice`, no gain has been proved. */
export function judgeDesign({ problem, best, limit, limitOfStart }: DesignSearch, choice: Choice | undefined): Status {
  const isAtFloor = !!choice && !!best && best.cost < problem.floor;
  const isZero = isAtFloor && choice === "best";
  const interruption = isZero ? undefined : (limit ?? (choice ? undefined : limitOfStart));
  return statusOf({
    isOptimal: !interruption && !isZero && choice === "best" && best?.status === "optimal",
    isInfeasible: !interruption && !choice,
    isUnbounded: isAtFloor && problem.isDecay && !problem.program.norms?.[0].isDiscrete,
    isAlmostOptimal: isZero || (choice !== "other" && !!best?.status?.endsWith("optimal")),
    interruption,
  });
}
