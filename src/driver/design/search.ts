// The attempts at a design: starts, each stabilised and descended roughly, and then refinements of the best.
import type { Budget, Interruption } from "../../core/budget";
import type { Status } from "../../core/types";
import type { Context } from "../../methods/method";
import { extended } from "../../reduce/nonlinear/relaxation";
import { shareOfStart } from "../multistart";
import { stabilise } from "../phase-one/stabilise";
import { Search } from "../search";
import { descend, isMuchLower, isMuchSmaller, smallerGain } from "./descent";
import type { Design, DesignProblem } from "./problem";
import { DEFAULT_TOLERANCE, DESCENTS, PREFERENCE, REFINING, type Run, SHARES, STABILISING_STEPS } from "./settings";
import { StoppingRule } from "./stopping";

export type DesignPlan =
  /** Without `runs` the start is independent of the best gain, and takes the next of `DESCENTS`. */
  | { start: Float64Array; runs?: readonly Run[] }
  | { refine: Design; runs: readonly Run[] }
  | { shrink: Design }
  | { resume: Design };

const rank = ({ cost, status }: Design): number =>
  cost - ((status && PREFERENCE[status]) ?? 0) * DEFAULT_TOLERANCE * Math.abs(cost);

export class DesignSearch extends Search<DesignPlan> {
  readonly kind = "design";
  /** Best first. */
  readonly designs: Design[] = [];
  readonly stopping: StoppingRule;
  phase: "stabilising" | "optimising" | "refining" = "stabilising";
  tried = 0;
  /** The design that the last refinement began with, and its end. */
  refined: { from: Design; to: Design | undefined } | undefined = undefined;
  /** A much smaller gain than the best, whose norm is nearly as low. */
  smaller: Design | undefined = undefined;
  /** The first limit that held the search up; and the first that ended one start's share. */
  limit: Interruption | undefined = undefined;
  limitOfStart: Interruption | undefined = undefined;
  /** The cost of the user's own gain, which the result does not exceed. */
  private ceiling = Infinity;
  private moreStarts: Budget | undefined = undefined;

  /** Without a `count` of starts, the stopping rule decides. */
  constructor(
    whole: Budget,
    readonly problem: DesignProblem,
    private readonly count: number | undefined,
    private readonly tolerance = DEFAULT_TOLERANCE,
  ) {
    super(whole.share(SHARES.search));
    this.stopping = new StoppingRule(problem.states, !!problem.bilinear);
  }

  get best(): Design | undefined {
    return this.designs[0];
  }

  override get isOver(): boolean {
    return !!this.failure || this.designs[0]?.cost < this.problem.floor || this.isSpent(this.budget);
  }

  get wantsStart(): boolean {
    const { count, moreStarts } = this;
    if (this.phase === "refining" || this.problem.program.lower.length === 1) return false;
    const isEnough = count ? this.tried >= count : this.stopping.isMet(this.budget.iterations);
    return !isEnough && !(moreStarts && this.isSpent(moreStarts));
  }

  /** Whether the last refinement lowered the cost by a share that is worth another. */
  get hasGained(): boolean {
    return !!this.refined?.to && isMuchLower(this.refined.to.cost, this.refined.from);
  }

  begin(): Status {
    return this.isOver ? "stalled" : this.attempt({ start: this.problem.starts.first() });
  }

  attempt(plan: DesignPlan): Status {
    const { budget, problem } = this;
    if ("start" in plan) return this.keep(this.fromStart(plan.start, plan.runs));
    this.phase = "refining";
    if ("shrink" in plan) {
      this.smaller = smallerGain(budget, problem, plan.shrink, this.ceiling);
      return this.keep(undefined);
    }
    if ("resume" in plan) {
      const [best] = this.designs;
      const { x } = plan.resume;
      const found = descend(this.context(budget), problem, { x }, [REFINING.finish], best);
      if (found?.status !== "optimal" || rank(found) > best.cost || isMuchSmaller(x, found.x)) return "stalled";
      this.designs.unshift(found);
      this.smaller = undefined;
      return found.status;
    }
    const { refine: from, runs } = plan;
    this.refined = { from, to: descend(this.context(budget), problem, from, runs, from) };
    return this.keep(this.refined.to);
  }

  private context(budget: Budget): Context {
    return { kernel: this.problem.kernel, budget, tolerance: this.tolerance };
  }

  private isSpent(budget: Budget): boolean {
    const limit = budget.interruption();
    this.limit ??= limit;
    return limit !== undefined;
  }

  /** The table needs no status of a rough descent, so none is computed. */
  private keep(design: Design | undefined): Status {
    if (design) this.designs.push(design);
    this.designs.sort((a, b) => rank(a) - rank(b));
    return design?.status ?? "stalled";
  }

  private fromStart(start: Float64Array, given: readonly Run[] | undefined): Design | undefined {
    const { problem, stopping, count } = this;
    const { program, bilinear, starts } = problem;
    if (this.best) this.moreStarts ??= this.budget.share(SHARES.moreStarts);
    const available = this.moreStarts ?? this.budget;
    const budget = count ? shareOfStart(available, count - this.tried) : available;
    this.tried++;
    this.phase = "stabilising";
    const { x, reason } = stabilise(this.context(budget.part({ steps: STABILISING_STEPS })), program, { x: start });
    this.phase = "optimising";
    const isStable = reason === "converged";
    if (isStable && this.tried === 1 && starts.isGiven) {
      // A regularised or a smoothed descent may end above its start.
      const cost = problem.costAt(x);
      const own = extended(x.subarray(0, -1), cost);
      this.ceiling = cost;
      if (cost < Infinity) this.keep({ x: own, cost, reason, trail: [own] });
    }
    const turns = !bilinear ? DESCENTS.large : starts.isGiven ? DESCENTS.smallFromGiven : DESCENTS.small;
    const runs = given ?? turns[stopping.independent % turns.length];
    const found = isStable ? descend(this.context(budget), problem, { x }, runs) : undefined;
    stopping.add(found?.cost ?? Infinity, !given, found?.reason !== "iteration-limit", !runs[0].isBilinear);
    this.limitOfStart ??= budget.interruption();
    this.isSpent(available);
    return found;
  }
}
