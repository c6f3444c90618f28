import { element } from "../dom";
import type { Step } from "../types";

/** A drawing of the design, which suits one kind of problem. */
export interface Picture {
  heading: (string | Node)[];
  /** Draws the last of `steps`; the others lead to it. */
  show(steps: Step[]): void;
  /** For a picture that needs all the steps first. They are played when it has resolved. */
  prepare?(steps: Step[]): Promise<void>;
  remove(): void;
}

export const heading = (title: string, note: string): Picture["heading"] => [title, element("span", note)];

export const isVector = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);

export const isMatrix = (value: unknown): value is number[][] =>
  Array.isArray(value) && value.length > 0 && value.every((row) => isVector(row) && row.length === value[0].length);
