// The product of the cones of all blocks. A point of it is one flat array: a matrix block takes order² entries, and a
// run of scalar constraints, a cone of its own, takes one entry each.
import { copy, Doubles, Ints, Records } from "../arrays";
import { newDoubles, newRecord, newRecords } from "../layout";
import { cholesky, choleskyInverse } from "../linalg";

@unmanaged
export class Block {
  order: i32;
  /** Where its entries start in a flat array. */
  offset: i32;
  /** The number of its first row, with the rows of all blocks counted through. */
  firstRow: i32;
  isMatrix: bool;
  /** Its terms and its cells in the linear map. */
  firstTerm: i32;
  endTerm: i32;
  firstCell: i32;
  endCell: i32;

  /** The position of a diagonal entry in a flat array. */
  @inline
  diagonal(row: i32): i32 {
    return this.offset + (this.isMatrix ? row * (this.order + 1) : row);
  }
}

@unmanaged
export class Cone {
  blocks: Records<Block>;
  blockCount: i32;
  /** The entries of a flat array. */
  length: i32;
  /** The order of the whole matrix. */
  rows: i32;
  /** The largest order of a matrix block. */
  maxOrder: i32;
  /** Room for one matrix block, free between calls. */
  scratch: Doubles;
}

export function layOutCone(blockCount: i32, length: i32, rows: i32, maxOrder: i32): Cone {
  const cone = newRecord<Cone>();
  cone.blocks = newRecords<Block>(blockCount);
  cone.blockCount = blockCount;
  cone.length = length;
  cone.rows = rows;
  cone.maxOrder = maxOrder;
  cone.scratch = newDoubles(maxOrder, maxOrder);
  return cone;
}

/** `orders` has one entry per block: its order, or minus the number of its scalar constraints. */
export function loadCone(cone: Cone, orders: Ints): void {
  let offset = 0;
  let row = 0;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const order = abs(orders[b]);
    block.order = order;
    block.isMatrix = orders[b] > 0;
    block.offset = offset;
    block.firstRow = row;
    offset += block.isMatrix ? order * order : order;
    row += order;
  }
}

/** L ← the Cholesky factor of each matrix block, and a copy of the scalars. False unless X is inside the cone. */
export function factor(cone: Cone, X: Doubles, L: Doubles): bool {
  copy(cone.length, X, L);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const part = L.from(block.offset);
    if (block.isMatrix) {
      if (!cholesky(block.order, part.ptr, block.order)) return false;
    } else {
      for (let i = 0; i < block.order; i++) if (!(part[i] > 0)) return false;
    }
  }
  return true;
}

/** inverse ← X⁻¹, from what `factor` gave. */
export function invert(cone: Cone, L: Doubles, inverse: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const source = L.from(block.offset);
    const target = inverse.from(block.offset);
    if (block.isMatrix) choleskyInverse(block.order, source.ptr, block.order, target.ptr, block.order);
    else for (let i = 0; i < block.order; i++) target[i] = 1 / source[i];
  }
}
