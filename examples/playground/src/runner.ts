import { byId } from "./dom";
import { choosePicture } from "./pictures/choose";
import type { Answer, Failure, Source, Step } from "./types";
import { showAnswer, showFailure, showProgress, showSolving, showStopped } from "./views/summary";
import { Timeline } from "./views/timeline";
import { showTimingNote, showTimings } from "./views/timings";
import { Background } from "./worker/background";

/** Runs one solve or timing at a time off the page's thread, and shows what comes of it. */
export class Runner {
  private readonly background = new Background();
  private readonly timeline = new Timeline();
  private readonly stopButton = byId<HTMLButtonElement>("stop");
  private readonly timeButton = byId<HTMLButtonElement>("time");
  /** What Stop does to the work in hand. */
  private onStop: (() => void) | undefined;

  /** `solveFrom` is called with a start that the visitor picks in a picture. */
  constructor(private readonly solveFrom: (start: number[]) => void) {}

  async solve(source: Source, start?: number[]): Promise<void> {
    const began = performance.now();
    const elapsed = (): number => (performance.now() - began) / 1000;
    let best: Step | undefined;
    const onStep = (step: Step): void => {
      if (this.timeline.isEmpty) this.timeline.setPicture(choosePicture(source, step, this.solveFrom));
      this.timeline.add(step);
      // From the first feasible iterate on, the objective never worsens.
      if (step.isInside) best = step;
      showProgress(step, elapsed());
    };
    this.timeline.clear();
    showSolving();
    showTimingNote();
    await this.attempt(
      async () => this.finish(...(await this.background.run("solve", { source, start }, onStep))),
      () => (best ? this.keep(source, best, elapsed()) : this.giveUp("No feasible design had been found.")),
    );
  }

  async time(source: Source): Promise<void> {
    showTimingNote("Timing both builds on this problem…");
    await this.attempt(
      async () => showTimings(await this.background.run("time", source)),
      () => showTimingNote(),
    );
  }

  stop(): void {
    const { onStop } = this;
    this.background.cancel();
    this.setStop(undefined);
    onStop?.();
  }

  refuse(failure: Failure): void {
    this.background.cancel();
    this.setStop(undefined);
    this.timeline.clear();
    showTimingNote();
    showFailure(failure);
  }

  private finish(answer: Answer, seconds: number): void {
    void this.timeline.finish(answer);
    showAnswer(answer, seconds);
  }

  private giveUp(message: string): void {
    void this.timeline.finish();
    showStopped(message);
  }

  /** A solve never yields, so Stop ends its worker. The solver then judges the best iterate afresh. */
  private keep(source: Source, { x, iteration }: Step, seconds: number): void {
    void this.attempt(
      async () => {
        const answer = await this.background.run("assess", { source, x });
        const message = answer.feasible
          ? "This is the best feasible design so far."
          : "The design is not yet feasible.";
        this.finish({ ...answer, status: "stopped", message, iterations: iteration }, seconds);
      },
      () => this.giveUp("The last design was not checked."),
    );
  }

  private async attempt(work: () => Promise<void>, onStop: () => void): Promise<void> {
    this.setStop(onStop);
    try {
      await work();
      this.setStop(undefined);
    } catch (failure) {
      this.refuse(failure as Failure);
    }
  }

  private setStop(onStop: (() => void) | undefined): void {
    this.onStop = onStop;
    const [enabled, disabled] = onStop ? [this.stopButton, this.timeButton] : [this.timeButton, this.stopButton];
    const hadFocus = document.activeElement === disabled;
    enabled.disabled = false;
    disabled.disabled = true;
    if (hadFocus) (onStop ? this.stopButton : byId("solve")).focus({ preventScroll: true });
  }
}
