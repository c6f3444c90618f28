// A count of the operations in one iteration, good enough to choose between the forms of one program.
import { sideOf } from "../../cones/blocks";
import { gridOf } from "../../cones/grid";
import { entryCount } from "../../core/sparse-algebra";
import type { ConicProgram } from "../../program/conic";

/** Products and factorisations take about this many times the cube of a block's order. */
const BLOCK_WORK = 10;

export interface Shape {
  /** Whether each variable enters a matrix block, and how many do. */
  inMatrix: Uint8Array;
  matrixVariables: number;
  /** In the lower triangles of the matrix blocks. */
  matrixEntries: number;
  work: number;
}

/** The variables of a matrix block, and the equalities on them, are dense in the Newton system. */
export function shapeOf({ c, blocks, coefficients: { starts, positions }, equalities }: ConicProgram): Shape {
  const { rowOf, blockOf } = gridOf(blocks);
  const sides = blocks.map(sideOf);
  const p = equalities?.b.length ?? 0;
  const uses = new Int32Array(c.length);
  for (let k = 0; equalities && k < entryCount(equalities.A); k++) uses[equalities.A.indices[k]]++;
  const shape = { inMatrix: new Uint8Array(c.length), matrixVariables: 0, matrixEntries: 0, work: 0 };
  const variables = new Float64Array(blocks.length);
  const rows = new Float64Array(blocks.length);
  const rowLengths = new Int32Array(blockOf.length);
  for (let i = 0; i < c.length; i++) {
    for (let k = starts[i], last = -1; k < starts[i + 1]; k++) {
      const row = rowOf[positions[k]];
      const j = blockOf[row];
      if (sides[j] < 2) {
        shape.work += ++rowLengths[row];
      } else if (j !== last) {
        variables[j]++;
        rows[j] += uses[i];
        shape.inMatrix[i] = 1;
        last = j;
      }
    }
    shape.matrixVariables += shape.inMatrix[i];
  }
  let cliques = 0;
  for (const [j, order] of sides.entries()) {
    if (order < 2) continue;
    cliques += (variables[j] + Math.min(rows[j], p)) ** 3;
    shape.work += BLOCK_WORK * order ** 3;
    shape.matrixEntries += (order * (order + 1)) / 2;
  }
  shape.work += Math.min(cliques, (shape.matrixVariables + p) ** 3) / 3;
  return shape;
}
