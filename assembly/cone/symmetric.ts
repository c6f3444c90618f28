// What the symmetric cones share. Such a cone is its own dual, and a point of it has one eigenvalue for each row. Its
// central point is the identity, which has ones in the first ν diagonal entries, and −∇f(S) = S⁻¹.
import { Doubles } from "../arrays";
import { Block } from "./block";

/** The root s > 0 of s·(s − z) = mu, without cancellation. */
function positivePart(z: f64, mu: f64): f64 {
  const root = sqrt(z * z + 4 * mu);
  return z >= 0 ? (z + root) / 2 : (2 * mu) / (root - z);
}

export abstract class SymmetricBlock extends Block {
  /** X ← the point with these eigenvalues. `prepareSplit` turns a point into its frame and its eigenvalues. */
  abstract compose(frame: Doubles, values: Doubles, X: Doubles): void;

  factorDual(M: Doubles, L: Doubles): bool {
    return this.factor(M, L);
  }

  longestDualStep(M: Doubles, L: Doubles, D: Doubles, limit: f64, isLikely: bool, work: Doubles): f64 {
    return this.longestStep(M, L, D, limit, isLikely, work);
  }

  startDual(S: Doubles, mu: f64, M: Doubles): void {
    for (let r = 0; r < this.degree; r++) M[r * (this.order + 1)] = mu / S[r * (this.order + 1)];
  }

  dualNorm(M: Doubles, unit: Doubles): f64 {
    let trace: f64 = 0;
    for (let r = 0; r < this.degree; r++) trace += M[r * (this.order + 1)] * unit[r] * unit[r];
    return trace;
  }

  split(frame: Doubles, values: Doubles, mu: f64, S: Doubles | null, M: Doubles, work: Doubles): void {
    for (let r = 0; r < this.rows; r++) work[r] = positivePart(-values[r], mu);
    this.compose(frame, work, M);
    if (!S) return;
    for (let r = 0; r < this.rows; r++) work[r] = positivePart(values[r], mu);
    this.compose(frame, work, S);
  }
}
