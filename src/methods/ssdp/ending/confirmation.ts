// Seen from afar, any minimum near zero looks like a minimum at zero: the units, the curvature and the sizes that judge
// a residual all remember the start. So a minimum claimed after a long fall is put to a run that remembers nothing.
import { INTERRUPTIONS } from "../../../core/monitor";
import { largestMagnitude } from "../../../core/vectors";
import type { Verdict } from "../report";
import type { Answer } from "../run";
import { ZERO } from "./residuals";
import { isMinimum } from "./verdicts";

/** f has had a long fall once it is below this share of its first size. */
const LONG_FALL = 1e-8;

/** What one run of Algorithm A came to. */
export interface Outcome {
  verdict: Verdict;
  answer: Answer;
  hessian?: Float64Array;
  /** The size of f at the run's first point. */
  firstSize: number;
}

export function needsConfirming({ verdict, answer, firstSize }: Outcome): boolean {
  const size = Math.abs(answer.f);
  return isMinimum(verdict) && size > ZERO && size < LONG_FALL * firstSize;
}

/**
 * Whether the fresh run takes the claim's place. At a true minimum of zero it has no scale and may stall, so a failure
 * counts only if it shows a point that is clearly another and better.
 */
export function supersedes(fresh: Outcome, claim: Outcome, tolerance: number): boolean {
  if (fresh.verdict.status === "optimal" || fresh.verdict.status in INTERRUPTIONS) return true;
  const { x, f } = claim.answer;
  const isLower = fresh.answer.f < f - tolerance * Math.abs(f) && Math.abs(fresh.answer.f) > ZERO;
  const moves = x.map((entry, i) => fresh.answer.x[i] - entry);
  return isLower && largestMagnitude(moves) > tolerance * largestMagnitude(x);
}
