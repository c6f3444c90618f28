// The barrier function φ = f − μ·(log det S − ⟨W, S⟩) of one run, and its Newton system.
import type { Coefficients } from "../../core/coefficients";
import { addTransposedProduct, rowCount, type SparseRows } from "../../core/sparse";
import { largestMagnitude } from "../../core/vectors";
import { type Aim, Cone, NewtonSystem } from "../../kernel/barrier";
import type { Kernel } from "../../kernel/kernel";
import { findScales, type Scales, variableUnits } from "../../reduce/scaling/sizes";
import { Damping } from "./damping";
import { Derivatives, withKroneckerBlocks } from "./derivatives";
import type { SlackForm } from "./slack-form";

/** A point that is strictly feasible in the inequalities. */
export interface Point {
  x: Float64Array;
  S: Float64Array;
  logDet: number;
  e: Float64Array;
  f: number;
}

/** What a Newton system is made from. On the central path Z·S = μI. */
export interface PrimalDual extends Pick<Point, "x" | "S" | "e"> {
  gradient: Float64Array;
  Z: Float64Array;
  y: Float64Array;
}

export type Iterate = Point & PrimalDual;

export interface Move {
  to: Iterate;
  /** What it gained in the merit function, if that was a step towards the centre. */
  gain?: number;
  /** Its length, as a share of the Newton step. */
  length?: number;
}

export interface Linearisation extends Scales {
  jacobian: Coefficients;
  A: SparseRows;
  /** See `variableUnits`. */
  units: Float64Array;
}

export class Barrier {
  mu = 1;
  /** Those of the last linearisation. */
  scales: Scales | undefined;
  /** The barrier's parameter ν, the order of S. The duality gap of a centre is μν. */
  readonly order: number;
  readonly cone: Cone;
  readonly derivatives: Derivatives;
  readonly damping: Damping;
  /** The largest size that each variable has had. */
  private readonly extents: Float64Array;
  private newton: { system: NewtonSystem; coefficients(jacobian: Coefficients): Coefficients } | undefined;

  constructor(
    readonly kernel: Kernel,
    readonly form: SlackForm,
    dampingStrength: number,
  ) {
    this.order = Math.max(1, form.diagonal.length);
    this.cone = new Cone(kernel, form.blocks);
    this.derivatives = new Derivatives(form);
    this.damping = new Damping(form, dampingStrength);
    this.extents = new Float64Array(this.derivatives.unknowns);
  }

  /** Nothing unless x is strictly feasible, and f and h are finite there. */
  evaluate(x: Float64Array, S = this.form.slack(x)): Point | undefined {
    const logDet = this.cone.logDeterminant(S);
    if (!Number.isFinite(logDet)) return undefined;
    const e = this.form.residual(x);
    const f = this.form.program.objective(x);
    return Number.isFinite(f + largestMagnitude(e)) ? { x, S, logDet, e, f } : undefined;
  }

  /** φ(from) − φ(to) */
  decrease(from: Point, to: Point): number {
    const { damping } = this;
    return from.f - to.f + this.mu * (to.logDet - from.logDet + (damping.value(from.S) - damping.value(to.S)));
  }

  linearise({ x, S, e }: Pick<Point, "x" | "S" | "e">): Linearisation {
    const jacobian = this.derivatives.jacobian(x);
    const A = this.derivatives.equalityJacobian(x);
    const units = variableUnits(this.form.blocks, S, jacobian);
    this.scales = findScales(x, units, this.extents, A, e);
    return { jacobian, A, units, ...this.scales };
  }

  /** The gradient of f + μ⟨W, S⟩ in all unknowns. */
  dampedGradient(gradient: Float64Array, { starts, positions, values }: Coefficients): Float64Array {
    const { W } = this.damping;
    const c = new Float64Array(starts.length - 1);
    c.set(gradient);
    for (let i = 0; i < c.length; i++) {
      let sum = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) sum += W[positions[k]] * values[k];
      c[i] -= this.mu * sum;
    }
    return c;
  }

  /** The aim of Newton's step. It solves for the change of y, so that the solver's regularisation does not bias y. */
  aim(at: PrimalDual, { jacobian, A }: Linearisation): Aim {
    const c = this.dampedGradient(at.gradient, jacobian);
    const [e, y] = [new Float64Array(rowCount(A)), new Float64Array(rowCount(A))];
    e.set(at.e);
    y.set(at.y);
    addTransposedProduct(c, A, y);
    return { c, e, level: this.mu };
  }

  /**
   * The metric μ/(scaleᵢ·extentᵢ) of the inertia correction, without the intermediates and the elastic variables. With
   * scaleᵢ², the δ that a large variable needs would freeze those that are falling to a bound of zero.
   */
  metric({ variables }: Scales): Float64Array {
    const metric = new Float64Array(variables.length);
    for (let i = 0; i < this.form.ownCount; i++)
      metric[i] = this.mu / (variables[i] * Math.max(variables[i], this.extents[i]));
    return metric;
  }

  /**
   * The Newton system, ready to factorise: the Hessian of the Lagrangian, with f in it `weight` times, plus the HKM Schur
   * complement, or with `isPrimal` that of μ·S⁻¹. `size` is how much f can change.
   */
  assemble(
    at: PrimalDual,
    linear: Linearisation,
    size: number,
    { weight = 1, isPrimal = false } = {},
  ): NewtonSystem | undefined {
    const { form, mu } = this;
    const { jacobian, A, variables } = linear;
    const M = at.Z.slice();
    for (const k of form.diagonal) M[k] -= mu * this.damping.W[k];
    const { sparse: H, kronecker } = this.derivatives.hessian(at.x, weight, M, at.y);
    if (this.newton) {
      this.newton.system.kkt.renew(this.newton.coefficients(jacobian).values, H.values, A.values);
    } else {
      const { blocks, coefficients } = withKroneckerBlocks(form.blocks, jacobian, kronecker);
      const system = new NewtonSystem(
        this.cone,
        { blocks, coefficients: coefficients(jacobian), H, A },
        variables.length - form.n,
      );
      this.newton = { system, coefficients };
    }
    const { system } = this.newton;
    const share = Math.max(size, mu * this.order) / form.n;
    system.setUnits(variables.map((scale) => share / (scale * scale)));
    return system.assemble(at.S, isPrimal ? mu : at.Z, kronecker) ? system : undefined;
  }
}
