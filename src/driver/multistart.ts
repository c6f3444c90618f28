// The option starts. Each start has a share of the budget, and leaves what it does not spend to the others.
import type { Budget } from "../core/budget";
import { isInterruption } from "../core/budget";
import { type Random, seededRandom } from "../core/random";
import type { Result, Status } from "../core/types";
import { toList } from "../core/vectors";
import type { Estimate } from "../program/estimate";
import type { Task } from "./nonlinear/local-method";
import { toResult } from "./nonlinear/result";
import { isBetter, NonlinearSearch } from "./nonlinear/search";
import { randomStart, spreadOf } from "./nonlinear/starts";
import { Search } from "./search";
import type { Verdict } from "./verdict/nonlinear/verdict";
import { afterInterruption } from "./verdict/status";

/** Two answers are the same minimum if they agree to this share of the spread of the starts. */
const SAME_POINT = 1e-3;
/** What is left is split in so many shares at most. Among very many starts, equal ones would let none finish. */
const MOST_SHARES = 10;

/** The part of a budget for the next of the starts that are `left`, with so many more shares `kept` back. */
export const shareOfStart = (budget: Budget, left: number, kept = 0): Budget =>
  budget.share(1 / (Math.min(left, MOST_SHARES) + Math.min(kept, MOST_SHARES)));

const isCutShort = ({ status }: Verdict): boolean => isInterruption(status);

export class Multistart extends Search<"next" | Verdict> {
  readonly kind = "starts";
  override inner: NonlinearSearch | undefined = undefined;
  private readonly verdicts: Verdict[] = [];
  private leader: Verdict | undefined = undefined;
  private readonly random: Random;
  private spread: Float64Array | undefined;
  private tried = 0;

  constructor(
    budget: Budget,
    private readonly task: Task,
    private readonly start: Estimate,
    private readonly count: number,
    seed: number,
  ) {
    super(budget);
    this.random = seededRandom(seed);
  }

  /** Asking ends the search from the present start. */
  get best(): Verdict | undefined {
    const { inner, leader } = this;
    const last = inner?.conclusion();
    if (last) this.verdicts.push(last);
    if (last && (!leader || isBetter(last, leader))) this.leader = last;
    this.failure ??= inner?.failure;
    this.inner = undefined;
    return this.leader;
  }

  /** A start that has spent its share: the best, or any while none is feasible. */
  get unfinished(): Verdict | undefined {
    const { best } = this;
    if (!best || isCutShort(best)) return best;
    return best.feasible ? undefined : this.verdicts.find(isCutShort);
  }

  /** A given start without a value is the user's mistake, and ends the search. A random one is not. */
  get startsLeft(): number {
    return this.hasAnswer ? this.count - this.tried : 0;
  }

  get hasAnswer(): boolean {
    return this.best !== undefined;
  }

  begin(): Status {
    return this.next(this.start).begin(this.task.checksDerivatives);
  }

  attempt(which: "next" | Verdict): Status {
    const { task, start } = this;
    if (which === "next")
      return this.next({ x: randomStart(task.program, start.x, this.spreadOfStarts(), this.random) }).begin(false);
    // It stands only if going on from it gains nothing.
    which.status = "stalled";
    this.inner = new NonlinearSearch(this.budget, task, { x: which.outcome.x, hessian: which.outcome.hessian });
    return this.inner.begin(false);
  }

  result(): Result {
    const { best, task, tried, count } = this;
    if (!best) throw this.failure;
    const status = afterInterruption(best.status, this.budget.interruption());
    const result = toResult(task, { ...best, status });
    if (tried < count) result.message += ` Only ${tried} of the ${count} starts were tried.`;
    result.localMinima = distinctMinima(this.verdicts, this.spreadOfStarts());
    return result;
  }

  private next(start: Estimate): NonlinearSearch {
    // While the best start is unfinished, about half is kept for it. Equal shares might let none finish.
    const kept = this.leader && isCutShort(this.leader) ? this.count - 1 : 0;
    const share = shareOfStart(this.budget, this.count - this.tried++, kept);
    this.inner = new NonlinearSearch(share, this.task, start);
    return this.inner;
  }

  private spreadOfStarts(): Float64Array {
    this.spread ??= spreadOf(this.task.program, this.start.x, this.verdicts[0].outcome.x);
    return this.spread;
  }
}

function distinctMinima(verdicts: readonly Verdict[], spread: Float64Array): Result["localMinima"] {
  const minima: NonNullable<Result["localMinima"]> = [];
  const found = verdicts
    .filter(({ status }) => status === "optimal" || status === "almost-optimal")
    .map(({ outcome, f }) => ({ x: toList(outcome.x), objective: f ?? 0, count: 1 }));
  for (const minimum of found.sort((a, b) => a.objective - b.objective)) {
    const same = minima.find(({ x }) =>
      x.every((entry, i) => Math.abs(entry - minimum.x[i]) <= SAME_POINT * spread[i]),
    );
    if (same) same.count++;
    else minima.push(minimum);
  }
  return minima;
}
