import { type Interruption, Monitor } from "../core/monitor";
import type { IterationInfo, Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Model } from "../model/model";
import { solveModel } from "../model/solve-model";
import type { ControlOptions, ControlProgress } from "./types";

/** The share of the limits by which each part of the search must end, so that the later ones get their turn. */
const SHARES = { firstDesign: 0.92, moreStarts: 0.75, refining: 0.92, tightening: 1 };

export interface RunSettings {
  tolerance: number;
  /** The most steps before Algorithm A, and in it. */
  bilinearSteps: number;
  finishingSteps: number;
  /** Asked at each feasible iterate. */
  isDone?(objective: number): boolean;
}

export interface Run {
  result: Result;
  /** The feasible points on the way, the best last. */
  trail: Pick<Result, "x" | "objective">[];
}

/** Runs the many solves of one design under its common limits, and reports their progress. */
export class Budget {
  /** What `onProgress` is told, beside the count of steps. */
  readonly progress: Omit<ControlProgress, "iterations"> = { start: 0, phase: "stabilising", best: null };
  readonly monitor: Monitor;
  /** The first limit that has held the work up, if any. */
  limit: Interruption | undefined;
  private readonly began = performance.now();
  private readonly timeLimit: number;
  private readonly maxIterations: number;
  /** The share of both limits that may be spent for now. */
  private share = SHARES.firstDesign;

  constructor(
    private readonly kernel: Kernel,
    { timeLimit = Infinity, maxIterations = Infinity, onProgress }: ControlOptions,
  ) {
    const onIteration =
      onProgress && ((): unknown => onProgress({ ...this.progress, iterations: this.monitor.iterations }));
    this.monitor = new Monitor({ onIteration }, Infinity);
    this.timeLimit = timeLimit;
    this.maxIterations = maxIterations;
  }

  private get secondsLeft(): number {
    return this.share * this.timeLimit - (performance.now() - this.began) / 1000;
  }

  private get stepsLeft(): number {
    return Math.ceil(this.share * this.maxIterations) - this.monitor.iterations;
  }

  isSpent(): boolean {
    const byLimits = this.stepsLeft <= 0 ? "iteration-limit" : this.secondsLeft <= 0 ? "time-limit" : undefined;
    const reason = this.monitor.interruption() ?? byLimits;
    this.limit ??= reason;
    return reason !== undefined;
  }

  allow(part: keyof typeof SHARES): void {
    this.share = SHARES[part];
  }

  run(model: Model, { tolerance, bilinearSteps, finishingSteps, isDone }: RunSettings): Run {
    const trail: Run["trail"] = [];
    let finishing = 0;
    let hasStage = false;
    const onIteration = (info: IterationInfo): boolean => {
      const { stage, iteration, x, objective } = info;
      if (objective !== null && objective !== trail.at(-1)?.objective) trail.push({ x, objective });
      this.monitor.step(stage, () => info);
      // The smallest problems have no bilinear stage, and Algorithm A does all the work.
      hasStage ||= stage === "bilinear";
      const isOver = hasStage && stage === "algorithm-a" ? ++finishing >= finishingSteps : iteration >= bilinearSteps;
      return !(this.isSpent() || isOver || (objective !== null && isDone?.(objective)));
    };
    const timeLimit = Math.max(this.secondsLeft, Number.MIN_VALUE);
    const maxIterations = 2 * (bilinearSteps + finishingSteps);
    const result = solveModel(this.kernel, model, { tolerance, maxIterations, timeLimit, onIteration });
    return { result, trail: result.feasible ? [...trail, result] : trail };
  }
}
