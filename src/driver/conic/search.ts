// The attempts on a valid, convex conic program. Each is a chain of reductions, the method, the way back and the verdict.
import { type Budget, isInterruption } from "../../core/budget";
import { asCoefficients, asRows } from "../../core/coefficients";
import type { SdpOptions } from "../../core/options";
import { pruned } from "../../core/sparse-algebra";
import type { Result, Status } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { Context } from "../../methods/method";
import type { ConicPoint, ConicProgram } from "../../program/conic";
import { presolve } from "../../reduce/conic/presolve";
import { equalitiesAlone } from "../../reduce/conic/relaxation";
import { shapeOf } from "../../reduce/conic/work";
import { withConicMargin } from "../../reduce/margin";
import { Chain, type ConicChain } from "../../reduce/reduction";
import { Search } from "../search";
import { judge, OPTIMAL_ERROR, type Verdict } from "../verdict/conic/verdict";
import { attempt, type ConicPlan } from "./attempt";
import { readWarmStart, toResult } from "./result";

const DEFAULT_MAX_ITERATIONS = 200;
/** A chain is not tried if an iteration takes more operations than this, and so many times those of the first attempt. */
const AFFORDABLE = { work: 1e10, growth: 30 };

/** The chains that a later attempt may take in place of the first. */
const CHAINS = {
  "no objective": (kernel, program) =>
    presolve(kernel, { ...program, c: new Float64Array(program.c.length), H: null, offset: 0 }),
  "every face": (kernel, program) => presolve(kernel, program, "all"),
  "no face": (kernel, program) => presolve(kernel, program, "none"),
  "as written": (_, program) => new Chain(program),
  "equalities alone": (_, program) => new Chain<ConicProgram, ConicPoint>(program).with(equalitiesAlone),
} satisfies Record<string, (kernel: Kernel, program: ConicProgram) => ConicChain>;

function withoutStoredZeros(program: ConicProgram): ConicProgram {
  const { H, constant, coefficients, equalities } = program;
  return {
    ...program,
    H: H && pruned(H),
    coefficients: asCoefficients(pruned(asRows(coefficients, constant.length))),
    equalities: equalities && { A: pruned(equalities.A), b: equalities.b },
  };
}

const isProof = ({ status }: Verdict): boolean => status === "infeasible" || status === "unbounded";

function isBetter(next: Verdict, best: Verdict): boolean {
  if (best.isOptimalOnFace && (next.status === "stalled" || !next.feasible)) return false;
  if (isProof(next) || next.ray || (next.isOptimalOnFace && !best.isOptimalOnFace)) return true;
  return next.errors.worst < best.errors.worst;
}

export class ConicSearch extends Search<ConicPlan> {
  readonly kind = "conic";
  readonly program: ConicProgram;
  /** That of the first attempt. */
  readonly chain: ConicChain;
  last: Verdict | undefined = undefined;
  /** Of the last attempt: its plan, and the method's own error if it stalled short of the tolerance, or else 0. */
  plan: ConicPlan;
  stalledAt = 0;
  private best: Verdict | undefined = undefined;
  private readonly context: Context;

  constructor(kernel: Kernel, given: ConicProgram, options: SdpOptions, whole: Budget) {
    super(whole.part({ steps: options.maxIterations ?? DEFAULT_MAX_ITERATIONS }));
    const { tolerance = OPTIMAL_ERROR, margin = 0, warmStart } = options;
    this.context = { kernel, budget: this.budget, tolerance };
    this.program = withoutStoredZeros(margin > 0 ? withConicMargin(given, margin).program : given);
    const warm = warmStart && readWarmStart(this.program, warmStart);
    this.chain = presolve(kernel, this.program);
    this.plan = { chain: this.chain, warm };
  }

  override get name(): string {
    return this.chain.count("dual") > 0 ? "dual form" : "interior-point";
  }

  override get isOver(): boolean {
    const { best } = this;
    return !best || isProof(best) || best.errors.worst <= this.context.tolerance || super.isOver;
  }

  get hasAnswer(): boolean {
    return this.best !== undefined;
  }

  /** Proven by the last attempt, though its x need not be feasible. */
  get ray(): Float64Array | undefined {
    return this.last?.ray;
  }

  /** Off the face, a slight violation can buy a much lower objective. So an x that was solved there is kept. */
  get solvedOnFace(): Float64Array | undefined {
    return this.best?.isOptimalOnFace ? this.best.point.x : undefined;
  }

  /** Nothing if the chain costs too much, or if the search for every face finds no new one. */
  planFor(route: keyof typeof CHAINS, known?: Pick<ConicPlan, "ray" | "x">): ConicPlan | undefined {
    const chain: ConicChain = CHAINS[route](this.context.kernel, this.program);
    if (route === "every face" && chain.count("face") <= this.chain.count("face")) return undefined;
    const limit = Math.max(AFFORDABLE.work, AFFORDABLE.growth * shapeOf(this.chain.program).work);
    return shapeOf(chain.program).work <= limit ? { chain, ...known } : undefined;
  }

  begin(): Status {
    return this.attempt(this.plan);
  }

  attempt(plan: ConicPlan): Status {
    const { context, program, best } = this;
    const { chain } = plan;
    if (chain.steps.length > 0)
      this.budget.note(`Presolve (${chain.name}): ${program.c.length} variables become ${chain.program.c.length}`);
    this.plan = plan;
    this.stalledAt = 0;
    const finding = attempt(context, program, plan);
    const { reason, error = 0 } = finding;
    if (reason === "no-step" && error > context.tolerance) this.stalledAt = error;
    this.last = judge(context, program, finding);
    if (!best || isBetter(this.last, best)) this.best = this.last;
    // A search that was cut short has not stalled.
    else if (best.status === "stalled" && isInterruption(reason))
      this.best = judge(context, program, { ...best, reason });
    return this.last.status;
  }

  result(): Result {
    if (!this.best) throw this.failure;
    return toResult(this.context.kernel, this.program, this.best);
  }
}
