import { type Block, type Coefficients, diagonalPosition, flatLength } from "./blocks";
import type { SparseRows } from "./sparse";

/** The same arrays, as a matrix with a row for each variable and a column for each of `length` positions. */
export const asRows = ({ starts, positions, values }: Coefficients, length: number): SparseRows => ({
  columns: length,
  starts,
  indices: positions,
  values,
});

export const asCoefficients = ({ starts, indices, values }: SparseRows): Coefficients => ({
  starts,
  positions: indices,
  values,
});

/**
 * Where each position of a flat array lies. Rows are counted through all blocks. A second-order block is one row, with
 * g₀ as its diagonal, like the first row of its arrow matrix.
 */
export interface Grid {
  readonly mirror: Int32Array;
  /** By position. Its column is the row of its mirror. */
  readonly rowOf: Int32Array;
  /** By row: the position of its diagonal entry, and the number of its block. */
  readonly diagonals: Int32Array;
  readonly blockOf: Int32Array;
}

const grids = new WeakMap<readonly Block[], Grid>();

export function gridOf(blocks: readonly Block[]): Grid {
  const known = grids.get(blocks);
  if (known) return known;
  const rowsIn = ({ kind, order }: Block): number => (kind === "second-order" ? Math.min(order, 1) : order);
  const rows = blocks.reduce((count, block) => count + rowsIn(block), 0);
  const length = flatLength(blocks);
  const grid = {
    mirror: mirrorPositions(blocks, length),
    rowOf: new Int32Array(length),
    diagonals: new Int32Array(rows),
    blockOf: new Int32Array(rows),
  };
  for (let j = 0, row = 0; j < blocks.length; j++) {
    const block = blocks[j];
    const width = block.kind === "matrix" || block.kind === "second-order" ? block.order : 1;
    for (let r = 0, at = block.offset; r < rowsIn(block); r++, row++) {
      grid.diagonals[row] = diagonalPosition(block, r);
      grid.blockOf[row] = j;
      for (const end = at + width; at < end; at++) grid.rowOf[at] = row;
    }
  }
  grids.set(blocks, grid);
  return grid;
}

/** For each position of the flat array, the position across the diagonal; itself on a diagonal. */
export function mirrorPositions(blocks: readonly Block[], length: number): Int32Array {
  const mirror = new Int32Array(length);
  for (const { kind, order, offset } of blocks) {
    for (let i = 0; i < order; i++) {
      if (kind !== "matrix") mirror[offset + i] = offset + i;
      else for (let j = 0; j < order; j++) mirror[offset + i * order + j] = offset + j * order + i;
    }
  }
  return mirror;
}

/** G += Σ dᵢ·Gᵢ, in both triangles. */
export function addCombination(G: Float64Array, coefficients: Coefficients, mirror: Int32Array, d: Float64Array): void {
  const { starts, positions, values } = coefficients;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const position = positions[k];
      G[position] += d[i] * values[k];
      G[mirror[position]] = G[position];
    }
  }
}

/** outᵢ += ⟨Gᵢ, M⟩ */
export function addAdjoint(out: Float64Array, coefficients: Coefficients, mirror: Int32Array, M: Float64Array): void {
  const { starts, positions, values } = coefficients;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const position = positions[k];
      out[i] += (mirror[position] === position ? 1 : 2) * values[k] * M[position];
    }
  }
}
