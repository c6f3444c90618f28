import { diagonalPosition, flatLength, sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { NlsdpError } from "../../core/errors";
import { toDense } from "../../core/sparse";
import { transpose } from "../../core/sparse-algebra";
import { checkFits } from "../../kernel/kernel";
import { equalitiesOf } from "../../program/conic";
import { readSdpProblem } from "../../program/sdp/read-problem";
import type { SdpProblem } from "../../program/sdp/types";

/** Writes entries of flat block-diagonal matrices as "matrix block row column value", in the upper triangle. */
export class EntryWriter {
  readonly lines: string[] = [];
  /** SDPA has no block of order 0. */
  readonly blocks: readonly Block[];

  constructor(blocks: readonly Block[]) {
    this.blocks = blocks.filter(({ order }) => order > 0);
  }

  /** Every nonzero entry of a whole flat matrix. */
  addMatrix(matrix: number, flat: Float64Array): void {
    this.blocks.forEach((block, b) => {
      const side = sideOf(block);
      for (let i = 0; i < block.order; i++) {
        const diagonal = diagonalPosition(block, i);
        for (let k = 0; (i % side) + k < side; k++) this.add(matrix, b, i, i + k, flat[diagonal + k]);
      }
    });
  }

  /** The entry at a position in the lower triangle of the flat array. */
  addAt(matrix: number, position: number, value: number): void {
    const b = this.blockAt(position);
    const block = this.blocks[b];
    const row = Math.floor((position - block.offset) / sideOf(block));
    this.add(matrix, b, row + position - diagonalPosition(block, row), row, value);
  }

  /** Block, row and column count from 0. JavaScript prints the shortest digits that read back as the same number. */
  add(matrix: number, block: number, row: number, column: number, value: number): void {
    if (value !== 0) this.lines.push(`${matrix} ${block + 1} ${row + 1} ${column + 1} ${value}`);
  }

  private blockAt(position: number): number {
    let [low, high] = [0, this.blocks.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.blocks[middle].offset <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** Ax = b as the diagonal block [Ax − b; b − Ax] ⪰ 0: one of its matrices, b for F₀ and a column of A for the others. */
function addEqualities(writer: EntryWriter, matrix: number, column: Float64Array): void {
  for (let row = 0; row < 2 * column.length; row++) {
    writer.add(
      matrix,
      writer.blocks.length,
      row,
      row,
      row < column.length ? column[row] : -column[row - column.length],
    );
  }
}

/**
 * The text of a sparse SDPA file (`.dat-s`) that `parseSdpa` reads back to the last bit. Linear equalities become a last
 * diagonal block of opposite inequalities. A quadratic objective is refused.
 */
export function formatSdpa(problem: SdpProblem): string {
  const qsdp = readSdpProblem(problem, (_n, _equalities, _isQuadratic, blocks) => checkFits(8 * flatLength(blocks)));
  if (qsdp.c.length === 0) throw new NlsdpError("wrong-size", "c is empty, but an SDPA file needs a variable.");
  if (qsdp.H) {
    throw new NlsdpError("invalid-input", "H is not zero, but an SDPA file holds only a linear objective.");
  }
  const writer = new EntryWriter(qsdp.blocks);
  const sizes = writer.blocks.map(({ cone, order }) => (cone.axes > 1 ? order : -order));
  const { A, b } = equalitiesOf(qsdp);
  if (b.length > 0) sizes.push(-2 * b.length);
  const columns = toDense(transpose(A));
  const { starts, positions, values } = qsdp.coefficients;
  writer.addMatrix(0, qsdp.constant);
  addEqualities(writer, 0, b);
  for (let i = 0; i < qsdp.c.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) writer.addAt(i + 1, positions[k], -values[k]);
    addEqualities(writer, i + 1, columns.subarray(i * b.length, (i + 1) * b.length));
  }
  if (sizes.length === 0) {
    // A file must have a block, and this one says 1 ≥ 0.
    sizes.push(-1);
    writer.add(0, 0, 0, 0, -1);
  }
  return `${[qsdp.c.length, sizes.length, sizes.join(" "), qsdp.c.join(" "), ...writer.lines].join("\n")}\n`;
}
