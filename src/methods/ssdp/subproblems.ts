import type { Monitor } from "../../core/monitor";
import { dot, largestMagnitude } from "../../core/vectors";
import { solveQsdp } from "../../kernel/qsdp";
import type { Qsdp, QsdpPoint, QsdpSettings } from "../../kernel/qsdp-types";
import { isFiniteArray } from "../../program/differences";
import { Descent } from "./descent";
import type { Hessian } from "./hessian/hessian";
import type { Iterate } from "./iterate";
import type { Merit } from "./merit";
import type { Settings } from "./settings";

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
/** How many times the penalties may be raised before a step is taken. */
const STEERINGS = 3;
/** The curvature with which the subproblem gives multipliers alone, in objective reaches per unit². */
const SLIGHT_CURVATURE = 1e-4;
/** Always added, in the same measure, so that no step is too long for the kernel to resolve. */
const LEAST_CURVATURE = 1e-10;

/** The two QSDPs of a step: min ∇fᵀd + ½dᵀHd subject to C + DG·d ⪯ 0. They differ in C alone. */
export class Subproblems {
  /** The gradient of the merit function. */
  readonly gradient: Float64Array;
  private readonly descent: Descent;
  private readonly qsdp: Qsdp & { H: Float64Array };
  private readonly first: QsdpPoint;
  private readonly second: QsdpPoint;
  private readonly settings: QsdpSettings;
  private readonly asPrinted: boolean;
  /** What the objective of the QSDPs is divided by. */
  private scale = 1;

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly hessian: Hessian,
    private readonly monitor: Monitor,
    { asPrinted, tolerance }: Settings,
    /** Multipliers for the very first subproblem to start from. */
    private guess?: Float64Array,
  ) {
    this.asPrinted = asPrinted;
    const { program, linear } = iterate;
    const { n, layout } = program;
    this.gradient = new Float64Array(n);
    this.descent = new Descent(program);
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
      warm: false,
      onIteration: monitor.needsEveryStep ? () => !monitor.outOfTime() : undefined,
    };
  }

  /** Step 1.1. The answer holds until the next call. */
  descentDirection(): Descent {
    const { descent, settings } = this;
    for (let k = 0; k === 0 || (k <= STEERINGS && this.merit.steer(descent)); k++) {
      this.loadObjective();
      const { guess } = this;
      if (guess) this.iterate.linear.scaleMultiplier(guess, this.scale, this.first.M);
      this.guess = undefined;
      this.solveUnshifted(this.first, descent.solved || guess !== undefined, descent);
    }
    const gain = -descent.slope / this.scale;
    if (!this.asPrinted) settings.relativeGap = Math.min(Math.max(gain, TIGHTEST_GAP), LOOSEST_GAP);
    return descent;
  }

  /** The subproblem of step 1.2, with C = `constant` + diag(shifts). False if it has no solution. */
  solveShifted(constant: Float64Array, shifts: Float64Array, d: Float64Array): boolean {
    const { first, second } = this;
    second.x.set(first.x);
    second.M.set(first.M);
    if (first.lambda.length > 0) second.lambda = first.lambda.slice();
    return this.solve(constant, shifts, !this.asPrinted, second, true, d);
  }

  /**
   * The first subproblem with hardly any H. Its multipliers leave H·d₀ of the gradient unexplained, so where H is far
   * too large, these show that a point is stationary and those of step 1.1 do not.
   */
  bestMultipliers(): Descent {
    const { qsdp, iterate } = this;
    const { n } = iterate.program;
    const { H } = qsdp;
    const found = new Descent(iterate.program);
    qsdp.H = new Float64Array(n * n);
    for (let i = 0; i < n; i++) qsdp.H[i * (n + 1)] = SLIGHT_CURVATURE;
    this.solveUnshifted(this.second, false, found);
    qsdp.H = H;
    return found;
  }

  private solveUnshifted(answer: QsdpPoint, warm: boolean, descent: Descent): void {
    const { iterate, scale } = this;
    const { point, linear } = iterate;
    const { d0, multipliers } = descent;
    answer.x.fill(0);
    descent.solved =
      this.solve(point.G, undefined, !this.asPrinted, answer, warm, d0) ||
      this.solve(point.G, undefined, false, answer, false, d0);
    if (!descent.solved) for (const part of [d0, answer.M, answer.lambda]) part.fill(0);
    linear.congruence(answer.M, scale, multipliers);
    linear.equalities?.readMultipliers(answer.lambda, scale, descent.lambda, multipliers);
    this.merit.addPenalties(multipliers);
    iterate.lagrangianGradient(multipliers, descent.lagrangianGradient);
    descent.isFlat = largestMagnitude(this.gradient) === 0;
    descent.length = iterate.lengthOf(d0);
    descent.slope = dot(this.gradient, d0);
  }

  private loadObjective(): void {
    const { c, H } = this.qsdp;
    const { units } = this.iterate;
    const n = c.length;
    this.merit.gradient(this.gradient);
    // No subproblem is solved once the time is out, and making a large H safe takes as long as one of their iterations.
    if (!this.monitor.outOfTime()) this.hessian.writeScaled(H);
    let steepest = 0;
    let softest = Infinity;
    for (let i = 0; i < n; i++) {
      c[i] = this.gradient[i] * units[i];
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
    constant: Float64Array,
    shifts: Float64Array | undefined,
    inside: boolean,
    answer: QsdpPoint,
    warm: boolean,
    d: Float64Array,
  ): boolean {
    if (this.monitor.outOfTime()) return false;
    const { qsdp, settings } = this;
    const { program, linear, point, units } = this.iterate;
    const { equalities, factors, rounding } = linear;
    const { rows, diagonal } = program.layout;
    linear.scaleConstant(constant, 1, qsdp.constant);
    for (let row = 0; row < rows; row++) {
      const isRounded = inside && row < program.sides.row && program.allowed[row] === 0;
      const shift = (shifts ? shifts[row] : 0) + (isRounded ? rounding[row] : -program.allowed[row] / 2);
      qsdp.constant[diagonal[row]] += shift * factors[row] * factors[row];
    }
    const rank = equalities?.space.rank ?? 0;
    equalities?.aim(point.x, constant);
    qsdp.equalities = equalities && rank > 0 ? { A: equalities.space.Q, b: equalities.target } : null;
    if (answer.lambda.length !== rank) answer.lambda = new Float64Array(rank);
    settings.warm = warm;
    const outcome = solveQsdp(program.kernel, qsdp, settings, answer);
    const { status, primalError } = outcome;
    if (status === "infeasible" || status === "unbounded" || status === "stopped") return false;
    if (!(primalError <= MOST_PRIMAL_ERROR) || !isFiniteArray(answer.x) || !isFiniteArray(answer.M)) return false;
    equalities?.space.project(answer.x, equalities.target);
    for (let i = 0; i < d.length; i++) d[i] = units[i] * answer.x[i];
    return true;
  }
}
