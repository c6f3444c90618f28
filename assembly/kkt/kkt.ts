// The interface to the solvers of the Newton system: analyse once, then for each scaling factorise, and solve.
import { clear, Doubles } from "../arrays";
import { LinearMap } from "../cone/linear-map";
import { schurMagnitudes, weighRows } from "../cone/schur";
import { claimLayout, newDoubles, newRecord, openLayout, rewindLayout, workspaceBytes } from "../layout";
import { Rows } from "../linalg/rows";
import { denseOperations, factorDense, findRedundantEqualities, layOutDense } from "./dense";
import { MatrixVariable } from "./matrix-variable/preconditioner";
import {
  analyseMatrixVariable,
  factorMatrixVariable,
  loadMatrixVariable,
  solveMatrixVariable,
} from "./matrix-variable/solver";
import { layOutRefinement, solveRefined } from "./refinement";
import { Kkt, Solver, solveNearby } from "./solvers";
import { analyseSparse, countSparse, factorSparse, loadSparse, mayBeSparse, sparseOperations } from "./sparse";
import { LEAST_REGULARISATION, System } from "./system";

/** A dense factorisation of fewer multiply-adds costs less than the search for a better one. */
const LEAST_ANALYSED: f64 = 1e6;
/** The steps of refinement: after a factorisation, and where they are the solve. */
const MOST_DIRECT_STEPS = 8;
const MOST_ITERATIVE_STEPS = 60;

/** A solver that is asked for is taken, unless it does not apply. Leaves its analysis laid out. */
function chooseSolver(kkt: Kkt): void {
  const system = kkt.system;
  const asked = kkt.solver;
  const isFree = asked === Solver.Cheapest;
  let least = isFree ? denseOperations(system) : Infinity;
  let best = Solver.Dense;
  if (asked === Solver.MatrixVariable || (isFree && least > LEAST_ANALYSED)) {
    kkt.matrixVariable = newRecord<MatrixVariable>();
    const operations = analyseMatrixVariable(system, kkt.matrixVariable);
    if (operations < least) best = Solver.MatrixVariable;
    least = min(least, operations);
  }
  if (asked === Solver.Sparse || (isFree && least > LEAST_ANALYSED)) {
    const bytes = workspaceBytes();
    kkt.solver = Solver.Sparse;
    kkt.sparse = countSparse(system);
    if (mayBeSparse(system, kkt.sparse, least) && analyseSparse(system, kkt.sparse) < least) return;
    rewindLayout(bytes);
  }
  kkt.solver = best;
}

/** A solve reads the factor twice, at a third of the dense product's rate or less. An iterative one has no such bound. */
function countOperations(kkt: Kkt): void {
  const system = kkt.system;
  const order = (system.n + system.p) as f64;
  const isSparse = kkt.solver === Solver.Sparse;
  system.factorOperations =
    system.map.schurOperations + (isSparse ? sparseOperations(kkt.sparse) : denseOperations(system));
  system.solveOperations = isSparse
    ? 20 * kkt.sparse.analysis.factorEntries
    : kkt.solver === Solver.Dense
      ? 4 * order * order
      : Infinity;
}

function refinementSteps(kkt: Kkt): i32 {
  if (kkt.solver === Solver.MatrixVariable) return MOST_ITERATIVE_STEPS;
  // Cholesky's factors need none, and the interior-point method has its own for rounding.
  const isExact =
    kkt.solver === Solver.Dense ? !kkt.system.isNonlinear || kkt.system.p === 0 : kkt.sparse.negatives === 0;
  return isExact ? 0 : MOST_DIRECT_STEPS;
}

/**
 * Chooses a solver by its count of operations, unless one is asked for, and allocates it. The map is loaded and planned.
 * Every `curvature` is 1, and every shift 0, until the caller sets them.
 */
export function analyseKkt(kkt: Kkt, map: LinearMap, H: Rows, A: Rows, isNonlinear: bool): void {
  openLayout();
  const system = newRecord<System>();
  const n = map.variables;
  kkt.system = system;
  system.n = n;
  system.p = A.count;
  system.map = map;
  system.H = H;
  system.A = A;
  system.isNonlinear = isNonlinear;
  system.regularisation = LEAST_REGULARISATION;
  system.curvature = newDoubles(n);
  system.shifts = newDoubles(n);
  system.magnitudes = newDoubles(n);
  system.rowWeights = newDoubles(map.cone.rows);
  chooseSolver(kkt);
  if (kkt.solver === Solver.Dense) kkt.dense = layOutDense(system);
  else if (kkt.solver === Solver.Sparse) loadSparse(kkt.sparse);
  else loadMatrixVariable(system, kkt.matrixVariable);
  countOperations(kkt);
  kkt.refinement = layOutRefinement(system, refinementSteps(kkt));
  claimLayout();
  clear(n, system.shifts);
  for (let i = 0; i < n; i++) system.curvature[i] = 1;
  for (let k = 0; k < system.p && kkt.solver === Solver.Dense; k++) kkt.dense.isRedundant[k] = 0;
}

/** Tells the right-hand side of Ax = b. The dense solver drops the rows that others imply; the others regularise them. */
export function expectEqualities(kkt: Kkt, b: Doubles): void {
  if (kkt.solver === Solver.Dense) findRedundantEqualities(kkt.system, kkt.dense, b);
}

/** The two flat arrays are those of a scaling, such as M and S⁻¹. They stay as they are until the last solve. */
export function assembleKkt(kkt: Kkt, right: Doubles, left: Doubles): void {
  const system = kkt.system;
  system.right = right;
  system.left = left;
  weighRows(system.map.cone, right, left, system.rowWeights);
  schurMagnitudes(system.map, right, left, system.rowWeights, system.magnitudes);
}

/** False unless K, with the system's shifts and regularisation, is positive definite where Ax = 0. */
export function factorKkt(kkt: Kkt): bool {
  if (kkt.solver === Solver.MatrixVariable) return factorMatrixVariable(kkt);
  return kkt.solver === Solver.Dense ? factorDense(kkt.system, kkt.dense) : factorSparse(kkt.system, kkt.sparse);
}

/** On entry x holds r, and y holds e. A solver that is not exact aims at a relative residual of `accuracy`. */
export function solveKkt(kkt: Kkt, x: Doubles, y: Doubles, accuracy: f64): void {
  if (kkt.solver === Solver.MatrixVariable) solveMatrixVariable(kkt, x, y, accuracy);
  else if (kkt.refinement.mostSteps === 0) solveNearby(kkt, x, y);
  else solveRefined(kkt, x, y, accuracy);
}
