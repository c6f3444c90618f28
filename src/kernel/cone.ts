// How blocks are told to the kernel. Neighbouring scalars, vectors and matrices of order 1 form one run of scalars there.
import { type Block, flatLength } from "../core/blocks";
import type { Kernel, Pointer } from "./kernel";

export interface ConeSizes {
  blocks: number;
  /** The entries of a flat array. */
  length: number;
  /** The order of the whole matrix. */
  rows: number;
  /** The largest order of a matrix block. */
  maxOrder: number;
}

const isMatrix = ({ kind, order }: Block): boolean => kind === "matrix" && order > 1;

export function coneSizes(blocks: readonly Block[]): ConeSizes {
  const sizes = { blocks: 0, length: flatLength(blocks), rows: 0, maxOrder: 0 };
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    if (isMatrix(block) || !inRun) sizes.blocks++;
    if (isMatrix(block)) sizes.maxOrder = Math.max(sizes.maxOrder, block.order);
    inRun = !isMatrix(block);
    sizes.rows += block.order;
  }
  return sizes;
}

/** Allocates what `loadCone` reads: each block's order, or minus the length of a run of scalars. */
export function copyInOrders(kernel: Kernel, blocks: readonly Block[]): Pointer {
  const pointer = kernel.allocate(4 * blocks.length);
  const { i32 } = kernel;
  let end = pointer / 4;
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    if (isMatrix(block)) i32[end++] = block.order;
    else if (inRun) i32[end - 1] -= block.order;
    else i32[end++] = -block.order;
    inRun = !isMatrix(block);
  }
  return pointer;
}
