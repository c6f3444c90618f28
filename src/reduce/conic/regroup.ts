import { type Block, flatLength, layOut } from "../../core/blocks";
import { asCoefficients, asRows, gridOf } from "../../core/coefficients";
import { gather, product, selection } from "../../core/sparse-algebra";
import type { ConicProgram } from "../../program/conic";

/** Ascending rows of the grid: a principal submatrix of one block, a vector of diagonal entries, or a second-order block. */
export interface Part {
  kind: Block["kind"];
  rows: ArrayLike<number>;
}

/** The program with these parts as its blocks, and the old position of each new one. */
export function regroup(program: ConicProgram, parts: readonly Part[]): [ConicProgram, sources: Int32Array] {
  const { diagonals, blockOf } = gridOf(program.blocks);
  const kept = parts.filter(({ rows }) => rows.length > 0);
  const blocks = layOut(
    kept.map(({ kind, rows }) => ({
      kind,
      order: kind === "second-order" ? program.blocks[blockOf[rows[0]]].order : rows.length,
    })),
  );
  const sources = new Int32Array(flatLength(blocks));
  for (const [j, { kind, order, offset }] of blocks.entries()) {
    const { rows } = kept[j];
    for (let r = 0, at = offset; r < order; r++) {
      if (kind !== "matrix") sources[at++] = kind === "second-order" ? diagonals[rows[0]] + r : diagonals[rows[r]];
      else for (let c = 0; c < order; c++) sources[at++] = diagonals[rows[r]] + rows[c] - rows[r];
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
  const parts = program.blocks.map(({ kind }) => ({ kind, rows: [] as number[] }));
  for (const [row, j] of gridOf(program.blocks).blockOf.entries()) if (!dropped.has(row)) parts[j].rows.push(row);
  return regroup(program, parts);
}
