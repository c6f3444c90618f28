import { addCombination } from "../core/coefficients";
import type { Monitor } from "../core/monitor";
import { dot } from "../core/vectors";
import { solveQsdp } from "../kernel/qsdp";
import type { Qsdp, QsdpPoint, QsdpSettings } from "../kernel/qsdp-types";
import { isFiniteArray } from "../problem/differences";
import { countEqualities } from "./equalities";
import type { Hessian } from "./hessian/hessian";
import type { Iterate } from "./iterate";
import type { Merit } from "./merit";

/** The answer to the first subproblem, in the user's units. */
export interface Descent {
  /** If not, d₀ and the multipliers are zero. */
  solved: boolean;
  readonly d0: Float64Array;
  /** ‖d₀‖∞ in units, and the slope of the merit function along d₀. */
  length: number;
  slope: number;
  /** G + DG·d₀ */
  readonly linearized: Float64Array;
  /** The subproblem's multiplier, and the problem's own, which is that without the penalties. */
  readonly M: Float64Array;
  readonly multipliers: Float64Array;
  /** Of the fixed variables, then of Ax = b. */
  readonly lambda: Float64Array;
  /** ∇f + DG*·multipliers */
  readonly lagrangianGradient: Float64Array;
}

/** The kernel's tolerances. Data are of size 1, so the absolute ones are near rounding. */
const FEASIBILITY = 1e-11;
const ABSOLUTE_GAP = 1e-14;
const LOOSEST_GAP = 1e-3;
const TIGHTEST_GAP = 1e-5;
/** An answer that misses the constraints by more than this many tolerances is none. */
const MOST_PRIMAL_ERROR = 1e4;
/** How many times a penalty may be raised before a step is taken. */
const STEERINGS = 3;
const WARM_FIRST = 1;
const WARM_SECOND = 1;

/** The two QSDPs of a step: min ∇fᵀd + ½dᵀHd subject to C + DG·d ⪯ 0. They differ in C alone. */
export class Subproblems {
  /** The gradient of the merit function. */
  readonly gradient: Float64Array;
  private readonly descent: Descent;
  private readonly qsdp: Qsdp & { H: Float64Array };
  private readonly first: QsdpPoint;
  private readonly second: QsdpPoint;
  private readonly settings: QsdpSettings;
  /** What the objective of the QSDPs is divided by. */
  private scale = 1;

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly hessian: Hessian,
    monitor: Monitor,
    private readonly asPrinted: boolean,
  ) {
    const { program, linear } = iterate;
    const { n, layout } = program;
    const vector = (): Float64Array => new Float64Array(n);
    const flat = (): Float64Array => new Float64Array(layout.length);
    this.gradient = vector();
    this.descent = {
      solved: false,
      d0: vector(),
      length: 0,
      slope: 0,
      linearized: flat(),
      M: flat(),
      multipliers: flat(),
      lambda: new Float64Array(countEqualities(program)),
      lagrangianGradient: vector(),
    };
    const H = new Float64Array(n * n);
    this.qsdp = {
      c: vector(),
      H,
      blocks: layout.blocks,
      constant: flat(),
      coefficients: linear.scaled,
      equalities: null,
    };
    this.first = { x: vector(), M: flat(), lambda: new Float64Array(0) };
    this.second = { x: vector(), M: flat(), lambda: this.first.lambda };
    this.settings = {
      feasibility: FEASIBILITY,
      absoluteGap: ABSOLUTE_GAP,
      relativeGap: asPrinted ? 1e-10 : LOOSEST_GAP,
      maxIterations: 60,
      warm: false,
      onIteration: monitor.needsEveryStep ? () => !monitor.outOfTime() : undefined,
    };
  }

  /** Step 1.1. The answer holds until the next call. */
  descentDirection(): Descent {
    const { descent } = this;
    this.solveFirst();
    for (let k = 0; k < STEERINGS && descent.solved && this.merit.steer(descent); k++) this.solveFirst();
    this.iterate.lagrangianGradient(descent.multipliers, descent.lagrangianGradient);
    return descent;
  }

  /** The subproblem of step 1.2, with C = `constant` + diag(shifts). False if it has no solution. */
  solveShifted(constant: Float64Array, shifts: Float64Array, d: Float64Array): boolean {
    const { first, second } = this;
    second.x.set(first.x);
    second.M.set(first.M);
    second.lambda = first.lambda.length > 0 ? first.lambda.slice() : first.lambda;
    return this.solve(constant, shifts, !this.asPrinted, second, WARM_SECOND > 0, d);
  }

  private solveFirst(): void {
    const { descent, first, iterate, settings } = this;
    const { point, linear, program } = iterate;
    this.loadObjective();
    first.x.fill(0);
    const warm = descent.solved && WARM_FIRST > 0;
    descent.solved =
      this.solve(point.G, undefined, !this.asPrinted, first, warm, descent.d0) ||
      this.solve(point.G, undefined, false, first, false, descent.d0);
    if (!descent.solved) for (const part of [descent.d0, first.M, first.lambda]) part.fill(0);

    linear.congruence(first.M, this.scale, descent.M);
    linear.equalities?.readMultipliers(
      first.lambda.map((entry) => entry * this.scale),
      descent.lambda,
      descent.M,
    );
    this.merit.withoutPenalty(descent.M, descent.multipliers);
    descent.linearized.set(point.G);
    addCombination(descent.linearized, linear.jacobian, program.layout.mirror, descent.d0);
    descent.length = iterate.lengthOf(descent.d0);
    descent.slope = dot(this.gradient, descent.d0);
    if (!this.asPrinted)
      settings.relativeGap = Math.min(Math.max(-descent.slope / this.scale, TIGHTEST_GAP), LOOSEST_GAP);
  }

  private loadObjective(): void {
    const { c, H } = this.qsdp;
    const { units } = this.iterate;
    const n = c.length;
    this.merit.gradient(this.gradient);
    this.hessian.writeScaled(H);
    let scale = 0;
    for (let i = 0; i < n; i++) {
      c[i] = this.gradient[i] * units[i];
      // Where the gradient vanishes, H keeps the data within the kernel's range.
      scale = Math.max(scale, Math.abs(c[i]), 1e-4 * H[i * (n + 1)]);
    }
    this.scale = scale;
    for (let i = 0; i < n; i++) c[i] /= scale;
    for (let k = 0; k < H.length; k++) H[k] /= scale;
  }

  /** With `inside`, each row keeps its own rounding away from zero, so that the step's end tests as feasible. */
  private solve(
    constant: Float64Array,
    shifts: Float64Array | undefined,
    inside: boolean,
    answer: QsdpPoint,
    warm: boolean,
    d: Float64Array,
  ): boolean {
    const { qsdp, settings } = this;
    const { program, linear, point, units } = this.iterate;
    const { equalities, factors, rounding } = linear;
    const { rows, diagonal } = program.layout;
    linear.scaleConstant(constant, 1, qsdp.constant);
    for (let row = 0; row < rows; row++) {
      const isRounded = inside && row < program.boundRows.row && program.allowed[row] === 0;
      const shift = (shifts ? shifts[row] : 0) + (isRounded ? rounding[row] : -program.allowed[row] / 2);
      qsdp.constant[diagonal[row]] += shift * factors[row] ** 2;
    }
    const rank = equalities?.space.rank ?? 0;
    equalities?.aim(point.x, constant);
    qsdp.equalities = equalities && rank > 0 ? { A: equalities.space.Q, b: equalities.target } : null;
    if (answer.lambda.length !== rank) answer.lambda = new Float64Array(rank);
    settings.warm = warm;
    const outcome = solveQsdp(program.kernel, qsdp, settings, answer);
    const { status, primalError } = outcome;
    if (status === "infeasible" || status === "unbounded" || status === "stopped") return false;
    if (!(primalError <= MOST_PRIMAL_ERROR) || !isFiniteArray(answer.x)) return false;
    equalities?.space.project(answer.x, equalities.target);
    for (let i = 0; i < d.length; i++) d[i] = units[i] * answer.x[i];
    return true;
  }
}
