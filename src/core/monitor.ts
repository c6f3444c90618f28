import { IterationTable } from "./iteration-table";
import type { SdpOptions } from "./options";
import type { IterationInfo, Result, Stage } from "./types";

export type Interruption = "iteration-limit" | "time-limit" | "stopped";

/** What a stage says of one step. The monitor adds the count and the stage. */
export type StepReport = Omit<IterationInfo, "iteration" | "stage">;

const OUT_OF_TIME = Symbol("out of time");

export function untilOutOfTime<T>(work: () => T): T | "time-limit" {
  try {
    return work();
  } catch (error) {
    if (error === OUT_OF_TIME) return "time-limit";
    throw error;
  }
}

/** Counts the steps of one solve across its stages, shows them to the user, and knows when the solve must end. */
export class Monitor {
  iterations = 0;
  readonly stages: Result["stages"] = {};
  private readonly deadline: number;
  private readonly maxIterations: number;
  private readonly onIteration: SdpOptions["onIteration"];
  private readonly table: IterationTable | undefined;
  private readonly translation: Translation | undefined;
  private stopped = false;

  constructor(
    { timeLimit, maxIterations, onIteration, verbose, translate }: SdpOptions & { translate?: Translation },
    defaultMaxIterations: number,
  ) {
    this.translation = translate;
    this.deadline = timeLimit === undefined ? Infinity : performance.now() + 1000 * timeLimit;
    this.maxIterations = maxIterations ?? defaultMaxIterations;
    this.onIteration = onIteration;
    this.table = verbose ? new IterationTable(verbose === true ? console.log : verbose) : undefined;
  }

  get iterationsLeft(): number {
    return this.maxIterations - this.iterations;
  }

  /** Whether someone watches the steps, or the clock does. If not, a stage may `count` them at its end. */
  get needsEveryStep(): boolean {
    return this.table !== undefined || this.onIteration !== undefined || this.deadline < Infinity;
  }

  /** Whether the time limit has passed. A long subproblem asks this between its own iterations. */
  outOfTime(): boolean {
    return this.deadline < Infinity && performance.now() >= this.deadline;
  }

  /** Throws if the time is out, so that no long evaluation begins. `untilOutOfTime` catches it. */
  checkTime(): void {
    if (this.outOfTime()) throw OUT_OF_TIME;
  }

  /** Why no further step may be taken, if so. */
  interruption(): Interruption | undefined {
    if (this.stopped) return "stopped";
    if (this.iterationsLeft <= 0) return "iteration-limit";
    return this.outOfTime() ? "time-limit" : undefined;
  }

  /** A line between the steps, for `verbose`. */
  note(line: string): void {
    this.table?.print(line);
  }

  /** Counts steps that nobody watched. */
  count(stage: Stage, steps: number): void {
    this.iterations += steps;
    this.stages[stage] = (this.stages[stage] ?? 0) + steps;
  }

  /** Counts a step. `report` is called only if someone is watching, and may hide the step. */
  step(stage: Stage, report: () => StepReport | undefined): void {
    this.count(stage, 1);
    if (!this.table && !this.onIteration) return;
    const own = report();
    const shown = own && this.translation ? this.translation(own) : own;
    if (!shown) return;
    const info = { iteration: this.iterations, stage, ...shown };
    this.table?.add(info);
    if (this.onIteration?.(info) === false) this.stopped = true;
  }
}

/** The start of the message of an interrupted solve. */
export const INTERRUPTIONS: Record<Interruption, string> = {
  "iteration-limit": "The iteration limit was reached",
  "time-limit": "The time limit was reached",
  stopped: "onIteration stopped the solve",
};

/** Changes the report of a step, or hides it by returning nothing. */
type Translation = (report: StepReport) => StepReport | undefined;

/** Part of a solve: it spends the whole's budget, but its steps are shown in other terms, or under another stage. */
export class PartMonitor extends Monitor {
  constructor(
    private readonly whole: Monitor,
    private readonly translate: Translation,
    private readonly stage?: Stage,
  ) {
    super({}, Infinity);
  }

  override get iterationsLeft(): number {
    return this.whole.iterationsLeft;
  }

  override get needsEveryStep(): boolean {
    return this.whole.needsEveryStep;
  }

  override outOfTime(): boolean {
    return this.whole.outOfTime();
  }

  override interruption(): Interruption | undefined {
    return this.whole.interruption();
  }

  override count(stage: Stage, steps: number): void {
    super.count(this.stage ?? stage, steps);
    this.whole.count(this.stage ?? stage, steps);
  }

  override step(stage: Stage, report: () => StepReport | undefined): void {
    super.count(this.stage ?? stage, 1);
    this.whole.step(this.stage ?? stage, () => {
      const own = report();
      return own && this.translate(own);
    });
  }
}
