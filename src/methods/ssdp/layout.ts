import { type Block, diagonalPosition, flatLength } from "../../core/blocks";
import { mirrorPositions } from "../../core/coefficients";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite } from "../../kernel/linalg";

/** The rows of a block-diagonal matrix, numbered through all its blocks, and where their entries lie in the flat array. */
export class Layout {
  readonly length: number;
  readonly rows: number;
  /** By block. */
  readonly firstRow: number[] = [];
  /** By row: the position of its diagonal entry, and its block. */
  readonly diagonal: Int32Array;
  readonly blockOf: Int32Array;
  /** By position. */
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  readonly mirror: Int32Array;
  private readonly square: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    readonly blocks: readonly Block[],
  ) {
    let rows = 0;
    let largestOrder = 0;
    for (const { kind, order } of blocks) {
      this.firstRow.push(rows);
      rows += order;
      if (kind === "matrix") largestOrder = Math.max(largestOrder, order);
    }
    this.rows = rows;
    this.length = flatLength(blocks);
    this.diagonal = new Int32Array(rows);
    this.blockOf = new Int32Array(rows);
    this.rowOf = new Int32Array(this.length);
    this.columnOf = new Int32Array(this.length);
    this.mirror = mirrorPositions(blocks, this.length);
    this.square = new Float64Array(largestOrder ** 2);
    for (let b = 0; b < blocks.length; b++) this.number(b);
  }

  isScalarRow(row: number): boolean {
    const { kind, order } = this.blocks[this.blockOf[row]];
    return kind !== "matrix" || order === 1;
  }

  /** Whether block b satisfies G ⪯ diag(allowed). Cholesky's test does not depend on the units of the rows. */
  holds(G: Float64Array, b: number, allowed: Float64Array): boolean {
    const { kind, order, offset } = this.blocks[b];
    const first = this.firstRow[b];
    if (kind !== "matrix") {
      for (let p = 0; p < order; p++)
        if (!(G[offset + p] <= allowed[first + p] && G[offset + p] > -Infinity)) return false;
      return true;
    }
    const { square } = this;
    for (let p = 0; p < order; p++) {
      let size = 0;
      for (let k = p * order; k < (p + 1) * order; k++) {
        square[k] = -G[offset + k];
        size += Math.abs(square[k]);
      }
      if (!(size < Infinity)) return false;
      // A row of zeros does no harm, but has no pivot.
      square[p * (order + 1)] += size === 0 && allowed[first + p] === 0 ? 1 : allowed[first + p];
    }
    return isPositiveDefinite(this.kernel, order, square);
  }

  private number(b: number): void {
    const block = this.blocks[b];
    const first = this.firstRow[b];
    for (let p = 0; p < block.order; p++) {
      const position = diagonalPosition(block, p);
      this.diagonal[first + p] = position;
      this.blockOf[first + p] = b;
      const isMatrix = block.kind === "matrix";
      for (let q = isMatrix ? 0 : p; q < (isMatrix ? block.order : p + 1); q++) {
        this.rowOf[position - p + q] = first + p;
        this.columnOf[position - p + q] = first + q;
      }
    }
  }
}
