import type { KernelCone } from "../kernel/cone";
import type { Kernel } from "../kernel/kernel";

/** A part of a flat array whose value G must lie in −K, and whose multiplier in the dual cone K*. */
export interface Block {
  readonly cone: Cone;
  readonly order: number;
  /** Where its entries start in the flat array. */
  readonly offset: number;
}

/**
 * A family of cones K, one for each order. K need not be its own dual. Its identity e lies inside both K and K*, and is
 * the direction in which distances are measured.
 */
export interface Cone extends KernelCone {
  /** How users write a value: as a number, a list, or a list of rows. */
  readonly axes: 0 | 1 | 2;
  /** Where the entry (row, column) lies in a block, or −1 if it has none there. */
  position(order: number, row: number, column: number): number;
  /** For each entry, writes the position of the one that is equal to it by symmetry; its own if there is none. */
  writeMirror(block: Block, mirror: Int32Array): void;

  /** flat += t·e */
  addIdentity(block: Block, flat: Float64Array, t: number): void;
  /** Whether G is finite, and in −K once each row's diagonal is lowered by its allowance. These start at `first`. */
  holds(kernel: Kernel, block: Block, G: Float64Array, allowance?: Float64Array, first?: number): boolean;
  /** The least t ≥ floor for which t·e − G lies in K. For a matrix that is λ₁(G). */
  excess(kernel: Kernel, block: Block, G: Float64Array, floor: number): number;
  /** The least t ≥ floor for which M + t·e lies in K*. */
  dualExcess(kernel: Kernel, block: Block, M: Float64Array, floor: number): number;

  /** For the nonlinear methods, which take only scalars and matrices. */
  readonly asMatrix?: MatrixForm;
}

/** A matrix inequality of the same order that holds where a block does. */
export interface MatrixForm {
  /** The matrix, row by row, of a block that has these entries. */
  matrixOf(entries: ArrayLike<number>, zero: number): Int32Array;
  /** The matrix's multiplier from the block's, and the way back. */
  apply(multiplier: readonly number[]): number[][];
  invert(multiplier: readonly (readonly number[])[]): number[];
}

export function writeOwnPositions({ order, offset }: Block, mirror: Int32Array): void {
  for (let at = offset; at < offset + order; at++) mirror[at] = at;
}
