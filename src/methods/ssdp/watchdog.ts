import type { Iterate } from "../../reduce/local/iterate";
import type { Point } from "../../reduce/local/stacked";

/** It wakes after this many steps that the search had to shorten. */
const WAKES_AFTER = 8;
/** A trial that fails counts against so many of those. */
const BACK_OFF = 2;
/** How many steps may follow the one that rose, until f must be below where it was. */
const MOST_STEPS = 8;

/**
 * The watchdog of Chamberlain, Powell, Lemaréchal and Pedersen. In a narrow curved valley Newton's full step ends high
 * on the wall, and the next one comes down far along the floor. So a feasible full step that raises f is taken on
 * trial. Points on trial are never shown or returned.
 */
export class Watchdog {
  /** The last point that counts, while a trial runs. */
  anchor: Point | undefined;
  private shortened = 0;
  private steps = 0;
  private hasFailed = false;

  constructor(private readonly iterate: Iterate) {}

  /** Whether a full step that raises f may begin a trial. */
  get isReady(): boolean {
    return this.shortened >= WAKES_AFTER && !this.anchor && !this.hasFailed;
  }

  /** The iterate has taken a step, from the trial point. */
  noteStep(t: number): void {
    const { point, trial } = this.iterate;
    if (t < 1) this.shortened++;
    if (this.isReady && t === 1 && point.f > trial.f) {
      this.anchor = { x: trial.x.slice(), G: trial.G.slice(), f: trial.f };
      this.steps = 0;
    } else if (this.anchor && point.f < this.anchor.f) this.anchor = undefined;
    else this.steps++;
    this.hasFailed = false;
  }

  get isOverdue(): boolean {
    return this.anchor !== undefined && this.steps >= MOST_STEPS;
  }

  /** Ends a trial, if one runs, and takes the iterate back. The next step is an ordinary one. */
  retreat(): boolean {
    const { anchor, iterate } = this;
    if (!anchor) return false;
    iterate.trial.x.set(anchor.x);
    iterate.trial.G.set(anchor.G);
    iterate.trial.f = anchor.f;
    this.anchor = undefined;
    this.hasFailed = true;
    this.shortened -= BACK_OFF;
    return iterate.advance();
  }
}
