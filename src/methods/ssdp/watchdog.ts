import type { Iterate } from "../../reduce/local/iterate";
import type { Point } from "../../reduce/local/stacked";
import { WATCHDOG } from "./settings";

/**
 * The watchdog of Chamberlain, Powell, Lemaréchal and Pedersen. In a narrow curved valley Newton's full step ends high
 * on the wall, and the next one comes down far along the floor. So a feasible full step that raises f is taken on
 * trial. Points on trial are never shown or returned.
 */
export class Watchdog {
  /** The last accepted point, while a trial runs. */
  checkpoint: Point | undefined;
  private shortened = 0;
  private steps = 0;
  private hasFailed = false;

  constructor(private readonly iterate: Iterate) {}

  /** Whether a full step that raises f may begin a trial. */
  get isReady(): boolean {
    return this.shortened >= WATCHDOG.shortenedSteps && !this.checkpoint && !this.hasFailed;
  }

  /** The iterate has taken a step, from the trial point. */
  noteStep(t: number): void {
    const { point, trial } = this.iterate;
    if (t < 1) this.shortened++;
    if (this.isReady && t === 1 && point.f > trial.f) {
      this.checkpoint = { x: trial.x.slice(), G: trial.G.slice(), f: trial.f };
      this.steps = 0;
    } else if (this.checkpoint && point.f < this.checkpoint.f) this.checkpoint = undefined;
    else this.steps++;
    this.hasFailed = false;
  }

  get isOverdue(): boolean {
    return this.checkpoint !== undefined && this.steps >= WATCHDOG.mostSteps;
  }

  /** Ends a trial, if one runs, and takes the iterate back. The next step is an ordinary one. */
  restore(): boolean {
    const { checkpoint, iterate } = this;
    if (!checkpoint) return false;
    iterate.trial.x.set(checkpoint.x);
    iterate.trial.G.set(checkpoint.G);
    iterate.trial.f = checkpoint.f;
    this.checkpoint = undefined;
    this.hasFailed = true;
    this.shortened -= WATCHDOG.backOff;
    return iterate.advance();
  }
}
