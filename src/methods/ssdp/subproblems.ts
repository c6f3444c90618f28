import { largestMagnitude, norm } from "../../core/vectors";
import type { Qsdp, QsdpPoint, QsdpSettings } from "../../kernel/qsdp-types";
import { isFiniteArray } from "../../program/differences";
import type { Equalities } from "../../reduce/local/equalities";
import type { Iterate } from "../../reduce/local/iterate";
import type { Context } from "../method";
import { Descent } from "./descent";
import { solveSubproblem } from "./factored-subproblem";
import type { Hessian } from "./hessian/hessian";
import { LinearisedEqualities } from "./linearised-equalities";
import type { Merit } from "./merit";

/** The kernel's tolerances. Data are of size 1, so the absolute ones are near rounding. */
const FEASIBILITY = 1e-11;
const LEAST_ABSOLUTE_GAP = 1e-14;
const MOST_ABSOLUTE_GAP = 1e-12;
/** The gap, as a share of the predicted decrease, follows that decrease down between these. */
const LOOSEST_GAP = 1e-3;
const TIGHTEST_GAP = 1e-5;
const PRINTED_GAP = 1e-10;
const MOST_ITERATIONS = 60;
/** An answer that misses the constraints by more than this many tolerances is none. */
const MOST_PRIMAL_ERROR = 1e4;
/** The curvature with which the subproblem gives multipliers alone, in objective scales per unit². */
const SLIGHT_CURVATURE = 1e-4;
/** Always added, in the same measure, so that no step is too long for the kernel to resolve. */
const LEAST_CURVATURE = 1e-10;

/** Below this violation, curvature across the equalities does not shorten a step. */
const HELD = 1e-2;
/** Below this one, Newton's step is taken on them whatever its multipliers. */
const NEARLY_MET = 1e-4;
/** The penalty is raised, up to so many times, while the step removes less than this share of the violation. */
const STEERING = { most: 3, share: 0.1 };

/** The two QSDPs of a step: min ∇fᵀd + ½dᵀHd subject to C + DG·d ⪯ 0 and the equalities. They differ in C alone. */
export class Subproblems {
  readonly descent: Descent;
  /** Absent without nonlinear equalities. */
  private readonly equalities: LinearisedEqualities | undefined;
  private readonly qsdp: Qsdp & { H: Float64Array };
  private readonly first: QsdpPoint;
  private readonly second: QsdpPoint;
  private readonly settings: QsdpSettings;
  /** What the objective of the QSDPs is divided by. */
  private scale = 1;
  /** While the nonlinear equalities are elastic: the weight of their squares, and the QSDP that has them. */
  private elastic: { weight: number; qsdp: Qsdp } | undefined;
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
    const { budget, tolerance } = context;
    const { stacked, linear } = iterate;
    const { n, layout } = stacked;
    this.descent = new Descent(stacked);
    this.hasGuess = guess !== undefined;
    if (guess) this.descent.multipliers.set(guess);
    this.equalities = merit.hasPenalty ? new LinearisedEqualities(iterate, merit) : undefined;
    this.qsdp = {
      c: new Float64Array(n),
      H: new Float64Array(n * n),
      blocks: layout.blocks,
      constant: new Float64Array(layout.length),
      coefficients: linear.scaled,
      equalities: null,
    };
    const lambda = new Float64Array(0);
    this.first = { x: new Float64Array(n), M: new Float64Array(layout.length), lambda };
    this.second = { x: new Float64Array(n), M: new Float64Array(layout.length), lambda };
    this.settings = {
      feasibility: FEASIBILITY,
      absoluteGap: Math.min(Math.max(tolerance ** 2, LEAST_ABSOLUTE_GAP), MOST_ABSOLUTE_GAP),
      relativeGap: asPrinted ? PRINTED_GAP : LOOSEST_GAP,
      maxIterations: MOST_ITERATIONS,
      onIteration: budget.needsEveryStep ? () => !budget.outOfTime() : undefined,
    };
  }

  /** The equalities that the QSDPs hold exactly. */
  private get held(): LinearisedEqualities | Equalities | undefined {
    return (this.elastic ? undefined : this.equalities) ?? this.iterate.linear.equalities;
  }

  slopeAlong(d: Float64Array): number {
    return this.merit.slopeAlong(d);
  }

  /** Step 1.1. The answer holds until the next call. */
  descentDirection(): Descent {
    const { descent, settings, equalities, iterate, first } = this;
    if (equalities) {
      equalities.linearise();
      if (!this.elastic) this.fitEqualityMultipliers(descent);
      else this.merit.raise(false);
    }
    this.elastic = undefined;
    this.loadObjective();
    if (this.hasGuess) iterate.linear.scaleMultiplier(descent.multipliers, this.scale, first.M);
    const warm = descent.solved || this.hasGuess;
    this.hasGuess = false;
    descent.solved = equalities ? this.solveWithEqualities(equalities, warm) : this.solveFirst(first, warm, descent.d0);
    if (!descent.solved) for (const part of [descent.d0, first.M]) part.fill(0);
    this.readMultipliers(first, descent);
    descent.length = iterate.lengthOf(descent.d0);
    descent.slope = this.slopeAlong(descent.d0);
    if (!this.asPrinted)
      settings.relativeGap = Math.min(Math.max(-descent.slope / this.scale, TIGHTEST_GAP), LOOSEST_GAP);
    return descent;
  }

  /** The subproblem of step 1.2, with C = `constant` + diag(shifts). False if it has no solution. */
  solveShifted(constant: Float64Array, shifts: Float64Array, d: Float64Array): boolean {
    const { first, second } = this;
    second.x.set(first.x);
    second.M.set(first.M);
    if (first.lambda.length > 0) second.lambda = first.lambda.slice();
    return this.solve(this.qsdp, constant, shifts, !this.asPrinted, second, true, d);
  }

  /**
   * Takes the multipliers of the first subproblem with hardly any H, if they leave less of the gradient. Those of step
   * 1.1 leave H·d₀, which hides stationarity where H is far too large.
   */
  improveMultipliers(descent: Descent): boolean {
    const { stacked, point } = this.iterate;
    const { n } = stacked;
    const found = new Descent(stacked);
    const H = new Float64Array(n * n);
    for (let i = 0; i < n; i++) H[i * (n + 1)] = SLIGHT_CURVATURE;
    if (
      stacked.layout.rows === 0 ||
      !this.solve({ ...this.qsdp, H }, point.G, undefined, false, this.second, false, found.d0)
    )
      return false;
    this.readMultipliers(this.second, found);
    if (!(found.residual < descent.residual / 2)) return false;
    for (const part of ["multipliers", "lambda", "lagrangianGradient"] as const) descent[part].set(found[part]);
    return true;
  }

  /**
   * Newton's step on the equalities, which minimises the model of the merit function if its multipliers are below the
   * penalty. Otherwise they are elastic: c·‖h + Dh·d‖ is bounded by a square that touches it at d = 0.
   */
  private solveWithEqualities(equalities: LinearisedEqualities, warm: boolean): boolean {
    const { first, merit, qsdp, iterate } = this;
    const { d0 } = this.descent;
    const violation = Math.max(merit.violation(iterate.point.G), merit.noise);
    const isNewton = (): boolean => {
      if (!this.solveFirst(first, warm, d0) || !equalities.isServedBy(d0)) return false;
      const multipliers = equalities.scaledMultipliers(first.lambda).map((entry) => this.scale * entry);
      if (norm(multipliers) > merit.penalty && violation > NEARLY_MET) return false;
      merit.follow(multipliers, d0);
      return true;
    };
    if (isNewton() || (equalities.takeAllRows() && isNewton())) return true;
    for (let k = 0; ; k++) {
      const scale = Math.max(this.scale, merit.penalty);
      for (const part of [qsdp.c, qsdp.H]) part.set(part.map((entry) => (entry * this.scale) / scale));
      this.scale = scale;
      const [weight, H] = [merit.penalty / violation / scale, qsdp.H.slice()];
      equalities.addGaussNewton(H, weight);
      this.elastic = { weight, qsdp: { ...qsdp, H } };
      if (!this.solveFirst(first, false, d0)) return false;
      const isLagging = merit.reduction(d0) < STEERING.share * violation;
      if (!isLagging || k === STEERING.most || !merit.raise(true)) return true;
    }
  }

  /** Rounding may leave no step that stays clear of the boundary, so then one that touches it will do. */
  private solveFirst(answer: QsdpPoint, warm: boolean, d: Float64Array): boolean {
    const { G } = this.iterate.point;
    answer.x.fill(0);
    return (
      this.solve(this.qsdp, G, undefined, !this.asPrinted, answer, warm, d) ||
      this.solve(this.qsdp, G, undefined, false, answer, false, d)
    );
  }

  private readMultipliers({ M }: QsdpPoint, descent: Descent): void {
    const { iterate, elastic, merit, scale } = this;
    iterate.linear.congruence(M, iterate.objectiveScale === 0 && !elastic ? 0 : scale, descent.multipliers);
    if (elastic) {
      const misses = merit.scaled(merit.predict(this.descent.d0));
      descent.multipliers.set(
        misses.map((miss, j) => (scale * elastic.weight * miss) / merit.sizes[j]),
        iterate.stacked.equalityRows.offset,
      );
    }
    this.fitEqualityMultipliers(descent);
  }

  /** Those of the equalities are of least squares, which keeps them small where the rows are dependent. */
  private fitEqualityMultipliers(descent: Descent): void {
    const { iterate } = this;
    const space = this.held?.space;
    const equalities = this.elastic ? undefined : this.equalities;
    const { stacked, units, linear } = iterate;
    const { multipliers, lambda, lagrangianGradient } = descent;
    if (equalities) multipliers.fill(0, stacked.equalityRows.offset, stacked.boundRows.offset);
    iterate.lagrangianGradient(multipliers, lagrangianGradient);
    if (!space) {
      descent.residual = 0;
      for (let i = 0; i < units.length; i++)
        descent.residual = Math.max(descent.residual, Math.abs(lagrangianGradient[i]) * units[i]);
      return;
    }
    const scaled = lagrangianGradient.map((slope, i) => slope * units[i]);
    const reduced = space.leastSquares(scaled);
    const ofLinear = equalities?.readMultipliers(reduced, multipliers) ?? reduced;
    linear.equalities?.readMultipliers(ofLinear, lambda, multipliers);
    space.project(scaled);
    descent.residual = largestMagnitude(scaled);
    iterate.lagrangianGradient(multipliers, lagrangianGradient);
  }

  private loadObjective(): void {
    const { c, H } = this.qsdp;
    const { units, gradient, point, linear } = this.iterate;
    const n = c.length;
    this.context.budget.checkTime();
    const isHeld = !this.equalities || this.merit.violation(point.G) <= HELD;
    this.hessian.writeScaled(H, this.descent.multipliers, (isHeld ? this.held : linear.equalities)?.space);
    let steepest = 0;
    let softest = Infinity;
    for (let i = 0; i < n; i++) {
      c[i] = gradient[i] * units[i];
      steepest = Math.max(steepest, Math.abs(c[i]));
      softest = Math.min(softest, H[i * (n + 1)]);
    }
    // Where the gradient vanishes, H keeps the data within the kernel's range.
    const scale = Math.max(steepest, SLIGHT_CURVATURE * softest) || 1;
    this.scale = scale;
    for (let i = 0; i < n; i++) c[i] /= scale;
    for (let k = 0; k < H.length; k++) H[k] /= scale;
    for (let i = 0; i < n; i++) H[i * (n + 1)] += LEAST_CURVATURE;
  }

  /** With `inside`, each inequality keeps its own rounding away from zero, so that the step's end tests as feasible. */
  private solve(
    given: Qsdp,
    constant: Float64Array,
    shifts: Float64Array | undefined,
    inside: boolean,
    answer: QsdpPoint,
    warm: boolean,
    d: Float64Array,
  ): boolean {
    const { settings, context, elastic, held: equalities } = this;
    const qsdp = elastic ? { ...elastic.qsdp, c: given.c.slice() } : given;
    if (elastic) this.equalities?.addGradient(qsdp.c, elastic.weight, constant);
    const { stacked, linear, point, units } = this.iterate;
    const { factors, rounding } = linear;
    const { rows, diagonals } = stacked.layout;
    context.budget.checkTime();
    linear.scaleConstant(constant, 1, qsdp.constant);
    for (let row = 0; row < rows; row++) {
      const isRounded = inside && row < stacked.equalityRows.row && stacked.allowance[row] === 0;
      const shift = (shifts ? shifts[row] : 0) + (isRounded ? rounding[row] : -stacked.allowance[row] / 2);
      qsdp.constant[diagonals[row]] += shift * factors[row] * factors[row];
    }
    const rank = equalities?.space.rank ?? 0;
    const b = equalities?.target(point.x, constant);
    qsdp.equalities = equalities && b && rank > 0 ? { A: equalities.space.Q, b } : null;
    if (answer.lambda.length !== rank) answer.lambda = new Float64Array(rank);
    settings.start = warm ? "warm-else-near" : "near";
    const { status, primalError } = solveSubproblem(this.iterate, qsdp, settings, answer);
    context.budget.checkTime();
    if (status === "infeasible" || status === "unbounded") return false;
    if (!(primalError <= MOST_PRIMAL_ERROR) || !isFiniteArray(answer.x) || !isFiniteArray(answer.M)) return false;
    equalities?.space.project(answer.x, b);
    for (let i = 0; i < d.length; i++) d[i] = units[i] * answer.x[i];
    return true;
  }
}
