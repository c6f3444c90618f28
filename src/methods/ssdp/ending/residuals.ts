import { dot } from "../../../core/vectors";
import type { Descent } from "../descent";
import type { Iterate } from "../iterate";
import { ObservedCurvature } from "./curvature";

/** No residual is measured against less than this share of the objective's reach. */
const FLOOR = 1e-4;
/** Nor against less than this share of |f|: at the default tolerance, that is a change of f within its rounding. */
const UNSEEN = 1e-8;
/** The nonlinear equalities are held this much tighter than the rest, since users read them as absolute. */
const EQUALITY_WEIGHT = 100;

/**
 * A flat minimum where f is 0, like that of x⁴, has no scale of its own. So once f and its predicted decrease are below
 * this share of f's first size, that size counts. The absolute limit keeps a huge first value from passing for one.
 */
const VANISHED = 1e-18;
const VANISHED_ABSOLUTELY = 1e-8;
/** Fresh runs would chase a true minimum of zero for ever, so for them f has vanished below this. */
export const ZERO = 1e-12;

/** A result holds no NaN or Infinity. */
const finite = (ratio: number): number => (Number.isFinite(ratio) ? ratio : Number.MAX_VALUE);

/** Relative KKT residuals. docs/api.md has the formulas. */
export interface Errors {
  stationarity: number;
  complementarity: number;
  /** The largest |hⱼ| over what one unit of a variable changes it by. */
  equality: number;
  /** The one figure that is compared with the tolerance. */
  largest: number;
  /** What a change of f is measured against. */
  objectiveSize: number;
  hasVanished: boolean;
}

/** Measures how far the iterate is from a KKT point, in a way that no change of units affects. */
export class ResidualMeter {
  readonly curvature: ObservedCurvature;
  private readonly roots: Float64Array;
  /** |f| at the first point, or its reach there if that is more. */
  readonly firstSize: number;

  constructor(
    private readonly iterate: Iterate,
    private readonly tolerance: number,
    private readonly originalSize?: number,
  ) {
    this.firstSize = Math.max(Math.abs(iterate.point.f), iterate.objectiveReach);
    this.curvature = new ObservedCurvature(iterate);
    this.roots = new Float64Array(iterate.program.layout.rows);
  }

  measure(descent: Descent): Errors {
    const { program, point, objectiveReach, linear } = this.iterate;
    const { sides } = program;
    const zero = this.originalSize ? ZERO : Math.min(VANISHED * this.firstSize, VANISHED_ABSOLUTELY);
    const hasVanished = Math.max(Math.abs(point.f), -descent.slope) <= zero;
    const size = Math.abs(point.f);
    const slopeReach = Math.max(objectiveReach, hasVanished ? (this.originalSize ?? this.firstSize) : 0, UNSEEN * size);
    let reach = slopeReach;
    for (let i = 0; i < program.n; i++) reach = Math.max(reach, this.curvature.reach(i));
    // Curvature may be immense in one variable, so it does little for the floor under the others.
    const floor = FLOOR * Math.max(slopeReach, Math.min(Math.max(size, FLOOR * reach), reach));
    const objectiveSize = Math.min(Math.max(size, floor), reach);
    let equality = 0;
    let slack = -dot(descent.multipliers, point.G);
    for (let j = 0; j < sides.count; j++) {
      const h = point.G[sides.offset + j];
      slack += descent.multipliers[sides.offset + j] * h;
      if (h !== 0) equality = Math.max(equality, Math.abs(h) / linear.sizes[sides.row + j]);
    }
    // Where ∇f is exactly zero, so are the multipliers.
    const isFlat = objectiveReach === 0 && this.iterate.gradientNoise < Infinity;
    const stationarity = isFlat ? 0 : finite(this.stationarity(descent, Math.max(floor, UNSEEN * size), reach, size));
    const complementarity = isFlat ? 0 : finite(Math.abs(slack) / objectiveSize);
    const largest = finite(Math.max(stationarity, complementarity, EQUALITY_WEIGHT * equality));
    return { stationarity, complementarity, equality, largest, objectiveSize, hasVanished };
  }

  /** Each entry of ∇L, over the size of the terms that cancel in it, but never over more than the objective's reach. */
  private stationarity(
    { multipliers, lambda, lagrangianGradient }: Descent,
    least: number,
    reach: number,
    value: number,
  ): number {
    const { program, units, gradient, gradientNoise, linear } = this.iterate;
    const { n, fixed, layout, problem } = program;
    const { starts, positions, values } = linear.jacobian;
    const { rowOf, columnOf, diagonal } = layout;
    const { roots } = this;
    if (gradientNoise === Infinity) return 1;
    for (let row = 0; row < roots.length; row++) roots[row] = Math.sqrt(Math.abs(multipliers[diagonal[row]]));
    const A = problem.linearEqualities?.A;
    const floor = Math.max(least, Math.min(gradientNoise / this.tolerance, Math.max(reach, FLOOR * value)));
    let largest = 0;
    for (let i = 0; i < n; i++) {
      if (problem.lower[i] === problem.upper[i]) continue;
      let residual = lagrangianGradient[i];
      let terms = Math.abs(gradient[i]);
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        terms += Math.abs(values[k]) * roots[rowOf[positions[k]]] * roots[columnOf[positions[k]]];
      }
      for (let r = fixed.length; A && r < lambda.length; r++) {
        const term = A[(r - fixed.length) * n + i] * lambda[r];
        residual += term;
        terms += Math.abs(term);
      }
      const size = Math.max(Math.min(terms * units[i] + this.curvature.reach(i), reach), floor);
      largest = Math.max(largest, (Math.abs(residual) * units[i]) / size);
    }
    return largest;
  }
}
