import type { Coefficients } from "../core/coefficients";
import type { SparseRows } from "../core/sparse";

/** A function of the Lagrangian weight·f + ⟨M, G⟩ + λᵀh. With weight 0, f is not evaluated. */
type OfLagrangian<T> = (x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array) => T;

/**
 * Derivatives by way of a few intermediate results w(x), each of which depends on many variables and enters many
 * entries, as the displacements K(x)⁻¹f of a truss do. In the n + m coordinates (x, w) all derivatives are sparse. With
 * P = [I; J], those in x alone are DG·P, Dh·P and Pᵀ·H·P, and a Schur complement S in (x, w) becomes Pᵀ·S·P.
 */
export interface Factored {
  /** m, the number of intermediates. */
  readonly count: number;
  /** J = ∂w/∂x, with a row for each intermediate. */
  chain(x: Float64Array): SparseRows;
  jacobian(x: Float64Array): Coefficients;
  equalityJacobian(x: Float64Array): SparseRows;
  /** H, which holds the curvature of w too. */
  readonly splitHessian: OfLagrangian<SplitHessian>;
}

/**
 * Adds tr(P·D·Q·D) to dᵀHd, where D is the part of d in a symmetric variable, whose lower triangle lies row by row
 * from x[offset]. P and Q are symmetric, dense, with both triangles. For −log det X both are X⁻¹.
 */
export interface KroneckerTerm {
  readonly offset: number;
  readonly order: number;
  readonly P: Float64Array;
  readonly Q: Float64Array;
}

/** A lower triangle, and the terms that are left out of it. */
export interface SplitHessian {
  readonly sparse: SparseRows;
  readonly kronecker: readonly KroneckerTerm[];
}

/**
 * What an expression graph tells of a program, beyond its values and derivatives. Each part is found when first asked
 * for, and each pattern is the same at every call.
 */
export interface Structure {
  /**
   * Where second derivatives can be other than zero: each pair of sets (a, b) says that ∂²/∂xᵢ∂xⱼ of f, G or h may be
   * nonzero for i in a and j in b. All others are zero everywhere.
   */
  couplings(): readonly (readonly [Int32Array, Int32Array])[];
  /** By one reverse sweep, with no Jacobian. */
  readonly lagrangianGradient: OfLagrangian<Float64Array>;
  /** The program's `hessian`, with the dense terms of log det X and X⁻¹ for a symmetric variable X listed apart. */
  readonly splitHessian: OfLagrangian<SplitHessian>;
  /** Present where it saves work. */
  readonly factored?: Factored;
}
