import { Budget, type Interruption } from "../core/budget";
import type { IterationInfo } from "../core/types";
import type { ControlOptions, ControlProgress } from "./types";

/** The share of the limits by which each part of the search must end, so that the later ones get their turn. */
const SHARES = { firstDesign: 0.85, moreStarts: 0.65, refining: 0.85, proving: 1 };

/** The budget of a design. Its many runs spend it in shares, and `onProgress` sees their steps. */
export class DesignBudget {
  /** The first limit that has held the work up, if any. */
  limit: Interruption | undefined;
  /** What `onProgress` is told, beside the count of steps. */
  readonly progress: Omit<ControlProgress, "iterations"> = { start: 0, phase: "stabilising", best: null };
  readonly whole: Budget;
  current: Budget;
  private readonly parts: Record<keyof typeof SHARES, { steps: number; deadline: number }>;

  constructor({ onProgress, maxIterations = Infinity, timeLimit = Infinity }: ControlOptions) {
    const watch = onProgress && ((info: IterationInfo) => onProgress({ ...this.progress, iterations: info.iteration }));
    this.whole = new Budget({ watch });
    const now = performance.now() / 1000;
    this.parts = Object.fromEntries(
      Object.entries(SHARES).map(([name, share]) => [
        name,
        { steps: Math.ceil(share * maxIterations), deadline: now + share * timeLimit },
      ]),
    ) as typeof this.parts;
    this.current = this.allow("firstDesign");
  }

  interruption(): Interruption | undefined {
    const reason = this.current.interruption();
    this.limit ??= reason;
    return reason;
  }

  allow(part: keyof typeof SHARES): Budget {
    if (this.current) this.interruption();
    const { steps, deadline } = this.parts[part];
    this.current = this.whole.part({
      steps: steps - this.whole.iterations,
      seconds: deadline - performance.now() / 1000,
    });
    return this.current;
  }
}
