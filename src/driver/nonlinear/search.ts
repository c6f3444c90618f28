// The attempts on a nonlinear program from one start. Each is phase one, a method and the verdict.
import type { Budget } from "../../core/budget";
import { type Random, seededRandom } from "../../core/random";
import type { Result, Status } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { type Outcome, toOutcome } from "../../methods/method";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import { phaseOne } from "../phase-one/phase-one";
import { Search } from "../search";
import { errorOf, judge, type Verdict } from "../verdict/nonlinear/verdict";
import { afterInterruption } from "../verdict/status";
import type { AttemptOptions, LocalMethod, Task } from "./local-method";
import { toResult } from "./result";

/** Objectives that agree to this share are equal; to the second figures, if that keeps the better status. */
const SAME_VALUE = 1e-7;
const NEARLY_SAME = { share: 1e-6, absolute: 1e-10 };
const SAME_VIOLATION = 1e-2;

export function isBetter(a: Verdict, b: Verdict): boolean {
  if (a.feasible !== b.feasible) return a.feasible;
  if (a.feasible) {
    const [here, there] = [a.f ?? 0, b.f ?? 0];
    const tie =
      a.status === b.status ? SAME_VALUE * Math.abs(there) : NEARLY_SAME.share * Math.abs(there) + NEARLY_SAME.absolute;
    return Math.abs(here - there) > tie ? here < there : a.status !== b.status && errorOf(a) < errorOf(b);
  }
  // A certificate says more than a somewhat lesser violation without one.
  const isProved = a.status === "infeasible";
  if (isProved === (b.status === "infeasible")) return a.violation < (1 - SAME_VIOLATION) * b.violation;
  return isProved ? SAME_VIOLATION * a.violation < b.violation : a.violation < SAME_VIOLATION * b.violation;
}

export interface NonlinearPlan {
  from: Estimate;
  /** By default, the one that suits the program. */
  method?: LocalMethod;
  options?: Partial<AttemptOptions>;
  /** It finishes what the last attempt began, and takes that one's place. */
  continues?: boolean;
}

export class NonlinearSearch extends Search<NonlinearPlan> {
  readonly kind = "nonlinear";
  readonly kernel: Kernel;
  readonly program: Program;
  readonly isConvex: boolean;
  readonly random: Random = seededRandom(1);
  /** Each is absent if the functions had no value at the start. */
  best: Verdict | undefined = undefined;
  last: Verdict | undefined = undefined;
  /** Where the best attempt began, and where the last one did, or that which it continued. */
  bestStart: Estimate;
  from: Estimate;
  /** Of the last attempt. */
  method: LocalMethod | undefined = undefined;
  options: AttemptOptions;
  /** What a continuation goes back to. */
  private before: Pick<NonlinearSearch, "best" | "bestStart" | "options"> & { iterations: number };
  private longest = 0;
  private proposals: Iterator<Float64Array> | undefined = undefined;

  constructor(
    budget: Budget,
    private readonly task: Task,
    readonly start: Estimate,
  ) {
    super(budget);
    this.kernel = task.kernel;
    this.program = task.program;
    this.isConvex = task.source.isConvex ?? false;
    this.bestStart = this.from = start;
    this.options = task.settings;
    this.before = { best: undefined, bestStart: start, options: task.settings, iterations: 0 };
  }

  override get isOver(): boolean {
    return this.task.settings.asPrinted || (super.isOver && this.hasAnswer);
  }

  get hasAnswer(): boolean {
    return this.best !== undefined;
  }

  get hasGained(): boolean {
    return this.last === this.best;
  }

  /** Whether the iterations that are left would pay for two more of the longest attempt. */
  get hasRoom(): boolean {
    return 2 * this.longest < this.budget.iterationsLeft;
  }

  get bestPoint(): Estimate {
    return { x: (this.best?.outcome ?? this.start).x };
  }

  get successor(): LocalMethod | undefined {
    return this.last?.status === "optimal"
      ? undefined
      : this.last && this.method?.successor?.(this.program, this.last.outcome.x);
  }

  otherStart(): Float64Array | undefined {
    this.proposals ??= this.task.source.otherStarts?.(this.start.x, !this.best);
    return this.proposals?.next().value;
  }

  begin(checksDerivatives = this.task.checksDerivatives): Status {
    return this.attempt({ from: this.start, options: checksDerivatives ? { checksDerivatives } : undefined });
  }

  attempt({ from, method, options, continues }: NonlinearPlan): Status {
    const { task, budget } = this;
    const base = continues ? this.before.options : task.settings;
    this.options = options ? Object.assign({}, base, options) : base;
    if (!continues) {
      this.before = {
        best: this.best,
        bestStart: this.bestStart,
        options: this.options,
        iterations: budget.iterations,
      };
      this.from = from;
    }
    const { best, bestStart, iterations } = this.before;
    this.last = undefined;
    this.method = method ?? task.source.chooseMethod(this.kernel, this.program, from, this.options);
    this.last = this.run(this.method, from, best?.feasible ? best.f : undefined);
    const hasGained = !best || isBetter(this.last, best);
    this.best = hasGained ? this.last : best;
    this.bestStart = hasGained ? this.from : bestStart;
    this.longest = Math.max(this.longest, budget.iterations - iterations);
    return this.last.status;
  }

  /** The best verdict, once the search is over. */
  conclusion(): Verdict | undefined {
    const { best } = this;
    const status = best && afterInterruption(best.status, this.budget.interruption());
    return status && status !== best.status ? { ...best, status } : best;
  }

  result(): Result {
    const verdict = this.conclusion();
    if (!verdict) throw this.failure;
    return toResult(this.task, verdict);
  }

  /** The objective that `onIteration` sees never rises, so steps above `ceiling` are not shown. */
  private run(method: LocalMethod, from: Estimate, ceiling: number | undefined): Verdict {
    const { kernel, program, options } = this;
    const budget =
      ceiling === undefined
        ? this.budget
        : this.budget.part({ translate: (step) => ((step.objective ?? Infinity) <= ceiling ? step : undefined) });
    let accepted: Verdict | undefined;
    const isOptimal = (estimate: Estimate): boolean => {
      const verdict = judge(context, program, toOutcome(estimate, "converged"));
      accepted = verdict.status === "optimal" ? verdict : undefined;
      return accepted !== undefined;
    };
    const context = { kernel, budget, tolerance: this.task.tolerance, isOptimal };
    const entered = phaseOne(context, program, from, method, options);
    const outcome: Outcome = entered.isOutside ? entered : method.run(context, program, entered, options);
    const isAccepted = outcome.x.every((entry, i) => entry === accepted?.outcome.x[i]);
    return accepted && isAccepted ? accepted : judge(context, program, outcome);
  }
}
