import { type Algebra, plainAlgebra } from "../graph/algebra";
import { entryCount, type Size, tooLarge } from "../graph/node";
import { Derivatives, withRoom } from "./derivatives";
import type { OuterProducts } from "./row-products";
import type { HalfHessian } from "./sparse-hessian";

/** At 25 bytes each, 800 MiB. */
const MAX_TAPE_ENTRIES = 2 ** 25;

/** A matrix on the tape: entry (i, j) is at offset + i·down + j·across. */
export interface View extends Size {
  readonly offset: number;
  readonly down: number;
  readonly across: number;
}

/** A matrix on the tape, row by row, and the step that computes it. A constant has no step, and degree 0. */
export interface Slot extends View {
  readonly degree: number;
  step: Step | undefined;
}

export const viewAt = (offset: number, { rows, columns }: Size): View => ({
  rows,
  columns,
  offset,
  down: columns,
  across: 1,
});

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

/** Compiling relies on which constants are zero, and which are infinite. */
export const markOf = (constant: number): number => (constant === 0 ? 0 : Number.isFinite(constant) ? 1 : INFINITE);
export const INFINITE = 2;

/** The entry that is always zero. */
export const ZERO = 0;

/** Two sets of variables that share second derivatives. */
export type Coupling = readonly [Int32Array, Int32Array];

/** All that the steps of a tape read and write. One index gives an entry's value, adjoint and row of derivatives. */
export class Store {
  values = new Float64Array(0);
  /** The derivative of the function being differentiated with respect to each entry. */
  adjoints = new Float64Array(0);
  /** 0 for an entry that is zero at every x; for a constant, its `markOf`. */
  canBeNonzero = new Uint8Array(0);
  readonly x: Float64Array;
  readonly derivatives: Derivatives;
  algebra: Algebra = plainAlgebra;
  private length = 0;
  private readonly buffers: Float64Array[] = [];

  constructor(unknowns: number) {
    this.x = new Float64Array(unknowns);
    this.derivatives = new Derivatives(unknowns);
    this.addSlot({ rows: 1, columns: 1 }, 0);
    this.canBeNonzero[ZERO] = 0;
  }

  addSlot(size: Size, degree: number): Slot {
    const { rows, columns } = size;
    this.length += rows * columns;
    if (this.length > MAX_TAPE_ENTRIES) throw tooLarge("entries in its expressions", this.length, MAX_TAPE_ENTRIES);
    const offset = this.derivatives.addRows(rows * columns);
    this.canBeNonzero = withRoom(this.canBeNonzero, this.length);
    this.canBeNonzero.fill(1, offset, this.length);
    return { rows, columns, offset, down: columns, across: 1, degree, step: undefined };
  }

  /** Ends the adding of slots. */
  allocate(): void {
    this.values = new Float64Array(this.length);
    this.adjoints = new Float64Array(this.length);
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

/** One operation of a tape, with its derivatives. */
export abstract class Step {
  /** The tape's clock when the value and the rows of derivatives were last computed; −1 before there is a pattern. */
  evaluatedAt = 0;
  differentiatedAt = -1;
  /** The slots whose rows of derivatives `addCurvature` reads. It has no curvature if there are none. */
  curvatureReads: readonly Slot[] = [];

  constructor(
    protected readonly store: Store,
    readonly out: Slot,
    readonly inputs: readonly Slot[],
  ) {
    out.step = this;
  }

  abstract evaluate(): void;
  /** Finds the pattern of the output's rows of derivatives. */
  abstract findPattern(): void;
  /** Computes those rows from the inputs' rows. */
  abstract differentiate(): void;
  /** Passes the output's adjoints on, at least to the inputs of this degree and above. */
  abstract backward(leastDegree: number): void;
  /** Finds the patterns that `addCurvature` needs, and gives the sums that it adds. */
  planCurvature(): OuterProducts[] {
    return [];
  }
  /** Adds C to `half`, where C + Cᵀ is this operation's own share of the Hessian. */
  addCurvature(_half: HalfHessian): void {}
  couplings(): Coupling[] {
    return [];
  }
}

/** A slot's part of the values or of the adjoints. */
export const partOf = (all: Float64Array, slot: View): Float64Array =>
  all.subarray(slot.offset, slot.offset + entryCount(slot));
