import { type Block, diagonalPosition, flatLength } from "../../core/blocks";
import { mirrorPositions } from "../../core/coefficients";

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

  constructor(readonly blocks: readonly Block[]) {
    let rows = 0;
    for (const { order } of blocks) {
      this.firstRow.push(rows);
      rows += order;
    }
    this.rows = rows;
    this.length = flatLength(blocks);
    this.diagonal = new Int32Array(rows);
    this.blockOf = new Int32Array(rows);
    this.rowOf = new Int32Array(this.length);
    this.columnOf = new Int32Array(this.length);
    this.mirror = mirrorPositions(blocks, this.length);
    for (let b = 0; b < blocks.length; b++) this.number(b);
  }

  isScalarRow(row: number): boolean {
    const { kind, order } = this.blocks[this.blockOf[row]];
    return kind !== "matrix" || order === 1;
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
