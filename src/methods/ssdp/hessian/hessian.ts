import type { AffineSpace } from "../../../reduce/local/affine-space";

/** A step that has been taken. */
export interface Move {
  /** The change of x, and of the Lagrangian's gradient. */
  readonly s: Float64Array;
  readonly y: Float64Array;
  /** The share of the direction that the line search took. */
  t: number;
}

/** The matrix H of the subproblems. */
export interface Hessian {
  /** out = U·H·U, positive definite, where U = diag(units). `held` are the subproblem's equalities. */
  writeScaled(out: Float64Array, multipliers: Float64Array, held?: AffineSpace): void;
  /** Step 3. Returns whether the step showed more curvature than H had. */
  update(move: Move): boolean;
  /** Adds a curvature per unit² in every direction, to shorten the next step. */
  stiffen(curvature: number): void;
  /** What a warm start needs, in the user's units. */
  readonly learnt?: Float64Array;
}
