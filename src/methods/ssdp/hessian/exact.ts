import { isPositiveDefinite, multiply, symmetricEigen } from "../../../kernel/linalg";
import { isFiniteArray } from "../../../program/differences";
import { AffineSpace } from "../../../reduce/local/affine-space";
import type { Iterate } from "../../../reduce/local/iterate";
import { differencedHessian } from "../../../reduce/local/second-differences";
import { RIDGE } from "../../../reduce/local/settings";
import { CONVEXIFY, LEVENBERG } from "../settings";
import { activeNormals, type Normals } from "./active-normals";
import type { Hessian, Move } from "./hessian";

/** The problem's own Hessian of the Lagrangian, changed as little as it takes to be positive definite. */
export class ExactHessian implements Hessian {
  private readonly roots: Float64Array;
  /** Levenberg's: it grows when the line search has to shorten a step. */
  private damping: number;
  /** The share of a negative eigenvalue that is made positive. It falls with each full step. */
  private mirrored = 1;

  constructor(
    private readonly iterate: Iterate,
    isWarm: boolean,
  ) {
    this.roots = new Float64Array(iterate.stacked.n);
    this.damping = isWarm ? LEVENBERG.warm : LEVENBERG.first;
  }

  writeScaled(H: Float64Array, M: Float64Array, held?: AffineSpace): void {
    const { stacked, point, units, objectiveScale } = this.iterate;
    const { n, kernel } = stacked;
    if (stacked.program.hessian) stacked.hessian(point.x, M, H);
    else H.set(differencedHessian(this.iterate, M, "central"));
    if (!isFiniteArray(H)) H.fill(0);
    // The changes are made with a diagonal of size 1 at most, so that one stiff variable does not swamp the others.
    const { roots } = this;
    const scale = objectiveScale || 1;
    for (let i = 0; i < n; i++) roots[i] = Math.sqrt(Math.max(Math.abs(H[i * (n + 1)]) * units[i] ** 2, scale));
    let size = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        H[i * n + j] *= (units[i] / roots[i]) * (units[j] / roots[j]);
        size = Math.max(size, Math.abs(H[i * n + j]));
      }
    }
    const damping = this.damping * scale;
    for (let i = 0; i < n; i++) H[i * (n + 1)] += damping / 2 / roots[i] ** 2 + RIDGE * size;
    if (!isPositiveDefinite(kernel, n, H)) this.convexify(H, size, activeNormals(this.iterate, M, roots, held));
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) H[i * n + j] *= roots[i] * roots[j];
      H[i * (n + 1)] += damping / 2;
    }
  }

  update({ t }: Move): boolean {
    const damping = t === 1 ? this.damping / LEVENBERG.divisor : Math.max(this.damping, LEVENBERG.resumed) / t;
    this.damping = Math.min(Math.max(damping, LEVENBERG.least), LEVENBERG.most);
    this.mirrored = t === 1 ? this.mirrored * CONVEXIFY.mirrorDecay : 1;
    return true;
  }

  stiffen(curvature: number): void {
    this.damping = Math.max(this.damping, curvature / (this.iterate.objectiveScale || 1));
  }

  /**
   * Curvature across the active constraints does not change a step that stays on them, so that is added first. At a
   * regular minimum of a problem without matrices it is enough, and the steps stay Newton's.
   */
  private convexify(H: Float64Array, size: number, { rows, count }: Normals): void {
    const { n, kernel } = this.iterate.stacked;
    if (count > 0) {
      const normal = new Float64Array(n * n);
      multiply(kernel, n, n, count, rows, rows, normal, true);
      const own = H.slice();
      for (let weight = size; weight <= CONVEXIFY.mostNormalWeight * size; weight *= 10) {
        for (let k = 0; k < H.length; k++) H[k] = own[k] + weight * normal[k];
        if (isPositiveDefinite(kernel, n, H)) return;
      }
      // The terms between the face and its normals would turn into curvature along the face, so they go.
      const face = new AffineSpace(kernel, n, rows, 0, CONVEXIFY.nearlyParallel);
      const projector = new Float64Array(n * n);
      multiply(kernel, n, n, face.rank, face.Q, face.Q, projector, true);
      for (let k = 0; k < H.length; k++) projector[k] = Number(k % (n + 1) === 0) - projector[k];
      multiply(kernel, n, n, n, projector, own, H);
      multiply(kernel, n, n, n, H, projector, own);
      for (let k = 0; k < H.length; k++) H[k] = own[k] + size * normal[k];
    }
    if (n <= CONVEXIFY.largestDecomposed) this.mirrorNegativeCurvature(H);
    else this.shift(H, 1e-4 * size);
  }

  private mirrorNegativeCurvature(H: Float64Array): void {
    const { n, kernel } = this.iterate.stacked;
    const values = new Float64Array(n);
    const vectors = new Float64Array(n * n);
    symmetricEigen(kernel, n, H, values, vectors);
    for (let k = 0; k < n; k++) {
      const root = Math.sqrt(
        Math.max(values[k], -this.mirrored * values[k], RIDGE * Math.max(values[n - 1], -values[0])),
      );
      for (let i = 0; i < n; i++) vectors[k * n + i] *= root;
    }
    multiply(kernel, n, n, n, vectors, vectors, H, true);
  }

  private shift(H: Float64Array, first: number): void {
    const { n, kernel } = this.iterate.stacked;
    let shift = first;
    while (shift < Infinity && !isPositiveDefinite(kernel, n, H, shift)) shift *= 4;
    for (let i = 0; i < n; i++) H[i * (n + 1)] += shift;
  }
}
