// How far a point inside the cone can move before it reaches the boundary.
import { Doubles } from "../arrays";
import { cholesky } from "../linalg";
import { leastOfOrder2, leastOfOrder3 } from "./closed-forms";
import { Cone } from "./cone";
import { leastEigenvalue } from "./lanczos";

/** Up to this order, one factorisation that clears a block is much cheaper than its eigenvalue. */
const LARGEST_PROBED_ORDER = 64;

function leastRelativeEigenvalue(n: i32, L: Doubles, D: Doubles, enough: f64, work: Doubles): f64 {
  if (n === 2) return leastOfOrder2(L, D);
  return n === 3 ? leastOfOrder3(L, D) : leastEigenvalue(n, L, D, enough, work);
}

function staysInside(n: i32, X: Doubles, D: Doubles, step: f64, trial: Doubles): bool {
  for (let i = 0; i < n; i++) for (let k = i * n; k <= i * n + i; k++) trial[k] = X[k] + step * D[k];
  return cholesky(n, trial.ptr, n);
}

/**
 * The longest step t ≤ limit with X + t·D in the cone, where L is the factor of X. For a large block it is an estimate,
 * so the new point still has to be factorised. `work` has room for `lanczosVectors`.
 */
export function longestStep(cone: Cone, X: Doubles, L: Doubles, D: Doubles, limit: f64, work: Doubles): f64 {
  let step = limit;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const n = block.order;
    const start = block.offset;
    if (!block.isMatrix) {
      for (let i = start; i < start + n; i++) if (X[i] + step * D[i] < 0) step = -X[i] / D[i];
      continue;
    }
    // A corrected direction, whose limit is above 1, often allows the full step; a predictor hardly ever does.
    const mayNotLimit = n > 3 && n <= LARGEST_PROBED_ORDER && (step < limit || limit > 1);
    if (mayNotLimit && staysInside(n, X.from(start), D.from(start), step, cone.scratch)) continue;
    const least = leastRelativeEigenvalue(n, L.from(start), D.from(start), -1 / step, work);
    if (step * least < -1) step = -1 / least;
  }
  return step;
}
