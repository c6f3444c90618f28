// Eigenvalues of a point of the cone, one for each row, and points made from them.
import { clear, copy, Doubles, larger } from "../arrays";
import { Cone, Kind } from "./cone";
import * as nonnegative from "./nonnegative";
import * as secondOrder from "./second-order";
import * as semidefinite from "./semidefinite";

/** X becomes its frame of eigenvectors. False if it is not finite. `work` has room for `eigenWorkspace`. */
export function decompose(cone: Cone, X: Doubles, values: Doubles, work: Doubles): bool {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const part = X.from(block.offset);
    const own = values.from(block.firstRow);
    if (block.kind === Kind.Nonnegative) copy(block.order, part, own);
    else if (block.kind === Kind.SecondOrder) secondOrder.decompose(block.order, part, own);
    else if (!semidefinite.decompose(block.order, part, own, work)) return false;
  }
  return true;
}

/** X ← the point with these eigenvalues, in a frame that `decompose` gave. */
export function compose(cone: Cone, frame: Doubles, values: Doubles, X: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const part = X.from(block.offset);
    const own = values.from(block.firstRow);
    if (block.kind === Kind.Nonnegative) copy(block.order, own, part);
    else if (block.kind === Kind.SecondOrder) secondOrder.compose(block.order, frame.from(block.offset), own, part);
    else semidefinite.compose(block.order, frame.from(block.offset), own, part, cone.scratch);
  }
}

/**
 * R ← a diagonal point that is `spread` times as large as C, so that R − C is inside the cone. Returns the largest size
 * of a block of C, in the units of its rows, and at least 1.
 */
export function dominate(cone: Cone, C: Doubles, units: Doubles, spread: f64, R: Doubles): f64 {
  let widest: f64 = 1;
  clear(cone.length, R);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const n = block.order;
    const constant = C.from(block.offset);
    const unit = units.from(block.firstRow);
    const part = R.from(block.offset);
    if (block.kind === Kind.Nonnegative) nonnegative.dominate(n, constant, unit, spread, part);
    else if (block.kind === Kind.SecondOrder)
      widest = larger(widest, secondOrder.dominate(n, constant, unit, spread, part));
    else widest = larger(widest, semidefinite.dominate(n, constant, unit, spread, part));
  }
  return widest;
}
