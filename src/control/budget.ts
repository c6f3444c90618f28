import { type Interruption, Monitor, PartMonitor } from "../core/monitor";
import type { ControlOptions, ControlProgress } from "./types";

/** The share of the limits by which each part of the search must end, so that the later ones get their turn. */
const SHARES = { firstDesign: 0.85, moreStarts: 0.65, refining: 0.85, proving: 1 };

/** The one budget of a design. Its many runs spend it in shares, and `onProgress` sees their steps. */
export class Budget extends Monitor {
  /** The first limit that has held the work up, if any. */
  limit: Interruption | undefined;
  private readonly began = performance.now();
  private share = SHARES.firstDesign;

  constructor(
    private readonly options: ControlOptions,
    /** What `onProgress` is told, beside the count of steps. */
    readonly progress: Omit<ControlProgress, "iterations"> = { start: 0, phase: "stabilising", best: null },
  ) {
    const { onProgress } = options;
    super(
      { onIteration: onProgress && (({ iteration }) => onProgress({ ...progress, iterations: iteration })) },
      Infinity,
    );
  }

  override get iterationsLeft(): number {
    return Math.ceil(this.share * (this.options.maxIterations ?? Infinity)) - this.iterations;
  }

  override outOfTime(): boolean {
    return performance.now() - this.began >= 1000 * this.share * (this.options.timeLimit ?? Infinity);
  }

  override interruption(): Interruption | undefined {
    const reason = super.interruption();
    this.limit ??= reason;
    return reason;
  }

  allow(part: keyof typeof SHARES): void {
    this.share = SHARES[part];
  }
}

/** One run, of so many steps at most. */
export class Run extends PartMonitor {
  constructor(
    budget: Monitor,
    private readonly mostSteps: number,
  ) {
    super(budget, (report) => report);
  }

  override interruption(): Interruption | undefined {
    return super.interruption() ?? (this.iterations >= this.mostSteps ? "iteration-limit" : undefined);
  }
}
