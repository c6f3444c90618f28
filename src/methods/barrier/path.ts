// The loop of path following: improve the point while that gains much at this μ, and then lower μ.

import type { Stage } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import type { Reason } from "../method";
import type { Barrier, Iterate, Move } from "./barrier";
import type { Progress } from "./progress";
import { DIVERGENCE, STAGNATION } from "./settings";

/** What is known at one iterate, from one Newton system. */
export interface Expansion {
  /** A better point for this μ. Nothing if there is little left to gain. */
  improve(): Move | undefined;
  /** Whether the path has been followed far enough. */
  isAtEnd(): boolean;
  /** Lowers μ, and moves towards the new centre. */
  follow(): Move | undefined;
}

/** A way to move along the path. */
export interface Steps {
  readonly stage: Stage;
  /** Nothing if the Newton system cannot be solved. */
  expand(at: Iterate): Expansion | undefined;
}

/** `stepsAt` chooses the way to move from each iterate. */
export function follow(barrier: Barrier, progress: Progress, start: Iterate, stepsAt: (at: Iterate) => Steps): Reason {
  const farthest = DIVERGENCE * Math.max(1, largestMagnitude(start.x));
  let gains: number[] = [];
  for (let at = start; ; ) {
    const interruption = progress.interruption();
    if (interruption) return interruption;
    if (largestMagnitude(at.x) > farthest) return "diverged";
    const steps = stepsAt(at);
    const expansion = steps.expand(at);
    if (!expansion) return "no-direction";
    const gained = gains.slice(-STAGNATION.steps).reduce((sum, gain) => sum + gain, 0);
    const isStagnant = gains.length >= STAGNATION.steps && gained < STAGNATION.share * barrier.mu * barrier.order;
    let move = isStagnant ? undefined : expansion.improve();
    if (!move) {
      if (expansion.isAtEnd()) return isStagnant ? "slow" : "converged";
      gains = [];
      move = expansion.follow();
    }
    if (!move) return progress.interruption() ?? "no-step";
    if (move.gain !== undefined) gains.push(move.gain);
    at = move.to;
    progress.step(steps.stage, move);
  }
}
