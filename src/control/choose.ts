// From the runs of a search to one design that can be proved, and built.
import { dot, largestMagnitude } from "../core/vectors";
import type { Context } from "../methods/method";
import { followPeaks } from "../methods/peaks/follow-peaks";
import type { Program } from "../program/program";
import type { Descent } from "./search";
import type { Candidate, Claim, Task } from "./task";

/** Shares of the cost that a claim may give up, so that its certificate holds beyond doubt, and at the last resort. */
const CONCESSIONS = [1e-6, 1e-4, 2e-3, 7e-3];
const LAST_CONCESSIONS = [0.03, 0.3, 0.9];
/** A design that is better by less than this share is not worth another certificate. */
const SAME = 3e-3;
/** A balanced gain above this dwarfs the plant's own dynamics. */
const LARGE = 10;
/** A gain that is this many times smaller is worth this share of the norm. */
const [SMALLER, PRICE] = [3, 1e-3];

const sizeOf = (x: Float64Array): number => largestMagnitude(x, 0, x.length - 1);

export const isMuchSmaller = (x: Float64Array, other: Float64Array): boolean => SMALLER * sizeOf(x) < sizeOf(other);

/** The least gain whose norm is within PRICE of the best and no more than `ceiling`, if that is much smaller. */
export function smallerGain(
  context: Context,
  { gains, objective }: Task,
  { x, cost, trail }: Descent,
  ceiling: number,
): Candidate | undefined {
  const n = x.length - 1;
  if (objective === "decay" || sizeOf(x) < LARGE) return undefined;
  const square = (y: Float64Array): number => 1 + dot(y.subarray(0, n), y);
  const program: Program = {
    ...gains.program,
    upper: gains.program.upper.map((limit, i) => (i < n ? limit : Math.min((1 + PRICE) * cost, ceiling))),
    objective: (y) => Math.log(square(y)),
    gradient: (y, out) => out.set(y.map((value, i) => (i < n ? (2 * value) / square(y) : 0))),
  };
  const start = trail.reduce((a, b) => (b[n] <= program.upper[n] && square(b) < square(a) ? b : a), x);
  const { x: found, reason } = followPeaks(context, program, { x: start });
  if (reason === "no-interior") return undefined;
  return isMuchSmaller(found, x) ? { x: found, cost: found[n] } : undefined;
}

export function prove(
  task: Task,
  { x, cost }: Candidate,
  shares = CONCESSIONS,
  needsP = task.hasCertificate,
): Claim | undefined {
  const isDecay = task.objective === "decay";
  // The best decay rate has a multiple pole, so close to which no P is well conditioned.
  const concessions = isDecay ? [...CONCESSIONS, ...LAST_CONCESSIONS] : shares;
  const least = isDecay ? Math.max(cost, task.unbeatable) : cost;
  const bounds = concessions.map((share, k) =>
    !isDecay && cost < task.unbeatable ? task.unbeatable * 10 ** k : least + share * Math.abs(least),
  );
  return cost < Infinity ? task.claim(x, bounds, needsP) : undefined;
}

/**
 * Huge gains can spoil a certificate by rounding. Then the best design that can be proved is on the way to them, or at
 * the end of another run.
 */
export function bestProvable(task: Task, descents: readonly Descent[], isOver: () => boolean): Claim | undefined {
  let best: Claim | undefined;
  for (const { trail } of descents) {
    for (let back = 1; back <= trail.length && !isOver(); back = Math.ceil(1.4 * back)) {
      const x = trail[trail.length - back];
      const cost = task.costAt(x);
      if (best && (cost + SAME * Math.abs(cost)) * task.costUnit >= best.cost) break;
      const claim = prove(task, { x, cost });
      if (claim && !(best && best.cost < claim.cost)) best = claim;
    }
  }
  for (const descent of descents) best ??= isOver() ? undefined : prove(task, descent, LAST_CONCESSIONS);
  for (const descent of descents) best ??= prove(task, descent, CONCESSIONS, false);
  return best;
}
