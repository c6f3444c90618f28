import type { Block, Coefficients, LinearSystem } from "../core/blocks";

export interface ConstraintBlock extends Block {
  /** How messages name it: `constraints[1]`, or a model's label. */
  readonly name: string;
  /** Known to be affine in x. */
  readonly affine: boolean;
}

/**
 * What Algorithm A asks of a problem: minimise f(x) subject to G(x) ⪯ 0, h(x) = 0, Ax = b and lower ≤ x ≤ upper, in
 * the user's own units. Callbacks and models both come in this form.
 *
 * A method overwrites all of `out`, and neither keeps nor changes its other arguments. Where a function is not
 * defined it gives NaN.
 */
export interface SmoothProblem {
  readonly x0: Float64Array;
  /** ±Infinity for no bound. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly linearEqualities: LinearSystem | null;
  /** The layout of G. */
  readonly blocks: readonly ConstraintBlock[];
  /** The layout of h: scalars and vectors. */
  readonly equalityBlocks: readonly ConstraintBlock[];

  /** Called at feasible points only, like `gradient`. */
  objective(x: Float64Array): number;
  /** Absent when it has to come from differences. */
  gradient?(x: Float64Array, out: Float64Array): void;
  constraints(x: Float64Array, out: Float64Array): void;
  /**
   * ∂G/∂xᵢ. The arrays are the problem's own, and hold until the next call. The pattern may change between calls.
   * `units` are the distances over which the variables matter, for a problem that has to take differences.
   */
  jacobian(x: Float64Array, units?: Float64Array): Coefficients;
  equalities(x: Float64Array, out: Float64Array): void;
  /** ∂h/∂x, dense, a row per equality. */
  equalityJacobian(x: Float64Array, out: Float64Array, units?: Float64Array): void;
  /** The Hessian of weight·f + ⟨M, G⟩ + λᵀh, dense, with both triangles. With weight 0, f is not evaluated. */
  hessian?(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array, out: Float64Array): void;
  /** Set when `hessian` takes no weight but 1, and so may be called at feasible points only. */
  readonly hessianIncludesObjective?: boolean;
  /**
   * Where second derivatives can be other than zero, if that is known: each pair of sets (a, b) says that
   * ∂²/∂xᵢ∂xⱼ of f, G or h may be nonzero for i in a and j in b. All others are zero everywhere.
   */
  couplings?(): readonly (readonly [Int32Array, Int32Array])[];
}
