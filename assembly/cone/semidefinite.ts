// The cone of positive semidefinite matrices of order n, with f = −log det S. The factor is Cholesky's, or a sparse one. The
// scaling is that of the HKM direction, with left = S⁻¹ and right = M, unless the two have to be equal.
import { copy, Doubles, larger } from "../arrays";
import { newDoubles } from "../layout";
import { cholesky, choleskyInverse } from "../linalg";
import { compose, decompose } from "../linalg/spectral";
import { BlockShape, Scaling } from "./block";
import { LogProduct } from "./log-product";
import { multiplyMatrices } from "./products";
import { leastOfOrder2, leastOfOrder3 } from "./semidefinite/closed-forms";
import { leastEigenvalue } from "./semidefinite/lanczos";
import * as nesterovTodd from "./semidefinite/nesterov-todd";
import * as sparseFactor from "./semidefinite/sparse-factor";
import { newSparseFactor, SparseFactor } from "./semidefinite/sparse-factor";
import { SymmetricBlock } from "./symmetric";

/** Up to this order, one factorisation that clears a block is much cheaper than its eigenvalue. */
const LARGEST_PROBED_ORDER = 64;

function staysInside(n: i32, X: Doubles, D: Doubles, step: f64, trial: Doubles): bool {
  for (let i = 0; i < n; i++) for (let k = i * n; k <= i * n + i; k++) trial[k] = X[k] + step * D[k];
  return cholesky(n, trial.ptr, n);
}

export class Semidefinite extends SymmetricBlock {
  /** It stands in for L, so only one point at a time may be factorised. */
  sparse: SparseFactor | null;
  /** With the scaling of Nesterov and Todd: its eigenvectors, and then its eigenvalues. */
  spectrum: Doubles | null;

  load(shape: BlockShape): void {
    this.order = this.degree = shape.order;
    this.scalesRowsApart = true;
  }

  factor(S: Doubles, L: Doubles): bool {
    const sparse = this.sparse;
    if (sparse) return sparseFactor.factor(sparse, S);
    copy(this.length, S, L);
    return cholesky(this.order, L.ptr, this.order);
  }

  barrier(L: Doubles, product: LogProduct): void {
    const n = this.order;
    const sparse = this.sparse;
    for (let i = 0; i < n; i++) product.multiply(sparse ? sparse.ldl.D[i] : L[i * (n + 1)] * L[i * (n + 1)]);
  }

  negativeGradient(L: Doubles, out: Doubles): void {
    const sparse = this.sparse;
    if (sparse) sparseFactor.invert(sparse, out);
    else choleskyInverse(this.order, L.ptr, this.order, out.ptr, this.order);
  }

  /** From the least eigenvalue of L⁻¹·D·L⁻ᵀ. */
  longestStep(S: Doubles, L: Doubles, D: Doubles, limit: f64, isLikely: bool, work: Doubles): f64 {
    const n = this.order;
    const isProbed = isLikely && n > 3 && n <= LARGEST_PROBED_ORDER;
    if (isProbed && staysInside(n, S, D, limit, this.scratch)) return limit;
    let least: f64;
    if (n === 2) least = leastOfOrder2(L, D);
    else if (n === 3) least = leastOfOrder3(L, D);
    else least = leastEigenvalue(n, L, D, -1 / limit, work, this.sparse);
    return limit * least < -1 ? -1 / least : limit;
  }

  /** The size is Gershgorin's bound. */
  shiftInside(C: Doubles, unit: Doubles, spread: f64, R: Doubles): f64 {
    const n = this.order;
    let size: f64 = 1;
    for (let r = 0; r < n; r++) {
      let sum: f64 = 0;
      for (let c = 0; c < n; c++) if (C[r * n + c] !== 0) sum += abs(C[r * n + c]) / unit[c];
      size = larger(size, sum / unit[r]);
    }
    for (let r = 0; r < n; r++) R[r * (n + 1)] = spread * size * unit[r] * unit[r];
    return size;
  }

  prepareSplit(Z: Doubles, values: Doubles, work: Doubles): bool {
    return decompose(this.order, Z, values, work);
  }

  compose(vectors: Doubles, values: Doubles, X: Doubles): void {
    compose(this.order, vectors, values, X, this.scratch);
  }

  layOutScaling(hasEqualFactors: bool): bool {
    this.spectrum = hasEqualFactors ? newDoubles(this.order + 1, this.order) : null;
    return !hasEqualFactors;
  }

  scale(scaling: Scaling, work: Doubles): bool {
    const vectors = this.spectrum;
    if (!vectors) return super.scale(scaling, work);
    const at = this.offset;
    const L = scaling.factorS.from(at);
    const W = scaling.left.from(at);
    const values = vectors.from(this.length);
    if (!nesterovTodd.scale(this.order, L, scaling.M.from(at), vectors, values, W, this.scratch, work)) return false;
    copy(this.length, W, scaling.right.from(at));
    return true;
  }

  multiplyRight(D: Doubles, right: Doubles, keep: f64, product: Doubles): void {
    const sparse = this.sparse;
    if (sparse) sparseFactor.multiply(sparse, D, right, keep, product);
    else multiplyMatrices(this.order, D, right, keep, product, this.onesPlace > 0 ? D[this.onesPlace] : 0);
  }

  multiplyLeft(left: Doubles, product: Doubles, out: Doubles): void {
    const sparse = this.sparse;
    if (sparse) sparseFactor.solve(sparse, product, out);
    else multiplyMatrices(this.order, left, product, 0, out);
  }

  higherOrderTerm(scaling: Scaling, dS: Doubles, dM: Doubles, Q: Doubles): void {
    this.multiplyRight(dS, dM, 0, Q);
    const vectors = this.spectrum;
    if (!vectors) return;
    const L = scaling.factorS.from(this.offset);
    nesterovTodd.higherOrderTerm(this.order, L, vectors, vectors.from(this.length), Q, this.scratch);
  }

  /** The scaling of Nesterov and Todd works from a dense factor. */
  exploitPattern(pattern: Doubles): void {
    if (!this.spectrum) this.sparse = newSparseFactor(this.order, pattern);
  }

  directionOperations(): f64 {
    const sparse = this.sparse;
    return (this.order as f64) * (sparse ? 4 * sparse.ldl.analysis.factorEntries : 2.5 * (this.length as f64));
  }
}
