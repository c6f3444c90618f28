import { copy, Doubles } from "../arrays";
import { claimLayout, newBytes, newRecord, openLayout } from "../layout";
import { BLOCK_BYTES, Blocks } from "./block";
import { Cone } from "./cone";
import { LinearMap } from "./linear-map";

/** Below this order, dense products are quicker than sparse solves. */
const SMALLEST_SPARSE_ORDER = 80;

/**
 * The cone of the points C + Σ xᵢGᵢ + a diagonal: the map's own, but that the large blocks know their zeros.
 * Such a block may hold its own factor, so only one point at a time may be factorised in this cone.
 */
export function newSlackCone(map: LinearMap, C: Doubles): Cone {
  const cone = map.cone;
  if (cone.maxOrder < SMALLEST_SPARSE_ORDER) return cone;
  openLayout();
  const slackCone = newRecord<Cone>();
  memory.copy(changetype<usize>(slackCone), changetype<usize>(cone), offsetof<Cone>());
  slackCone.blocks = changetype<Blocks>(newBytes(cone.blockCount, BLOCK_BYTES));
  claimLayout();
  memory.copy(changetype<usize>(slackCone.blocks), changetype<usize>(cone.blocks), cone.blockCount * BLOCK_BYTES);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = slackCone.blocks.at(b);
    if (block.order < SMALLEST_SPARSE_ORDER) continue;
    const pattern = cone.scratch;
    copy(block.order * block.order, C.from(block.matrixOffset), pattern);
    for (let k = block.firstCell; k < block.endCell; k++)
      pattern[map.cells.at(k).row * block.order + map.cells.at(k).column] = 1;
    block.exploitPattern(pattern);
  }
  return slackCone;
}
