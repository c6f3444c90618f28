import { diagonalPosition, flatLength } from "./blocks";
import type { Block } from "./cone";

/** For each position of the flat array, the position across the diagonal; itself on a diagonal. */
export function mirrorPositions(blocks: readonly Block[]): Int32Array {
  const mirror = new Int32Array(flatLength(blocks));
  for (const block of blocks) block.cone.writeMirror(block, mirror);
  return mirror;
}

/** The rows of all blocks, numbered through, and where their entries lie in the flat array. */
export class Grid {
  readonly length: number;
  readonly rows: number = 0;
  /** By block. */
  readonly firstRow: number[] = [];
  /** By row: the position of its diagonal entry, and the number of its block. */
  readonly diagonals: Int32Array;
  readonly blockOf: Int32Array;
  /** By position. */
  readonly rowOf: Int32Array;
  readonly mirror: Int32Array;
  private columns: Int32Array | undefined = undefined;

  constructor(readonly blocks: readonly Block[]) {
    for (const { cone, order } of blocks) {
      this.firstRow.push(this.rows);
      this.rows += cone.rows(order);
    }
    this.mirror = mirrorPositions(blocks);
    this.length = this.mirror.length;
    this.diagonals = new Int32Array(this.rows);
    this.blockOf = new Int32Array(this.rows);
    this.rowOf = new Int32Array(this.length);
    for (let b = 0; b < blocks.length; b++) this.numberRows(b);
  }

  /** By position: the row of its mirror. */
  get columnOf(): Int32Array {
    if (this.columns) return this.columns;
    this.columns = new Int32Array(this.length);
    for (let at = 0; at < this.length; at++) this.columns[at] = this.rowOf[this.mirror[at]];
    return this.columns;
  }

  /** The order of the matrix that a row belongs to: 1 for a scalar constraint, and 0 in any other cone. */
  sideAt(row: number): number {
    const { cone, order } = this.blocks[this.blockOf[row]];
    return cone.side(order);
  }

  private numberRows(b: number): void {
    const { diagonals, blockOf, rowOf } = this;
    const block = this.blocks[b];
    const rows = block.cone.rows(block.order);
    const width = block.cone.length(block.order) / rows;
    for (let r = 0, row = this.firstRow[b], at = block.offset; r < rows; r++, row++) {
      diagonals[row] = diagonalPosition(block, r);
      blockOf[row] = b;
      for (const end = at + width; at < end; at++) rowOf[at] = row;
    }
  }
}

const grids = new WeakMap<readonly Block[], Grid>();

export function gridOf(blocks: readonly Block[]): Grid {
  let grid = grids.get(blocks);
  if (!grid) {
    grid = new Grid(blocks);
    grids.set(blocks, grid);
  }
  return grid;
}
