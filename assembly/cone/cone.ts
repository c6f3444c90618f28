// The product of the cones of all blocks. A point of it is one flat array, block after block. Each operation here, in
// scaling.ts and in interior.ts is that of block.ts, on every block.
import { Doubles, Records } from "../arrays";
import { newBytes, newDoubles, newRecord } from "../layout";
import { eigenWorkspace } from "../linalg";
import { BLOCK_BYTES, BlockShape, Blocks } from "./block";
import { LogProduct } from "./log-product";
import { constructBlock } from "./registry";
import { lanczosVectors } from "./semidefinite/lanczos";

@unmanaged
export class Cone {
  blocks: Blocks;
  blockCount: i32;
  /** The sums over the blocks. */
  length: i32;
  rows: i32;
  degree: i32;
  /** The largest order of a block's matrix. */
  maxOrder: i32;
  /** Whether every block has this property. */
  isPolyhedral: bool;
  scalesRowsApart: bool;
  /** Room for one matrix, free between calls. */
  scratch: Doubles;
}

export function layOutCone(blockCount: i32, length: i32, rows: i32, maxOrder: i32): Cone {
  const cone = newRecord<Cone>();
  cone.blocks = changetype<Blocks>(newBytes(blockCount, BLOCK_BYTES));
  cone.blockCount = blockCount;
  cone.length = length;
  cone.rows = rows;
  cone.maxOrder = maxOrder;
  cone.scratch = newDoubles(maxOrder, maxOrder);
  return cone;
}

/** The entries of the `work` that operations take: for Lanczos' method, or two numbers a row and an eigendecomposition. */
export function coneWorkspace(cone: Cone): i32 {
  const order = cone.maxOrder;
  return max(lanczosVectors(order) * order, 2 * cone.rows + eigenWorkspace(order));
}

export function loadCone(cone: Cone, shapes: Records<BlockShape>): void {
  cone.degree = 0;
  cone.isPolyhedral = cone.scalesRowsApart = true;
  for (let b = 0, offset = 0, row = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    constructBlock(block, shapes.at(b).kind);
    block.load(shapes.at(b));
    block.offset = offset;
    block.firstRow = row;
    block.scratch = cone.scratch;
    offset += block.length;
    row += block.rows;
    cone.degree += block.degree;
    if (!block.isPolyhedral) cone.isPolyhedral = false;
    if (!block.scalesRowsApart) cone.scalesRowsApart = false;
  }
}

/** L ← the factor of each block. False unless S is inside the cone. */
export function factor(cone: Cone, S: Doubles, L: Doubles): bool {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (!block.factor(S.from(block.offset), L.from(block.offset))) return false;
  }
  return true;
}

/** The same for M and the dual cone. */
export function factorDual(cone: Cone, M: Doubles, L: Doubles): bool {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (!block.factorDual(M.from(block.offset), L.from(block.offset))) return false;
  }
  return true;
}

const determinant = changetype<LogProduct>(memory.data(offsetof<LogProduct>(), 8));

/** −f(S), from the factor of S. For matrices and scalars it is log det S. */
export function logDeterminant(cone: Cone, L: Doubles): f64 {
  determinant.reset();
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    block.barrier(L.from(block.offset), determinant);
  }
  return determinant.logarithm();
}

/** out ← −∇f(S), from the factor of S. For matrices and scalars it is S⁻¹. */
export function negativeGradient(cone: Cone, L: Doubles, out: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    block.negativeGradient(L.from(block.offset), out.from(block.offset));
  }
}

/** The longest t ≤ limit with X + t·D in the cone or its dual, where L is the factor of X. It may be an estimate. */
export function longestStep(
  cone: Cone,
  isDual: bool,
  X: Doubles,
  L: Doubles,
  D: Doubles,
  limit: f64,
  work: Doubles,
): f64 {
  let step = limit;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    // A corrected direction, whose limit is above 1, often allows the full step; a predictor hardly ever does.
    const isLikely = step < limit || limit > 1;
    step = isDual
      ? block.longestDualStep(X.from(at), L.from(at), D.from(at), step, isLikely, work)
      : block.longestStep(X.from(at), L.from(at), D.from(at), step, isLikely, work);
  }
  return step;
}

/** ⟨E, M⟩ for the central point E, in these units of the rows. */
export function dualNorm(cone: Cone, M: Doubles, units: Doubles): f64 {
  let sum: f64 = 0;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    sum += block.dualNorm(M.from(block.offset), units.from(block.firstRow));
  }
  return sum;
}
