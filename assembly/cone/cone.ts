// The product of the cones of all blocks. A point of it is one flat array: a semidefinite block takes order² entries, and
// any other takes `order`. Each kind of cone has a file with the same operations on one block. They are called from here,
// and from step-length.ts, scaling.ts and spectrum.ts.
import { copy, Doubles, Ints, Records } from "../arrays";
import { newDoubles, newRecord, newRecords } from "../layout";
import * as nonnegative from "./nonnegative";
import * as secondOrder from "./second-order";
import * as semidefinite from "./semidefinite";
import * as sparseSemidefinite from "./sparse-semidefinite";
import { SparseFactor } from "./sparse-semidefinite";

/** As `KINDS` in src/kernel/cone.ts. */
export enum Kind {
  Nonnegative,
  SecondOrder,
  Semidefinite,
}

@unmanaged
export class Block {
  kind: Kind;
  order: i32;
  /** Where its entries start in a flat array. */
  offset: i32;
  /** The number of its first row, with the rows of all blocks counted through. */
  firstRow: i32;
  /** Its terms and its cells in the linear map. */
  firstTerm: i32;
  endTerm: i32;
  firstCell: i32;
  endCell: i32;
  /** Of a sparse block of a slack: see slack-cone.ts. */
  sparse: SparseFactor | null;

  @inline
  get isMatrix(): bool {
    return this.kind === Kind.Semidefinite;
  }

  /** ⟨X, X⁻¹⟩. The cone's identity has ones in the first so many diagonal entries. */
  @inline
  get degree(): i32 {
    return this.kind === Kind.SecondOrder ? 1 : this.order;
  }

  @inline
  get length(): i32 {
    return this.isMatrix ? this.order * this.order : this.order;
  }

  /** The position of a diagonal entry in a flat array. A block that is no matrix has no other entries. */
  @inline
  diagonal(row: i32): i32 {
    return this.offset + (this.isMatrix ? row * (this.order + 1) : row);
  }

  @inline
  firstColumn(row: i32): i32 {
    return this.isMatrix ? 0 : row;
  }

  @inline
  endColumn(row: i32): i32 {
    return this.isMatrix ? this.order : row + 1;
  }

  /** The row whose unit this row has: a second-order cone is kept only by scaling all of its rows alike. */
  @inline
  unitRow(row: i32): i32 {
    return this.firstRow + (this.kind === Kind.SecondOrder ? 0 : row);
  }
}

@unmanaged
export class Cone {
  blocks: Records<Block>;
  blockCount: i32;
  /** The entries of a flat array. */
  length: i32;
  /** The sums of the blocks' orders, and of their degrees. */
  rows: i32;
  degree: i32;
  /** The largest order of a matrix block. */
  maxOrder: i32;
  hasSecondOrder: bool;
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

/** `shapes` has two entries for each block: its kind and its order. */
export function loadCone(cone: Cone, shapes: Ints): void {
  cone.degree = 0;
  cone.hasSecondOrder = false;
  for (let b = 0, offset = 0, row = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    block.kind = shapes[2 * b];
    block.order = shapes[2 * b + 1];
    block.offset = offset;
    block.sparse = null;
    block.firstRow = row;
    offset += block.length;
    row += block.order;
    cone.degree += block.degree;
    if (block.kind === Kind.SecondOrder) cone.hasSecondOrder = true;
  }
}

function factorBlock(block: Block, X: Doubles, L: Doubles): bool {
  const sparse = block.sparse;
  if (sparse) return sparseSemidefinite.factor(sparse, X);
  copy(block.length, X, L);
  if (block.kind === Kind.Semidefinite) return semidefinite.factor(block.order, L);
  return block.kind === Kind.SecondOrder ? secondOrder.factor(block.order, L) : nonnegative.factor(block.order, L);
}

/** L ← the factor of each block, in the form that its cone works from. False unless X is inside the cone. */
export function factor(cone: Cone, X: Doubles, L: Doubles): bool {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (!factorBlock(block, X.from(block.offset), L.from(block.offset))) return false;
  }
  return true;
}

function invertBlock(block: Block, L: Doubles, inverse: Doubles): void {
  const sparse = block.sparse;
  if (sparse) sparseSemidefinite.invert(sparse, inverse);
  else if (block.kind === Kind.Semidefinite) semidefinite.invert(block.order, L, inverse);
  else if (block.kind === Kind.SecondOrder) secondOrder.invert(block.order, L, inverse);
  else nonnegative.invert(block.order, L, inverse);
}

/** inverse ← X⁻¹, from what `factor` gave. */
export function invert(cone: Cone, L: Doubles, inverse: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    invertBlock(block, L.from(block.offset), inverse.from(block.offset));
  }
}
