// The attempts at a design: starts, each stabilised and descended roughly, and then refinements of the best.
import type { Budget, Interruption } from "../../core/budget";
import type { Status } from "../../core/types";
import type { Context } from "../../methods/method";
import { extended } from "../../reduce/nonlinear/relaxation";
import { shareOfStart } from "../multistart";
import { ontoEqualities, stabilise } from "../phase-one/stabilise";
import { Search } from "../search";
import { statusOf } from "../verdict/status";
import { descend, isMuchSmaller, smallerGain } from "./descent";
import type { Design, DesignProblem } from "./problem";
import { DEFAULT_TOLERANCE, DESCENTS, PREFERENCE, REFINING, type Run, SHARES, STABILISING_STEPS } from "./settings";
import { isClearlyLower, StoppingRule } from "./stopping";

/** A start without `runs` is independent of the best gain, and takes the next of `DESCENTS`. Runs alone refine the best design. */
export type DesignPlan =
  { start: Float64Array; runs?: readonly Run[] } | { runs: readonly Run[] } | "smaller gain" | "smaller optimum";

/** Which gain is returned: the best, a much smaller one that is nearly as good, or another, since those have no proof. */
export type Choice = "best" | "smaller" | "other";

type Phase = "stabilising" | "optimising" | "refining";

const rank = ({ cost, status }: Design): number =>
  cost - ((status && PREFERENCE[status]) ?? 0) * DEFAULT_TOLERANCE * Math.abs(cost);

export class DesignSearch<Problem extends DesignProblem = DesignProblem> extends Search<DesignPlan> {
  readonly kind = "design";
  /** Best first. */
  readonly designs: Design[] = [];
  private readonly stopping: StoppingRule;
  private phase: Phase = "stabilising";
  tried = 0;
  /** Whether the last refinement lowered the cost by a share that is worth another. */
  hasGained = false;
  /** A much smaller gain than the best, whose norm is nearly as low. */
  smaller: Design | undefined = undefined;
  /** The first limit that held the search up; and the first that ended one start's share. */
  private limit: Interruption | undefined = undefined;
  private limitOfStart: Interruption | undefined = undefined;
  /** The cost of the user's own gain, which the result does not exceed. */
  private ceiling = Infinity;
  private moreStarts: Budget | undefined = undefined;

  /** Without a `count` of starts, the stopping rule decides. */
  constructor(
    whole: Budget,
    readonly problem: Problem,
    private readonly count: number | undefined,
    private readonly tolerance = DEFAULT_TOLERANCE,
  ) {
    super(whole.share(SHARES.search));
    this.stopping = new StoppingRule(problem.states, !!problem.bilinear);
  }

  get best(): Design | undefined {
    return this.designs[0];
  }

  get progress(): { start: number; phase: Phase; best: number | null; iterations: number } {
    const { tried, phase, best, budget, problem } = this;
    const value = best ? Math.abs(best.cost) * problem.balancing.costUnit : null;
    return { start: tried, phase, best: value, iterations: budget.iterations };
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

  /** Whether no gain within the bounds meets the equalities. If they are not linear, only a search can tell. */
  get isEmpty(): boolean {
    const { kernel, program, equalities } = this.problem;
    const zero = new Float64Array(program.lower.length);
    return equalities === "linear" ? !ontoEqualities(kernel, program, zero) : equalities === "contradictory";
  }

  begin(): Status {
    return this.isOver ? "stalled" : this.attempt({ start: this.problem.starts.first() });
  }

  attempt(plan: DesignPlan): Status {
    if (typeof plan === "object" && "start" in plan) return this.keep(this.fromStart(plan.start, plan.runs));
    const [context, [best]] = [this.context(this.budget), this.designs];
    this.phase = "refining";
    if (plan === "smaller gain") {
      this.smaller = smallerGain(context, this.problem.program, best, this.ceiling);
      return "stalled";
    }
    if (plan === "smaller optimum") {
      const { x } = this.smaller ?? best;
      const found = descend(context, this.problem, { x }, [REFINING.finish], best);
      if (found?.status !== "optimal" || rank(found) > best.cost || isMuchSmaller(x, found.x)) return "stalled";
      this.designs.unshift(found);
      this.smaller = undefined;
      return found.status;
    }
    const found = descend(context, this.problem, best, plan.runs, best);
    this.hasGained = !!found && isClearlyLower(found.cost, best.cost, REFINING.worthwhile);
    return this.keep(found);
  }

  /** Of the whole search. Without a `choice`, no gain has been proved. */
  status(choice: Choice | undefined): Status {
    const { problem, best } = this;
    const isAtFloor = !!choice && !!best && best.cost < problem.floor;
    const isZero = isAtFloor && choice === "best";
    const interruption = isZero ? undefined : (this.limit ?? (choice ? undefined : this.limitOfStart));
    return statusOf({
      isOptimal: !interruption && !isZero && choice === "best" && best?.status === "optimal",
      isInfeasible: !interruption && !choice,
      isUnbounded: isAtFloor && problem.isDecay && !problem.program.norms?.[0].isDiscrete,
      isAlmostOptimal: isZero || (choice !== "other" && !!best?.status?.endsWith("optimal")),
      interruption,
    });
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
    const hasConverged = found?.reason !== "iteration-limit";
    stopping.add(found?.cost ?? Infinity, !given, hasConverged, !runs[0].isBilinear);
    this.limitOfStart ??= budget.interruption();
    this.isSpent(available);
    return found;
  }
}
