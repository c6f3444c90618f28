import type { Block, Coefficients } from "../core/blocks";
import type { SparseRows, SparseSystem } from "../core/sparse";

export interface ConicBlock extends Block {
  /** How messages name it. By default, `blocks[j]`. */
  readonly name?: string;
  /** Absent for a constraint of the user's, which is all that `margin` moves. */
  readonly role?: "bound" | "domain" | "epigraph";
}

/**
 * The affine case of the standard form: minimise cᵀx + ½xᵀHx + offset subject to Ax = b and
 * −(constant + Σ xᵢGᵢ) in the cone of each block.
 */
export interface ConicProgram {
  readonly c: Float64Array;
  /** The lower triangle of a positive semidefinite matrix. */
  readonly H: SparseRows | null;
  readonly offset: number;
  readonly blocks: readonly ConicBlock[];
  readonly constant: Float64Array;
  readonly coefficients: Coefficients;
  readonly equalities: SparseSystem | null;
  /** How messages name the constraint that a row of A, or of a block, comes from, where a block's name does not say. */
  readonly equalityName?: (row: number) => string;
  readonly rowName?: (block: number, row: number) => string | undefined;
}
