// The product of the cones of several blocks. A point of it is one flat array.
import type { Kernel } from "../kernel/kernel";
import type { Block } from "./cone";

export type BlockShape = Omit<Block, "offset">;

export const blockLength = ({ cone, order }: BlockShape): number => cone.length(order);

/** The order of the symmetric matrices that a block consists of. Above 1, it is a single matrix inequality. */
export const sideOf = ({ cone, order }: BlockShape): number => cone.side(order);

export const diagonalPosition = ({ cone, order, offset }: Block, row: number): number =>
  offset + cone.position(order, row, row);

export function flatLength(blocks: readonly Block[]): number {
  const last = blocks[blocks.length - 1];
  return last ? last.offset + blockLength(last) : 0;
}

/** Places blocks one after the other. */
export function layOut<Shape extends BlockShape>(shapes: readonly Shape[]): (Shape & Block)[] {
  let end = 0;
  return shapes.map((shape) => {
    const offset = end;
    end += blockLength(shape);
    return { ...shape, offset };
  });
}

/** The entries of one block. */
export const partOf = (flat: Float64Array, block: Block): Float64Array =>
  flat.subarray(block.offset, block.offset + blockLength(block));

/** The constraints that a block of scalars or a matrix consists of, each as a block. */
export function factorsOf({ cone, order, offset }: Block): Block[] {
  const side = cone.side(order);
  return Array.from({ length: order / side }, (_, k) => ({ cone, order: side, offset: offset + k * side * side }));
}

export const allHold = (kernel: Kernel, blocks: readonly Block[], G: Float64Array): boolean =>
  blocks.every((block) => block.cone.holds(kernel, block, G));

/** By how much the worst block of G fails, or `floor` if that is more. It is negative inside: λ₁(G) for matrices. */
export function excessOf(kernel: Kernel, blocks: readonly Block[], G: Float64Array, floor = -Infinity): number {
  let largest = floor;
  for (const block of blocks) largest = block.cone.excess(kernel, block, G, largest);
  return largest;
}

/** By how much the worst block of a multiplier lies outside its dual cone, or 0. */
export function dualExcessOf(kernel: Kernel, blocks: readonly Block[], M: Float64Array): number {
  let largest = 0;
  for (const block of blocks) largest = block.cone.dualExcess(kernel, block, M, largest);
  return largest;
}
