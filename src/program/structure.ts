import type { SparseRows } from "../core/sparse";

/** What an expression graph tells of a program, beyond its values and derivatives. Each part is found when first asked for. */
export interface Structure {
  /**
   * Where second derivatives can be other than zero: each pair of sets (a, b) says that ∂²/∂xᵢ∂xⱼ of f, G or h may be
   * nonzero for i in a and j in b. All others are zero everywhere.
   */
  couplings(): readonly (readonly [Int32Array, Int32Array])[];
  /** The lower triangle of the program's `hessian`. Its pattern is the same at every call. */
  sparseHessian(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array): SparseRows;
}
