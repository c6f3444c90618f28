// The state of the solver that was chosen, and one solve with its factors, on which refinement builds.
import { Doubles } from "../arrays";
import { Dense, solveDense } from "./dense";
import { clearBorder, MatrixVariable, precondition } from "./matrix-variable/preconditioner";
import { Sparse, solveSparse } from "./sparse";
import { System } from "./system";

/** As `KKT_SOLVERS` in src/kernel/kkt.ts. */
export enum Solver {
  Cheapest = -1,
  Dense,
  Sparse,
  MatrixVariable,
}

/** The room of refinement.ts. Its vectors hold x and then y. */
@unmanaged
export class Refinement {
  mostSteps: i32;
  /** The directions, and their images, which are orthonormal in the natural units. */
  directions: Doubles;
  images: Doubles;
  residual: Doubles;
  /** What takes a residual to the natural units. */
  weights: Doubles;
  // Flat arrays.
  combination: Doubles;
  product: Doubles;
}

/** The host writes the first field, and reads the solver from it: also when that has been refused its memory. */
@unmanaged
export class Kkt {
  solver: Solver;
  system: System;
  dense: Dense;
  sparse: Sparse;
  matrixVariable: MatrixVariable;
  refinement: Refinement;
}

/** Solves the system that was factorised. */
export function solveNearby(kkt: Kkt, x: Doubles, y: Doubles): void {
  if (kkt.solver === Solver.Dense) solveDense(kkt.system, kkt.dense, x, y);
  else if (kkt.solver === Solver.Sparse) solveSparse(kkt.system, kkt.sparse, x, y);
  else precondition(kkt.system, kkt.matrixVariable, x, y);
}

/** Clears the entries of a residual that `solveNearby` does not answer for. */
export function dropUnsolved(kkt: Kkt, residual: Doubles): void {
  if (kkt.solver === Solver.MatrixVariable) clearBorder(kkt.matrixVariable, residual);
}
