import { byId } from "../dom";
import type { Picture } from "../pictures/picture";
import type { Answer, Step } from "../types";
import { Convergence } from "./convergence";

/** Most solves end within a frame, so their steps are played back: this many a second, or more to catch up. */
const SLOWEST_PLAY = 14;
const CATCH_UP_SECONDS = 0.4;

/** The steps of a solve, and the slider that chooses the one that the picture and the plots show. */
export class Timeline {
  private readonly convergence = new Convergence();
  private readonly slider = byId<HTMLInputElement>("step");
  private picture: Picture | undefined;
  private steps: Step[] = [];
  /** An index into `steps`, with a fraction while it plays. */
  private position = 0;
  private isPlaying = true;
  private frame: number | undefined;

  constructor() {
    this.slider.addEventListener("input", () => {
      this.position = this.slider.valueAsNumber;
      this.isPlaying = this.position === this.steps.length - 1;
      this.draw();
    });
  }

  get isEmpty(): boolean {
    return this.steps.length === 0;
  }

  clear(): void {
    this.steps = [];
    this.position = 0;
    this.setPicture();
    this.draw();
  }

  setPicture(picture?: Picture): void {
    this.picture?.remove();
    this.picture = picture;
    this.isPlaying = !picture?.prepare;
    byId("picture-title").replaceChildren(...(picture?.heading ?? ["The design"]));
  }

  add(step: Step): void {
    this.steps.push(step);
    this.play();
  }

  /** The answer is the last step, unless the solver went back to a better one. */
  async finish(answer?: Answer): Promise<void> {
    const last = this.steps[this.steps.length - 1];
    if (answer?.x.some((entry, i) => entry !== last.x[i])) {
      const { x, values, objective, feasible } = answer;
      this.add({ iteration: last.iteration, x, values, objective, largestEigenvalue: null, isInside: feasible });
    }
    if (!this.picture?.prepare) return;
    await this.picture.prepare(this.steps);
    this.isPlaying = true;
    this.play();
  }

  private play(previous = performance.now()): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      const now = performance.now();
      const end = Math.max(0, this.steps.length - 1);
      const isInstant = matchMedia("(prefers-reduced-motion: reduce)").matches;
      const speed = Math.max(SLOWEST_PLAY, (end - this.position) / CATCH_UP_SECONDS);
      if (this.isPlaying)
        this.position = isInstant ? end : Math.min(end, this.position + (speed * (now - previous)) / 1000);
      this.draw();
      if (this.isPlaying && this.position < end) this.play(now);
    });
  }

  private draw(): void {
    const shown = this.steps.slice(0, Math.floor(this.position) + 1);
    const iteration = `${shown.at(-1)?.iteration ?? 0}`;
    this.slider.max = `${Math.max(0, this.steps.length - 1)}`;
    this.slider.value = `${shown.length - 1}`;
    this.slider.ariaValueText = byId("step-number").textContent = iteration;
    this.convergence.show(shown, this.steps.at(-1)?.iteration ?? 0);
    if (shown.length > 0) this.picture?.show(shown);
  }
}
