import { solveQsdp } from "../../kernel/qsdp";
import type { Qsdp, QsdpPoint, QsdpSettings } from "../../kernel/qsdp-types";
import { isFiniteArray } from "../../program/differences";
import type { Equalities } from "../../reduce/local/equalities";
import type { Iterate } from "../../reduce/local/iterate";
import type { LinearisedEqualities } from "../../reduce/local/nonlinear-equalities";
import type { Context } from "../method";
import { QSDP } from "./settings";

/** The QSDP min (∇fᵀd + ½dᵀHd)/scale subject to C + DG·d ⪯ 0 and the equalities, in the linearisation's scaling. */
export class StepQsdp {
  readonly settings: QsdpSettings;
  readonly H: Float64Array;
  scale = 1;
  /** While the nonlinear equalities are elastic: the weight of their squares, and H with those squares. */
  elastic: { weight: number; H: Float64Array } | undefined;
  private readonly c: Float64Array;
  private readonly data: Qsdp;

  constructor(
    private readonly context: Context,
    private readonly iterate: Iterate,
    private readonly equalities: LinearisedEqualities | undefined,
    relativeGap: number,
  ) {
    const { budget, tolerance } = context;
    const { n, layout } = iterate.stacked;
    this.c = new Float64Array(n);
    this.H = new Float64Array(n * n);
    const constant = new Float64Array(layout.length);
    const coefficients = iterate.linear.scaled;
    this.data = { c: this.c, H: this.H, blocks: layout.blocks, constant, coefficients, equalities: null };
    this.settings = {
      feasibility: QSDP.feasibility,
      absoluteGap: Math.min(Math.max(tolerance ** 2, QSDP.leastAbsoluteGap), QSDP.mostAbsoluteGap),
      relativeGap,
      maxIterations: QSDP.mostIterations,
      onIteration: budget.needsEveryStep ? () => !budget.outOfTime() : undefined,
    };
  }

  /** The equalities that it holds exactly. */
  get held(): LinearisedEqualities | Equalities | undefined {
    return (this.elastic ? undefined : this.equalities) ?? this.iterate.linear.equalities;
  }

  /** Takes the iterate's gradient, and divides it and the H that has just been written by the largest slope per unit. */
  loadObjective(): void {
    const { c, H } = this;
    const { units, gradient, objectiveScale } = this.iterate;
    const n = c.length;
    let softest = Infinity;
    for (let i = 0; i < n; i++) softest = Math.min(softest, H[i * (n + 1)]);
    // Where the gradient vanishes, H keeps the data within the kernel's range.
    const scale = Math.max(objectiveScale, QSDP.slightCurvature * softest) || 1;
    this.scale = scale;
    for (let i = 0; i < n; i++) c[i] = (gradient[i] * units[i]) / scale;
    for (let k = 0; k < H.length; k++) H[k] /= scale;
    for (let i = 0; i < n; i++) H[i * (n + 1)] += QSDP.leastCurvature;
  }

  /** Replaces h + Dh·d = 0 by the term penalty·‖h + Dh·d‖²/(2·violation), which majorises the penalty. */
  makeElastic(penalty: number, violation: number): void {
    const scale = Math.max(this.scale, penalty);
    for (const part of [this.c, this.H]) part.set(part.map((entry) => (entry * this.scale) / scale));
    this.scale = scale;
    this.elastic = { weight: penalty / violation / scale, H: this.H.slice() };
    this.equalities?.addGaussNewton(this.elastic.H, this.elastic.weight);
  }

  /**
   * With C = `constant` + diag(shifts). With `inside`, each inequality keeps its own rounding away from zero, so that
   * the step's end tests as feasible. False if there is no solution.
   */
  solve(
    constant: Float64Array,
    shifts: Float64Array | undefined,
    inside: boolean,
    answer: QsdpPoint,
    warm: boolean,
    d: Float64Array,
    H = this.H,
  ): boolean {
    const { data, settings, context, elastic, held } = this;
    const { stacked, linear, point, units } = this.iterate;
    const { factors, rounding } = linear;
    const { rows, diagonals } = stacked.layout;
    context.budget.checkTime();
    data.H = elastic?.H ?? H;
    data.c = elastic ? this.c.slice() : this.c;
    if (elastic) this.equalities?.addGradient(data.c, elastic.weight, constant);
    linear.scaleConstant(constant, 1, data.constant);
    for (let row = 0; row < rows; row++) {
      const isRounded = inside && row < stacked.equalityRows.row && stacked.allowance[row] === 0;
      const shift = (shifts ? shifts[row] : 0) + (isRounded ? rounding[row] : -stacked.allowance[row] / 2);
      data.constant[diagonals[row]] += shift * factors[row] * factors[row];
    }
    const rank = held?.space.rank ?? 0;
    const b = held?.target(point.x, constant);
    data.equalities = held && b && rank > 0 ? { A: held.space.Q, b } : null;
    if (answer.lambda.length !== rank) answer.lambda = new Float64Array(rank);
    settings.start = warm ? "warm-else-near" : "near";
    const { status, primalError } = solveQsdp(stacked.kernel, data, settings, answer);
    context.budget.checkTime();
    if (status === "infeasible" || status === "unbounded") return false;
    if (!(primalError <= QSDP.mostPrimalError) || !isFiniteArray(answer.x) || !isFiniteArray(answer.M)) return false;
    held?.space.project(answer.x, b);
    for (let i = 0; i < d.length; i++) d[i] = units[i] * answer.x[i];
    return true;
  }
}
