// How blocks are told to the kernel. Neighbouring scalars, vectors and blocks of order 1 form one run of scalars there.
import { type Block, flatLength } from "../core/blocks";
import type { Kernel, Pointer } from "./kernel";

export interface ConeSizes {
  blocks: number;
  /** The entries of a flat array. */
  length: number;
  /** The sum of the blocks' orders. */
  rows: number;
  /** The largest order of a matrix block. */
  maxOrder: number;
}

/** As in assembly/cone/registry.ts. */
const KINDS = { nonnegative: 0, secondOrder: 1, semidefinite: 2 };

function kindOf({ kind, order }: Block): number {
  if (order > 1 && kind === "matrix") return KINDS.semidefinite;
  return order > 1 && kind === "second-order" ? KINDS.secondOrder : KINDS.nonnegative;
}

export function coneSizes(blocks: readonly Block[]): ConeSizes {
  const sizes = { blocks: 0, length: flatLength(blocks), rows: 0, maxOrder: 0 };
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    const kind = kindOf(block);
    if (kind !== KINDS.nonnegative || !inRun) sizes.blocks++;
    if (kind === KINDS.semidefinite) sizes.maxOrder = Math.max(sizes.maxOrder, block.order);
    inRun = kind === KINDS.nonnegative;
    sizes.rows += block.order;
  }
  return sizes;
}

/** Allocates a `BlockShape` of assembly/cone/block.ts for each block: its kind, its order, and a parameter of zero. */
export function copyInShapes(kernel: Kernel, blocks: readonly Block[]): Pointer {
  const pointer = kernel.allocate(16 * blocks.length);
  const { i32, f64 } = kernel;
  let last = pointer / 4 - 4;
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    const kind = kindOf(block);
    if (kind === KINDS.nonnegative && inRun) i32[last + 1] += block.order;
    else {
      last += 4;
      i32[last] = kind;
      i32[last + 1] = block.order;
      f64[last / 2 + 1] = 0;
    }
    inRun = kind === KINDS.nonnegative;
  }
  return pointer;
}

/** Whether all rows of the block have one unit. */
export const hasOneUnit = (block: Block): boolean => kindOf(block) === KINDS.secondOrder;
