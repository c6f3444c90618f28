// How blocks are told to the kernel. Neighbouring scalars, vectors and blocks of order 1 form one run of scalars there.
import type { Kernel, Pointer } from "./kernel";

export interface ConeShapes {
  /** A `BlockShape` of assembly/cone/block.ts for each block: its kind, its order, and a parameter of zero. */
  shapes: Pointer;
  count: number;
  /** The entries of a flat array. */
  length: number;
  /** The sum of the blocks' orders. */
  rows: number;
  /** The largest order of a matrix block. */
  maxOrder: number;
}

/** As in assembly/cone/registry.ts. */
export const KERNEL_CONES = { nonnegative: 0, secondOrder: 1, semidefinite: 2 };

/** What the kernel is told of a cone. */
export interface KernelCone {
  readonly id: number;
  /** The entries that a block of this order takes in a flat array. */
  length(order: number): number;
  /** Its rows are the parts that may each have a unit of their own. They are all of one length. */
  rows(order: number): number;
  /** The order of the symmetric matrices that a block consists of: 1 for scalars, and 0 if it consists of none. */
  side(order: number): number;
}

export interface KernelBlock {
  readonly cone: KernelCone;
  readonly order: number;
}

export const entriesIn = (blocks: readonly KernelBlock[]): number =>
  blocks.reduce((sum, { cone, order }) => sum + cone.length(order), 0);

export function copyInShapes(kernel: Kernel, blocks: readonly KernelBlock[]): ConeShapes {
  const shapes = kernel.allocate(16 * blocks.length);
  const { i32, f64 } = kernel;
  const all = { shapes, count: 0, length: entriesIn(blocks), rows: 0, maxOrder: 0 };
  let last = 0;
  let inRun = false;
  for (const { cone, order } of blocks) {
    if (order === 0) continue;
    const isRun = order === 1 || cone.side(order) === 1;
    if (isRun && inRun) i32[last + 1] += order;
    else {
      last = shapes / 4 + 4 * all.count++;
      i32[last] = isRun ? KERNEL_CONES.nonnegative : cone.id;
      i32[last + 1] = order;
      f64[last / 2 + 1] = 0;
    }
    all.rows += order;
    if (!isRun) all.maxOrder = Math.max(all.maxOrder, cone.side(order));
    inRun = isRun;
  }
  return all;
}

/** Allocates the record `Cone` of assembly/cone/cone.ts. */
export function newCone(kernel: Kernel, blocks: readonly KernelBlock[]): Pointer {
  const { shapes, count, length, rows, maxOrder } = copyInShapes(kernel, blocks);
  return kernel.exports.newCone(count, length, rows, maxOrder, shapes) >>> 0;
}
