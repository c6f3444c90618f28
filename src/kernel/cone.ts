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

/** As `Kind` in assembly/cone/cone.ts. */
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

/** Allocates what `loadCone` reads: the kind and the order of each block. */
export function copyInOrders(kernel: Kernel, blocks: readonly Block[]): Pointer {
  const pointer = kernel.allocate(8 * blocks.length);
  const { i32 } = kernel;
  let end = pointer / 4;
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    const kind = kindOf(block);
    if (kind === KINDS.nonnegative && inRun) i32[end - 1] += block.order;
    else {
      i32[end++] = kind;
      i32[end++] = block.order;
    }
    inRun = kind === KINDS.nonnegative;
  }
  return pointer;
}
