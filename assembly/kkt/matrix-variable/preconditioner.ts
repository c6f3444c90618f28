// The preconditioner of solver.ts: the inverse of the Kronecker operator under the constraints.
import { copy, Doubles, Ints } from "../../arrays";
import { choleskySolve } from "../../linalg";
import { System } from "../system";
import { addGradient, Constraints, evaluate } from "./constraints";
import { applyInverse, Kronecker } from "./kronecker";
import { BORDER, Shape } from "./shape";

@unmanaged
export class MatrixVariable {
  shape: Shape;
  operator: Kronecker;
  constraints: Constraints;
  /** The variables of the border. For each, the (x, y) that is 1 in it and leaves no residual outside the border. */
  border: Ints;
  responses: Doubles;
  /** The factor of the system in those directions, and a solution of it. */
  borderFactor: Doubles;
  z: Doubles;
  // Scratch: two matrices, and an (x, y).
  Y: Doubles;
  given: Doubles;
  image: Doubles;
}

export function clearBorder(solver: MatrixVariable, x: Doubles): void {
  for (let k = 0; k < solver.shape.borderSize; k++) x[solver.border[k]] = 0;
}

/** Solves with the Kronecker operator in the place of K, and the border held at zero. */
export function precondition(system: System, solver: MatrixVariable, x: Doubles, y: Doubles): void {
  const shape = solver.shape;
  const list = solver.constraints;
  const n = shape.order;
  const Y = solver.Y;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const v = shape.variableAt[i * n + j];
      Y[i * n + j] = v === BORDER ? 0 : x[v] / (i === j ? shape.scale[v] : 2 * shape.scale[v]);
    }
  }
  if (list.count > 0) {
    copy(n * n, Y, solver.given);
    applyInverse(solver.operator, solver.given);
    for (let k = 0; k < list.count; k++)
      list.vector[k] = evaluate(list, k, n, solver.given) - (k < system.p ? y[k] : 0);
    choleskySolve(list.count, 1, list.E.ptr, list.count, list.vector.ptr, 1);
    for (let k = 0; k < list.count; k++) addGradient(list, k, -list.vector[k], n, Y);
    copy(system.p, list.vector, y);
  }
  applyInverse(solver.operator, Y);
  for (let v = 0; v < system.n; v++) x[v] = shape.place[v] === BORDER ? 0 : Y[shape.place[v]] / shape.scale[v];
}
