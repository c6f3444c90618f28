import { norm } from "../../core/vectors";
import type { QsdpPoint } from "../../kernel/qsdp-types";
import type { Iterate } from "../../reduce/local/iterate";
import type { LinearisedEqualities } from "../../reduce/local/nonlinear-equalities";
import type { Context } from "../method";
import { Descent } from "./descent";
import type { Hessian } from "./hessian/hessian";
import type { Merit } from "./merit";
import { StepQsdp } from "./qsdp";
import { PENALTY, QSDP } from "./settings";

/** The two QSDPs of a step. They differ in the constant term of the constraints alone. */
export class Subproblems {
  readonly descent: Descent;
  private readonly qsdp: StepQsdp;
  private readonly first: QsdpPoint;
  private readonly second: QsdpPoint;
  private hasGuess: boolean;

  constructor(
    private readonly context: Context,
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly hessian: Hessian,
    private readonly asPrinted: boolean,
    /** Multipliers for the very first subproblem to start from. */
    guess?: Float64Array,
  ) {
    const { n, layout } = iterate.stacked;
    this.descent = new Descent(iterate);
    this.hasGuess = guess !== undefined;
    if (guess) this.descent.multipliers.set(guess);
    this.qsdp = new StepQsdp(context, iterate, merit.equalities, asPrinted ? QSDP.printedGap : QSDP.loosestGap);
    const lambda = new Float64Array(0);
    this.first = { x: new Float64Array(n), M: new Float64Array(layout.length), lambda };
    this.second = { x: new Float64Array(n), M: new Float64Array(layout.length), lambda };
  }

  slopeAlong(d: Float64Array): number {
    return this.merit.slopeAlong(d);
  }

  /** Step 1.1. The answer holds until the next call. */
  descentDirection(): Descent {
    const { descent, qsdp, merit, iterate, first } = this;
    const { equalities } = merit;
    if (equalities) {
      merit.linearise();
      if (!qsdp.elastic) descent.fitEqualityMultipliers(equalities);
      else merit.raise(PENALTY.margin);
    }
    qsdp.elastic = undefined;
    this.context.budget.checkTime();
    const isHeld = !equalities || equalities.violation() <= PENALTY.held;
    this.hessian.writeScaled(qsdp.H, descent.multipliers, (isHeld ? qsdp.held : iterate.linear.equalities)?.space);
    qsdp.loadObjective();
    if (this.hasGuess) iterate.linear.scaleMultiplier(descent.multipliers, qsdp.scale, first.M);
    const warm = descent.solved || this.hasGuess;
    this.hasGuess = false;
    descent.solved = equalities ? this.solveWithEqualities(equalities, warm) : this.solveFirst(warm);
    if (!descent.solved) for (const part of [descent.d0, first.M]) part.fill(0);
    this.readMultipliers(first, descent);
    descent.length = iterate.lengthOf(descent.d0);
    descent.slope = this.slopeAlong(descent.d0);
    if (!this.asPrinted)
      qsdp.settings.relativeGap = Math.min(Math.max(-descent.slope / qsdp.scale, QSDP.tightestGap), QSDP.loosestGap);
    return descent;
  }

  /** The subproblem of step 1.2, with the constant term `constant` + diag(shifts). False if it has no solution. */
  solveShifted(constant: Float64Array, shifts: Float64Array, d: Float64Array): boolean {
    const { first, second } = this;
    second.x.set(first.x);
    second.M.set(first.M);
    if (first.lambda.length > 0) second.lambda = first.lambda.slice();
    return this.qsdp.solve(constant, shifts, !this.asPrinted, second, true, d);
  }

  /**
   * Takes the multipliers of the first subproblem with hardly any H, if they leave less of the gradient. Those of step
   * 1.1 leave H·d₀, which hides stationarity where H is far too large.
   */
  improveMultipliers(descent: Descent): boolean {
    const { stacked, point } = this.iterate;
    const { n } = stacked;
    if (stacked.layout.rows === 0) return false;
    const found = new Descent(this.iterate);
    const H = new Float64Array(n * n);
    for (let i = 0; i < n; i++) H[i * (n + 1)] = QSDP.slightCurvature;
    if (!this.qsdp.solve(point.G, undefined, false, this.second, false, found.d0, H)) return false;
    this.readMultipliers(this.second, found);
    if (!(found.residual < descent.residual / 2)) return false;
    for (const part of ["multipliers", "lambda", "lagrangianGradient"] as const) descent[part].set(found[part]);
    return true;
  }

  /**
   * Newton's step on the equalities, which minimises the model of the merit function if its multipliers are below the
   * penalty. Otherwise they are elastic, and the penalty is steered as by Byrd, Nocedal and Waltz.
   */
  private solveWithEqualities(equalities: LinearisedEqualities, warm: boolean): boolean {
    const { first, merit, qsdp } = this;
    const { d0 } = this.descent;
    const violation = Math.max(equalities.violation(), equalities.noise);
    const isNewton = (): boolean => {
      if (!this.solveFirst(warm) || !equalities.isSatisfiedBy(d0)) return false;
      const multipliers = equalities.scaledMultipliers(first.lambda).map((entry) => qsdp.scale * entry);
      if (norm(multipliers) > merit.penalty && violation > PENALTY.nearlyMet) return false;
      merit.update(multipliers, d0);
      return true;
    };
    if (isNewton() || (equalities.takeAllRows() && isNewton())) return true;
    for (let k = 0; ; k++) {
      qsdp.makeElastic(merit.penalty, violation);
      if (!this.solveFirst(false)) return false;
      const isTooLow = merit.reduction(d0) < PENALTY.leastReduction * violation;
      if (!isTooLow || k === PENALTY.mostRaises || !merit.raise(PENALTY.factor)) return true;
    }
  }

  /** Rounding may leave no step that stays clear of the boundary, so then one that touches it will do. */
  private solveFirst(warm: boolean): boolean {
    const { qsdp, first, descent } = this;
    const { G } = this.iterate.point;
    first.x.fill(0);
    return (
      qsdp.solve(G, undefined, !this.asPrinted, first, warm, descent.d0) ||
      qsdp.solve(G, undefined, false, first, false, descent.d0)
    );
  }

  private readMultipliers({ M }: QsdpPoint, descent: Descent): void {
    const { iterate } = this;
    const { elastic, scale } = this.qsdp;
    const { equalities } = this.merit;
    iterate.linear.congruence(M, iterate.objectiveScale === 0 && !elastic ? 0 : scale, descent.multipliers);
    if (elastic && equalities) {
      const misses = equalities.scaled(iterate.predict(this.descent.d0));
      descent.multipliers.set(
        misses.map((miss, j) => (scale * elastic.weight * miss) / equalities.sizes[j]),
        iterate.stacked.equalityRows.offset,
      );
    }
    descent.fitEqualityMultipliers(elastic ? undefined : equalities);
  }
}
