import type { Block, Coefficients } from "../core/blocks";
import type { SparseRows, SparseSystem } from "../core/sparse";

/**
 * The affine case of the standard form: minimise cᵀx + ½xᵀHx + offset subject to Ax = b and
 * −(constant + Σ xᵢGᵢ) in the cone of each block.
 */
export interface ConicProgram {
  readonly c: Float64Array;
  /** The lower triangle of a positive semidefinite matrix. */
  readonly H: SparseRows | null;
  readonly offset: number;
  readonly blocks: readonly Block[];
  readonly constant: Float64Array;
  readonly coefficients: Coefficients;
  readonly equalities: SparseSystem | null;
}
