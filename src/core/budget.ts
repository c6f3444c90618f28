import { IterationTable } from "./iteration-table";
import type { SdpOptions } from "./options";
import type { IterationInfo, Result, Stage } from "./types";

export type Interruption = "iteration-limit" | "time-limit" | "stopped";

/** The start of the message of an interrupted solve. */
export const INTERRUPTIONS: Record<Interruption, string> = {
  "iteration-limit": "The iteration limit was reached",
  "time-limit": "The time limit was reached",
  stopped: "onIteration stopped the solve",
};

export const isInterruption = (reason: string): reason is Interruption => reason in INTERRUPTIONS;

/** What a method says of one step. The budget adds the count and the stage. */
export type StepReport = Omit<IterationInfo, "iteration" | "stage">;

/** The part of a step that belongs to the first n variables. */
export const truncatedStep = (report: StepReport, n: number): StepReport => ({
  ...report,
  x: report.x.slice(0, n),
  d0: report.d0.slice(0, n),
  d: report.d.slice(0, n),
});

const OUT_OF_TIME = Symbol("out of time");

export function untilOutOfTime<T>(work: () => T): T | "time-limit" {
  try {
    return work();
  } catch (error) {
    if (error === OUT_OF_TIME) return "time-limit";
    throw error;
  }
}

export interface BudgetTerms {
  steps?: number;
  seconds?: number;
  /** The stage that its steps count under, in place of their own. */
  stage?: Stage;
  /** Puts a step in the terms of the whole, or hides it by returning nothing. */
  translate?(report: StepReport): StepReport | undefined;
  /** Is shown each step, and ends this budget by returning `false`. */
  watch?(info: IterationInfo): unknown;
  print?(line: string): void;
}

/** The steps and the time that a solve may spend, and who sees them spent. A part spends the whole's, within limits of its own. */
export class Budget {
  iterations = 0;
  readonly stages: Result["stages"] = {};
  private readonly steps: number;
  private readonly deadline: number;
  private readonly isWatched: boolean;
  private readonly stage: Stage | undefined;
  private isStopped = false;

  /** Its clock starts now. */
  constructor(
    private readonly terms: BudgetTerms,
    private readonly whole?: Budget,
  ) {
    const { steps = Infinity, seconds = Infinity, stage, watch } = terms;
    this.steps = steps;
    this.stage = stage;
    this.deadline = Math.min(
      seconds < Infinity ? performance.now() + 1000 * seconds : Infinity,
      whole?.deadline ?? Infinity,
    );
    this.isWatched = watch !== undefined || whole?.isWatched === true;
  }

  part(terms: BudgetTerms): Budget {
    return new Budget(terms, this);
  }

  /** A part with this share of the steps and of the time that are left. */
  share(fraction: number): Budget {
    const seconds = (fraction * (this.deadline - performance.now())) / 1000;
    return this.part({ steps: Math.ceil(fraction * this.iterationsLeft), seconds });
  }

  get iterationsLeft(): number {
    return Math.min(this.steps - this.iterations, this.whole?.iterationsLeft ?? Infinity);
  }

  /** Whether someone watches the steps, or the clock does. If not, a method may `count` them at its end. */
  get needsEveryStep(): boolean {
    return this.isWatched || this.deadline < Infinity;
  }

  /** A long subproblem asks this between its own iterations. */
  outOfTime(): boolean {
    return this.deadline < Infinity && performance.now() >= this.deadline;
  }

  /** Throws if the time is out, so that no long evaluation begins. `untilOutOfTime` catches it. */
  checkTime(): void {
    if (this.outOfTime()) throw OUT_OF_TIME;
  }

  /** Why no further step may be taken, if so. */
  interruption(): Interruption | undefined {
    if (this.wasStopped()) return "stopped";
    if (this.iterationsLeft <= 0) return "iteration-limit";
    return this.outOfTime() ? "time-limit" : undefined;
  }

  /** A line between the steps, for `verbose`. */
  note(line: string): void {
    this.terms.print?.(line);
    this.whole?.note(line);
  }

  /** Counts steps that nobody watched. */
  count(own: Stage, steps: number): void {
    const stage = this.stage ?? own;
    this.iterations += steps;
    this.stages[stage] = (this.stages[stage] ?? 0) + steps;
    this.whole?.count(stage, steps);
  }

  /** Counts a step. `report` is called only if someone is watching, and may hide the step. */
  step(stage: Stage, report: () => StepReport | undefined): void {
    this.count(stage, 1);
    if (this.isWatched) this.show(stage, report());
  }

  private show(own: Stage, report: StepReport | undefined): void {
    const { translate, watch } = this.terms;
    const shown = report && this.isWatched && (translate ? translate(report) : report);
    if (!shown) return;
    const stage = this.stage ?? own;
    if (watch?.({ iteration: this.iterations, stage, ...shown }) === false) this.isStopped = true;
    this.whole?.show(stage, shown);
  }

  private wasStopped(): boolean {
    return this.isStopped || this.whole?.wasStopped() === true;
  }
}

/** The budget of a whole solve. Make it before any set-up, which its clock must cover. */
export function budgetOf({ maxIterations, timeLimit, onIteration, verbose }: SdpOptions): Budget {
  if (!verbose) return new Budget({ steps: maxIterations, seconds: timeLimit, watch: onIteration });
  const table = new IterationTable(verbose === true ? console.log : verbose);
  const watch = (info: IterationInfo): unknown => {
    table.add(info);
    return onIteration?.(info);
  };
  return new Budget({ steps: maxIterations, seconds: timeLimit, watch, print: (line) => table.print(line) });
}
