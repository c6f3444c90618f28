import { type Interruption, Monitor, type StepReport } from "../../../core/monitor";
import type { Stage } from "../../../core/types";

/** A part of a solve's iterations: it counts on the solve's monitor too, and ends when either is used up. */
export class Allowance extends Monitor {
  constructor(
    private readonly whole: Monitor,
    steps: number,
  ) {
    super({}, Math.min(steps, whole.iterationsLeft));
  }

  override outOfTime(): boolean {
    return this.whole.outOfTime();
  }

  override interruption(): Interruption | undefined {
    return this.whole.interruption() ?? super.interruption();
  }

  override step(stage: Stage, report: () => StepReport): void {
    super.step(stage, report);
    this.whole.step(stage, report);
  }
}
