// The host's calls on a cone. The tests of the cones reach every operation through them.
import { Records } from "../arrays";
import { claimLayout, openLayout } from "../layout";
import { BlockShape } from "./block";
import { Cone, layOutCone, loadCone } from "./cone";

export {
  coneWorkspace,
  dualNorm,
  factor as factorInCone,
  factorDual as factorInDualCone,
  logDeterminant,
  longestStep,
  negativeGradient as invertInCone,
} from "./cone";
export { findShift, prepareSplit, split, startDual } from "./interior";
export { higherOrderTerm, multiplyLeft, multiplyRight, newScaling, scaleAt } from "./scaling";

export function newCone(blockCount: i32, length: i32, rows: i32, maxOrder: i32, shapes: Records<BlockShape>): Cone {
  openLayout();
  const cone = layOutCone(blockCount, length, rows, maxOrder);
  claimLayout();
  loadCone(cone, shapes);
  return cone;
}
