import type { Block } from "../cones/cone";
import type { Coefficients } from "../core/coefficients";
import type { SparseRows, SparseSystem } from "../core/sparse";
import type { NormConstraint } from "./norms";
import type { Structure } from "./structure";

export interface ConstraintBlock extends Block {
  /** How messages name it: `constraints[1]`, or a model's label. */
  readonly name: string;
  /** Known to be affine in x. */
  readonly affine: boolean;
  /**
   * Absent for a constraint of the user's. A domain is what a function such as log needs of its argument, and an
   * epigraph stands for a function that is not smooth. `margin` moves neither.
   */
  readonly role?: "domain" | "epigraph";
}

/**
 * The standard form, in the user's own units: minimise f(x) subject to G(x) ⪯ 0, h(x) = 0, Ax = b and
 * lower ≤ x ≤ upper. Callbacks and models both come in this form.
 *
 * A method overwrites all of `out`, and neither keeps nor changes its other arguments. Arrays that it returns are the
 * program's own, and hold until its next call. Where a function is not defined it gives NaN.
 */
export interface Program {
  /** ±Infinity for no bound. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly linearEqualities: SparseSystem | null;
  /** How messages name a row of Ax = b. */
  linearName?(row: number): string;
  /** The layout of G: scalars, vectors and matrices. */
  readonly blocks: readonly ConstraintBlock[];
  /** The layout of h: scalars and vectors. */
  readonly equalityBlocks: readonly ConstraintBlock[];

  /** Called at feasible points only, like `gradient`. */
  objective(x: Float64Array): number;
  /** Absent when it has to come from differences. */
  gradient?(x: Float64Array, out: Float64Array): void;
  constraints(x: Float64Array, out: Float64Array): void;
  /** ∂G/∂xᵢ. `units` are the distances over which the variables matter, for a program that has to take differences. */
  jacobian(x: Float64Array, units?: Float64Array): Coefficients;
  equalities(x: Float64Array, out: Float64Array): void;
  /** ∂h/∂x, a row for each equality. */
  equalityJacobian(x: Float64Array, units?: Float64Array): SparseRows;
  /** The Hessian of weight·f + ⟨M, G⟩ + λᵀh, dense, with both triangles. With weight 0, f is not evaluated. */
  hessian?(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array, out: Float64Array): void;
  /** What only a model knows. With it, all derivatives are exact and keep their patterns, and `hessian` takes any weight. */
  readonly structure?: Structure;
  /** Bounds on the norms of systems. Only the method of peaks takes them. */
  readonly norms?: readonly NormConstraint[];
}

/** A model's program, whose derivatives are exact and keep their patterns. */
export type ExactProgram = Program &
  Required<Pick<Program, "gradient" | "structure">> & {
    /** Whether the last variables v only take up the misses of h, at a convex cost: the equalities are h(x) − v = 0. */
    isElastic?: boolean;
  };

export const isExact = (program: Program): program is ExactProgram =>
  program.gradient !== undefined && program.structure !== undefined;
