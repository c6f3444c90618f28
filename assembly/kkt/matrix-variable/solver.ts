// The solver for a matrix as the variable, which never forms the n(n + 1)/2 rows of its Newton system. With the border held
// at zero, that system is solved by refinement, from the inverse of the Kronecker operator under the constraints. The border
// is then eliminated through one such solution for each of its variables, which also shows the inertia.
import { clear, Doubles } from "../../arrays";
import { claimLayout, newDoubles, newInts, newRecord } from "../../layout";
import { cholesky, choleskySolve, gemv } from "../../linalg";
import { applySystem, solveRefined } from "../refinement";
import { Kkt } from "../solvers";
import { diagonalShift, System } from "../system";
import { Constraints, countConstraints, factorConstraints, layOutConstraints } from "./constraints";
import { diagonalise, layOutKronecker } from "./kronecker";
import { MatrixVariable } from "./preconditioner";
import { BORDER, chooseCoordinates, findShape, layOutShape } from "./shape";

/** Products of the matrix's order in one iteration: for each block that holds it, and for each variable of the border. */
const PRODUCTS_PER_BLOCK: f64 = 800;
const PRODUCTS_PER_BORDER: f64 = 200;
/** The border's pivots come from a cancellation, so its responses are solved for down to rounding. */
const RESPONSE_ACCURACY: f64 = 1e-13;

/** Returns the multiply-adds of one iteration, or infinity if the variables are no matrix. */
export function analyseMatrixVariable(system: System, solver: MatrixVariable): f64 {
  const n = system.map.cone.maxOrder as f64;
  // With most entries constant, the constraints would outnumber the variables.
  if (n === 0 || 4 * (system.n as f64) < n * n) return Infinity;
  solver.shape = layOutShape(system);
  solver.constraints = newRecord<Constraints>();
  claimLayout();
  const holders = findShape(system, solver.shape) as f64;
  if (holders === 0) return Infinity;
  const border = solver.shape.borderSize as f64;
  const products = holders * (PRODUCTS_PER_BLOCK + PRODUCTS_PER_BORDER * border);
  return (
    products * n * n * n +
    border * border * (system.n as f64) +
    countConstraints(system, solver.shape, solver.constraints)
  );
}

export function loadMatrixVariable(system: System, solver: MatrixVariable): void {
  const n = solver.shape.order;
  const q = solver.shape.borderSize;
  solver.operator = layOutKronecker(n);
  layOutConstraints(solver.constraints);
  solver.border = newInts(q);
  solver.responses = newDoubles(q, system.n + system.p);
  solver.borderFactor = newDoubles(q, q);
  solver.z = newDoubles(q);
  solver.Y = newDoubles(n, n);
  solver.given = newDoubles(n, n);
  solver.image = newDoubles(system.n + system.p);
  claimLayout();
  for (let i = 0, k = 0; i < system.n; i++) if (solver.shape.place[i] === BORDER) solver.border[k++] = i;
}

function factorBorder(kkt: Kkt): bool {
  const system = kkt.system;
  const solver = kkt.matrixVariable;
  const q = solver.shape.borderSize;
  const length = system.n + system.p;
  for (let k = 0; k < q; k++) {
    const variable = solver.border[k];
    const response = solver.responses.from(k * length);
    clear(length, solver.image);
    solver.image[variable] = -1;
    applySystem(system, kkt.refinement, solver.image, response);
    const diagonal = -response[variable];
    solveRefined(kkt, response, response.from(system.n), RESPONSE_ACCURACY);
    response[variable] = 1;
    // In this form, an error of the responses enters only squared.
    applySystem(system, kkt.refinement, response, solver.image);
    const row = solver.borderFactor.from(k * q);
    gemv(false, k + 1, length, 1, solver.responses.ptr, length, solver.image.ptr, 0, row.ptr);
    row[k] += diagonalShift(system, variable, diagonal) - system.shifts[variable];
  }
  return cholesky(q, solver.borderFactor.ptr, q);
}

export function factorMatrixVariable(kkt: Kkt): bool {
  const system = kkt.system;
  const solver = kkt.matrixVariable;
  chooseCoordinates(system, solver.shape);
  if (!diagonalise(system, solver.shape, solver.operator)) return false;
  return factorConstraints(system, solver.shape, solver.operator, solver.constraints, solver.Y) && factorBorder(kkt);
}

export function solveMatrixVariable(kkt: Kkt, x: Doubles, y: Doubles, accuracy: f64): void {
  const n = kkt.system.n;
  const p = kkt.system.p;
  const solver = kkt.matrixVariable;
  const q = solver.shape.borderSize;
  const z = solver.z.ptr;
  const responses = solver.responses;
  gemv(false, q, n, 1, responses.ptr, n + p, x.ptr, 0, z);
  gemv(false, q, p, 1, responses.from(n).ptr, n + p, y.ptr, 1, z);
  choleskySolve(q, 1, solver.borderFactor.ptr, q, z, 1);
  solveRefined(kkt, x, y, accuracy);
  gemv(true, q, n, 1, responses.ptr, n + p, z, 1, x.ptr);
  gemv(true, q, p, 1, responses.from(n).ptr, n + p, z, 1, y.ptr);
}
