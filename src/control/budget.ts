import { type Interruption, Monitor } from "../core/monitor";
import type { IterationInfo, Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Model } from "../model/model";
import { solveModel } from "../model/solve-model";
import type { ControlOptions, ControlProgress } from "./types";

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
  private readonly deadline: number;

  constructor(
    private readonly kernel: Kernel,
    { timeLimit = Infinity, maxIterations, onProgress }: ControlOptions,
  ) {
    const onIteration =
      onProgress && (({ iteration }: IterationInfo) => onProgress({ ...this.progress, iterations: iteration }));
    this.monitor = new Monitor({ timeLimit, maxIterations, onIteration }, Infinity);
    this.deadline = performance.now() + 1000 * timeLimit;
  }

  get interruption(): Interruption | undefined {
    return this.monitor.interruption();
  }

  run(model: Model, { tolerance, bilinearSteps, finishingSteps, isDone }: RunSettings): Run {
    const trail: Run["trail"] = [];
    let finishing = 0;
    const onIteration = (info: IterationInfo): boolean => {
      const { stage, iteration, x, objective } = info;
      if (objective !== null && objective !== trail.at(-1)?.objective) trail.push({ x, objective });
      this.monitor.step(stage, () => info);
      const isSpent = stage === "algorithm-a" ? ++finishing >= finishingSteps : iteration >= bilinearSteps;
      return !(isSpent || this.interruption || (objective !== null && isDone?.(objective)));
    };
    const timeLimit = Math.max((this.deadline - performance.now()) / 1000, Number.MIN_VALUE);
    const maxIterations = Math.min(2 * (bilinearSteps + finishingSteps), this.monitor.iterationsLeft);
    const result = solveModel(this.kernel, model, { tolerance, maxIterations, timeLimit, onIteration });
    return { result, trail: result.feasible ? [...trail, result] : trail };
  }
}
