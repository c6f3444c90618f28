import { type Algebra, plainAlgebra } from "../graph/algebra";
import { entryCount, type Node, type Size, tooLarge } from "../graph/node";
import { Derivatives, withRoom } from "./derivatives";

/** At 25 bytes each, 800 MiB. */
const MAX_TAPE_ENTRIES = 2 ** 25;

/** The entry that is always zero. The unknowns come next, so xᵢ is entry 1 + i. */
export const ZERO = 0;

/** A matrix on the tape: entry (i, j) is at offset + i·down + j·across. */
export interface View extends Size {
  readonly offset: number;
  readonly down: number;
  readonly across: number;
}

/** A matrix on the tape, row by row, with its degree in the variables. */
export interface Slot extends View {
  readonly degree: number;
}

export const viewAt = (offset: number, { rows, columns }: Size): View => ({
  rows,
  columns,
  offset,
  down: columns,
  across: 1,
});

export const slotAt = (offset: number, node: Node): Slot => ({ ...viewAt(offset, node), degree: node.degree });

export const transposed = ({ rows, columns, offset, down, across }: View): View => ({
  rows: columns,
  columns: rows,
  offset,
  down: across,
  across: down,
});

export const entryAt = ({ offset, down, across }: View, i: number, j: number): number => offset + i * down + j * across;

/** The places of a matrix's entries, row by row. */
export function entriesOf(view: View): Int32Array {
  const entries = new Int32Array(entryCount(view));
  for (let i = 0, e = 0; i < view.rows; i++) for (let j = 0; j < view.columns; j++) entries[e++] = entryAt(view, i, j);
  return entries;
}

/** A slot's part of the values or of the adjoints. */
export const partOf = (all: Float64Array, slot: View): Float64Array =>
  all.subarray(slot.offset, slot.offset + entryCount(slot));

/** Compiling relies on which constants are zero, and which are infinite. */
export const markOf = (constant: number): number => (constant === 0 ? 0 : Number.isFinite(constant) ? 1 : INFINITE);
export const INFINITE = 2;

/** All that the steps of a tape read and write. One index gives an entry's value, adjoint and row of derivatives. */
export class Store {
  values = new Float64Array(0);
  /** The derivative of the function being differentiated with respect to each entry. */
  adjoints = new Float64Array(0);
  /** The unknowns' part of the values. */
  x = new Float64Array(0);
  /** 0 for an entry that is zero at every x; for a constant, its `markOf`. */
  canBeNonzero = new Uint8Array(0);
  /** For each entry, the level of the step that computes it; 0 for the unknowns and the constants. */
  levels = new Int32Array(0);
  readonly derivatives: Derivatives;
  algebra: Algebra = plainAlgebra;
  /** The number of entries. */
  length = 0;
  private readonly buffers: Float64Array[] = [];

  constructor(readonly unknowns: number) {
    this.derivatives = new Derivatives(unknowns);
    this.addEntries(1 + unknowns);
    this.canBeNonzero[ZERO] = 0;
  }

  /** Returns the first of them. */
  addEntries(count: number, level = 0): number {
    const offset = this.length;
    this.length += count;
    if (this.length > MAX_TAPE_ENTRIES) throw tooLarge("entries in its expressions", this.length, MAX_TAPE_ENTRIES);
    this.canBeNonzero = withRoom(this.canBeNonzero, this.length);
    this.levels = withRoom(this.levels, this.length);
    this.canBeNonzero.fill(1, offset, this.length);
    this.levels.fill(level, offset, this.length);
    return offset;
  }

  /** Ends the adding of entries. */
  allocate(): void {
    this.values = new Float64Array(this.length);
    this.adjoints = new Float64Array(this.length);
    this.x = this.values.subarray(1, 1 + this.unknowns);
    this.derivatives.addRows(this.length);
  }

  /** Rows of derivatives that belong to no entry. Only after `allocate`. */
  addRows(size: Size): View {
    return viewAt(this.derivatives.addRows(entryCount(size)), size);
  }

  /** Workspace that all steps share. It has at least `length` entries, which may hold anything. */
  buffer(which: 0 | 1 | 2, length: number): Float64Array {
    if (!(this.buffers[which]?.length >= length)) this.buffers[which] = new Float64Array(length);
    return this.buffers[which];
  }
}
