// How blocks are told to the kernel. Neighbouring scalars, vectors and blocks of order 1 form one run of scalars there.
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
export const KERNEL_CONES = { nonnegative: 0, secondOrder: 1, semidefinite: 2 };

/** What the kernel is told of a cone. */
export interface KernelCone {
  readonly id: number;
  /** The entries that a block of this order takes in a flat array. */
  length(order: number): number;
  /** Its rows are the parts that may each have a unit of their own. They are all of one length. */
  rows(order: number): number;
}

export interface KernelBlock {
  readonly cone: KernelCone;
  readonly order: number;
}

export const entriesIn = (blocks: readonly KernelBlock[]): number =>
  blocks.reduce((sum, { cone, order }) => sum + cone.length(order), 0);

const kindOf = ({ cone, order }: KernelBlock): number => (order > 1 ? cone.id : KERNEL_CONES.nonnegative);

export function coneSizes(blocks: readonly KernelBlock[]): ConeSizes {
  const sizes = { blocks: 0, length: entriesIn(blocks), rows: 0, maxOrder: 0 };
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    const kind = kindOf(block);
    if (kind !== KERNEL_CONES.nonnegative || !inRun) sizes.blocks++;
    if (kind === KERNEL_CONES.semidefinite) sizes.maxOrder = Math.max(sizes.maxOrder, block.order);
    inRun = kind === KERNEL_CONES.nonnegative;
    sizes.rows += block.order;
  }
  return sizes;
}

/** Allocates what `loadCone` reads: the kind and the order of each block. */
export function copyInOrders(kernel: Kernel, blocks: readonly KernelBlock[]): Pointer {
  const pointer = kernel.allocate(8 * blocks.length);
  const { i32 } = kernel;
  let end = pointer / 4;
  let inRun = false;
  for (const block of blocks) {
    if (block.order === 0) continue;
    const kind = kindOf(block);
    if (kind === KERNEL_CONES.nonnegative && inRun) i32[end - 1] += block.order;
    else {
      i32[end++] = kind;
      i32[end++] = block.order;
    }
    inRun = kind === KERNEL_CONES.nonnegative;
  }
  return pointer;
}
