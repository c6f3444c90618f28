import { blockLength, flatLength, layOut, sideOf } from "../../cones/blocks";
import type { Cone } from "../../cones/cone";
import { gridOf } from "../../cones/grid";
import { asCoefficients, asRows } from "../../core/coefficients";
import { gather, product, selection } from "../../core/sparse-algebra";
import type { ConicProgram } from "../../program/conic";

/** Ascending rows of the grid: a principal submatrix of one block, a vector of diagonal entries, or a whole block. */
export interface Part {
  cone: Cone;
  rows: ArrayLike<number>;
}

/** The program with these parts as its blocks, and the old position of each new one. */
export function regroup(program: ConicProgram, parts: readonly Part[]): [ConicProgram, sources: Int32Array] {
  const { diagonals, blockOf } = gridOf(program.blocks);
  const kept = parts.filter(({ rows }) => rows.length > 0);
  const blocks = layOut(
    kept.map(({ cone, rows }) => ({
      cone,
      order: cone.side(rows.length) > 0 ? rows.length : program.blocks[blockOf[rows[0]]].order,
    })),
  );
  const sources = new Int32Array(flatLength(blocks));
  for (const [j, block] of blocks.entries()) {
    const [{ rows }, side] = [kept[j], sideOf(block)];
    if (side === 0) for (let k = 0; k < blockLength(block); k++) sources[block.offset + k] = diagonals[rows[0]] + k;
    for (let r = 0, at = block.offset; side > 0 && r < block.order; r++) {
      for (let c = r - (r % side), end = c + side; c < end; c++) sources[at++] = diagonals[rows[r]] + rows[c] - rows[r];
    }
  }
  const targets = new Int32Array(program.constant.length).fill(-1);
  for (let at = 0; at < sources.length; at++) targets[sources[at]] = at;
  const moved = product(asRows(program.coefficients, targets.length), selection(targets, sources.length));
  const constant = gather(program.constant, sources);
  return [{ ...program, blocks, constant, coefficients: asCoefficients(moved) }, sources];
}

/** The same blocks without these rows and columns. Those that are left empty go too. */
export function withoutRows(program: ConicProgram, rows: readonly number[]): [ConicProgram, sources: Int32Array] {
  const dropped = new Set(rows);
  const parts = program.blocks.map(({ cone }) => ({ cone, rows: [] as number[] }));
  for (const [row, j] of gridOf(program.blocks).blockOf.entries()) if (!dropped.has(row)) parts[j].rows.push(row);
  return regroup(program, parts);
}
