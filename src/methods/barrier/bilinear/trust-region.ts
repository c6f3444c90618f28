import { addScaled, dot, norm } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import { symmetricEigen } from "../../../kernel/linalg";
import { TRUST_REGION } from "../settings";

export interface Step {
  /** In all variables. */
  d: Float64Array;
  /** ‖z‖, where z is the part of d in k, each entry in its own scale. */
  length: number;
  /** The decrease of the model. */
  predicted: number;
  /** gᵀd */
  slope: number;
}

export const shortened = ({ d, length, predicted, slope }: Step, share: number): Step => ({
  d: d.map((entry) => share * entry),
  length: share * length,
  predicted: share * (share * (predicted + slope) - slope),
  slope: share * slope,
});

/** A quadratic model gᵀd + ½dᵀHd, by way of the factors of H plus σ‖z‖², which has the inertia of a minimum. */
export interface FactoredModel {
  sigma: number;
  /** The variables k, and their scales. */
  held: Int32Array;
  scales: Float64Array;
  /** The solution in all variables for a right-hand side, along the equalities. */
  solve(rhs: Float64Array): Float64Array;
}

/**
 * Minimises the model on balls ‖z‖ ≤ radius, where H may be indefinite. A right-hand side p in z moves z by C·p,
 * with C = (the reduced Hessian + σI)⁻¹. That form needs no basis of the equalities: across them C is zero.
 */
export class TrustRegion {
  /** The eigenvalues of C, ascending, and its eigenvectors. */
  private readonly eigenvalues: Float64Array;
  private readonly vectors: Float64Array[];
  /** The solution for a unit right-hand side in each entry of z. */
  private readonly columns: Float64Array[];

  constructor(
    kernel: Kernel,
    private readonly model: FactoredModel,
    n: number,
  ) {
    const { held, scales } = model;
    const m = held.length;
    this.columns = Array.from(held, (i, j) => model.solve(new Float64Array(n).fill(1 / scales[j], i, i + 1)));
    const C = new Float64Array(m * m).map((_, at) => this.columns[Math.floor(at / m)][held[at % m]] / scales[at % m]);
    const basis = new Float64Array(m * m);
    this.eigenvalues = new Float64Array(m);
    if (!symmetricEigen(kernel, m, C, this.eigenvalues, basis)) this.eigenvalues.fill(NaN);
    this.vectors = Array.from(held, (_, j) => basis.subarray(j * m, (j + 1) * m));
  }

  /** Moré and Sorensen's step, with the least shift λ ≥ max(0, −λ_min) that keeps it in the ball. `newton` has λ = σ. */
  step({ d: newton, slope: newtonSlope }: Pick<Step, "d" | "slope">, radius: number): Step {
    const { eigenvalues, vectors } = this;
    const { sigma, held, scales } = this.model;
    const scaled = scales.map((scale, j) => newton[held[j]] / scale);
    const first = Float64Array.from(vectors, (vector) => dot(vector, scaled));
    const softest = eigenvalues.length - 1;
    const curvatures = eigenvalues.map((c) => (c > 0 ? 1 / c - sigma : Infinity));
    const least = Math.min(0, curvatures[softest]);
    const stepAt = (shift: number): Float64Array =>
      first.map((z, j) => (eigenvalues[j] > 0 ? z / (eigenvalues[j] * (curvatures[j] - least + shift)) || 0 : z));
    let high = norm(first.map((z, j) => (eigenvalues[j] > 0 ? z / eigenvalues[j] : 0))) / radius;
    let low = TRUST_REGION.leastShift * high;
    for (let i = 0; i < TRUST_REGION.bisections; i++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (norm(stepAt(middle)) > radius) low = middle;
      else high = middle;
    }
    const z = stepAt(high);
    const p = z.map((entry) => (sigma + least - high) * entry);
    if (least < 0) {
      // At a saddle the gradient has no part along the direction of negative curvature.
      z[softest] = (z[softest] < 0 ? -1 : 1) * Math.sqrt(Math.max(0, radius ** 2 - dot(z, z)) + z[softest] ** 2);
      p[softest] = (z[softest] - first[softest]) / eigenvalues[softest];
    }
    const rhs = new Float64Array(z.length);
    for (let j = 0; j < z.length; j++) addScaled(rhs, p[j], vectors[j]);
    const d = newton.slice();
    for (let j = 0; j < z.length; j++) addScaled(d, rhs[j], this.columns[j]);
    // dᵀHd = −gᵀd + pᵀz − σ‖z‖², and gᵀd = gᵀ·newton − pᵀ·first.
    const slope = newtonSlope - dot(p, first);
    return { d, length: norm(z), slope, predicted: (sigma * dot(z, z) - dot(p, z) - slope) / 2 };
  }
}
