// How far a point inside the cone can move before it reaches the boundary.
import { Doubles } from "../arrays";
import { Cone, Kind } from "./cone";
import { leastEigenvalue } from "./lanczos";
import * as nonnegative from "./nonnegative";
import * as secondOrder from "./second-order";
import * as semidefinite from "./semidefinite";

/**
 * The longest step t ≤ limit with X + t·D in the cone, where L is the factor of X. For a large block it is an estimate,
 * so the new point still has to be factorised. `work` has room for `lanczosVectors`.
 */
export function longestStep(cone: Cone, X: Doubles, L: Doubles, D: Doubles, limit: f64, work: Doubles): f64 {
  let step = limit;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const n = block.order;
    const at = block.offset;
    // A corrected direction, whose limit is above 1, often allows the full step; a predictor hardly ever does.
    const mayNotLimit = step < limit || limit > 1;
    if (block.kind === Kind.Nonnegative) step = nonnegative.longestStep(n, X.from(at), D.from(at), step);
    else if (block.kind === Kind.SecondOrder) step = secondOrder.longestStep(n, L.from(at), D.from(at), step);
    else if (block.sparse)
      step = semidefinite.stepTo(leastEigenvalue(n, L, D.from(at), -1 / step, work, block.sparse), step);
    else step = semidefinite.longestStep(n, X.from(at), L.from(at), D.from(at), step, mayNotLimit, cone.scratch, work);
  }
  return step;
}
