import { ok } from "node:assert/strict";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import type { Result, SdpProblem, SparseSdpBlock } from "nlsdp";

const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const isAbove = (A: Matrix, floor: number): boolean =>
  new CholeskyDecomposition(Matrix.eye(A.rows, A.rows, -floor).add(A)).isPositiveDefinite();

/** Checks what a result claims about a linear SDP with sparse blocks, from the problem's entries alone. */
export function verifySdp({ c, blocks }: SdpProblem, { status, x, ray, multipliers }: Result): void {
  const isSolved = status === "optimal" || status === "almost-optimal";
  if (!isSolved && status !== "infeasible" && status !== "unbounded") return;
  const tolerance = status === "almost-optimal" ? 1e-3 : 1e-6;
  const cost = Array.from(c);
  const point = ray ?? x;
  const residual = cost.map((entry) => (isSolved ? entry : 0));
  let dual = 0;
  let constantSize = 1;
  const slacks = (blocks as SparseSdpBlock[]).map(({ order, diagonal, variables, rows, columns, values }, j) => {
    const M = diagonal ? Matrix.diag(multipliers[j] as number[]) : new Matrix(multipliers[j] as number[][]);
    const S = Matrix.zeros(order, order);
    for (let k = 0; k < values.length; k++) {
      const [i, row, column] = [variables[k], rows[k], columns[k]];
      const entry = S.get(row, column) - values[k] * (i >= 0 ? point[i] : Number(!ray));
      S.set(row, column, entry).set(column, row, entry);
      const product = (row === column ? 1 : 2) * values[k] * M.get(row, column);
      if (i >= 0) residual[i] += product;
      else [dual, constantSize] = [dual + product, Math.max(constantSize, 1 + Math.abs(values[k]))];
    }
    ok(isAbove(M, -tolerance), `multiplier ${j} is not positive semidefinite`);
    return S;
  });
  const primal = cost.reduce((sum, entry, i) => sum + entry * point[i], 0);
  ok(largest(residual) <= tolerance * (1 + largest(cost)), "the multipliers miss their equations");
  ok(status === "infeasible" || slacks.every((S) => isAbove(S, -tolerance * constantSize)), "a block is violated");
  if (isSolved)
    ok(Math.abs(primal - dual) <= tolerance * (1 + Math.abs(primal) + Math.abs(dual)), "the duality gap is open");
  else ok(ray ? primal < 0 : dual > 0, "the certificate proves nothing");
}
