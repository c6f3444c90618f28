import { copy, Doubles } from "../arrays";
import { claimLayout, newRecord, newRecords, openLayout } from "../layout";
import { Block, Cone } from "./cone";
import { LinearMap } from "./linear-map";
import { newSparseFactor } from "./sparse-semidefinite";

/** Below this order, dense products are quicker than sparse solves. */
const SMALLEST_SPARSE_ORDER = 80;

/**
 * The cone of the points C + Σ xᵢGᵢ + a diagonal: the map's own, but that the large sparse blocks have sparse factors.
 * Such a block holds its own factor, so only one point at a time may be factorised in this cone.
 */
export function newSlackCone(map: LinearMap, C: Doubles): Cone {
  const cone = map.cone;
  if (cone.maxOrder < SMALLEST_SPARSE_ORDER) return cone;
  openLayout();
  const slackCone = newRecord<Cone>();
  memory.copy(changetype<usize>(slackCone), changetype<usize>(cone), offsetof<Cone>());
  slackCone.blocks = newRecords<Block>(cone.blockCount);
  claimLayout();
  memory.copy(changetype<usize>(slackCone.blocks), changetype<usize>(cone.blocks), cone.blockCount * offsetof<Block>());
  for (let b = 0; b < cone.blockCount; b++) {
    const block = slackCone.blocks.at(b);
    if (!block.isMatrix || block.order < SMALLEST_SPARSE_ORDER) continue;
    const pattern = cone.scratch;
    copy(block.length, C.from(block.offset), pattern);
    for (let k = block.firstCell; k < block.endCell; k++)
      pattern[map.cells.at(k).row * block.order + map.cells.at(k).column] = 1;
    block.sparse = newSparseFactor(block.order, pattern);
  }
  return slackCone;
}
