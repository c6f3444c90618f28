import type { Matrix, Value, Vector } from "../../core/types";

/** The constraint constant + Σ xᵢ·coefficients[i] ⪯ 0. `null` is a coefficient of zero. */
export interface DenseSdpBlock {
  constant: Value;
  coefficients: (Value | null)[];
}

/**
 * The same constraint by its nonzero entries, in four parallel lists, in any order. Entry k adds values[k] at
 * (rows[k], columns[k]), and across the diagonal, to the coefficient of x[variables[k]]; the variable −1 stands for the
 * constant. Indices count from 0. Give an entry in either triangle, not in both: repeated entries add up.
 */
export interface SparseSdpBlock {
  order: number;
  /** A diagonal block is a vector of scalar constraints, and so is its multiplier. */
  diagonal?: boolean;
  variables: Vector;
  rows: Vector;
  columns: Vector;
  values: Vector;
}

export type SdpBlock = DenseSdpBlock | SparseSdpBlock;

/** Minimise cᵀx + ½xᵀHx subject to every block ⪯ 0, and Ax = b. Plain data. */
export interface SdpProblem {
  c: Vector;
  /** Symmetric and positive semidefinite. */
  H?: Matrix;
  blocks: SdpBlock[];
  linearEqualities?: { A: Matrix; b: Vector };
}
