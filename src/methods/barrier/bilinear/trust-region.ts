import { addScaled, dot, norm } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import { symmetricEigen } from "../../../kernel/linalg";

/** Halving the logarithm of the shift this often finds it to a part in a thousand, over 60 orders of magnitude. */
const BISECTIONS = 18;
const LEAST_SHIFT = 1e-60;

export interface Step {
  d: Float64Array;
  /** ‖d / scales‖ */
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

/** The model gᵀd + ½dᵀHd, where H may be indefinite, on balls ‖d / scales‖ ≤ radius. */
export class TrustRegionModel {
  private readonly values: Float64Array;
  private readonly vectors: Float64Array[];
  /** The scaled gradient, in the basis of the eigenvectors. */
  private readonly slopes: Float64Array;

  constructor(
    kernel: Kernel,
    g: Float64Array,
    H: Float64Array,
    private readonly scales: Float64Array,
  ) {
    const n = g.length;
    const scaled = H.map((entry, at) => entry * scales[at % n] * scales[Math.floor(at / n)]);
    const basis = new Float64Array(n * n);
    this.values = new Float64Array(n);
    if (!symmetricEigen(kernel, n, scaled, this.values, basis)) this.values.fill(NaN);
    this.vectors = Array.from({ length: n }, (_, i) => basis.subarray(i * n, (i + 1) * n));
    const gradient = g.map((entry, i) => entry * scales[i]);
    this.slopes = Float64Array.from(this.vectors, (vector) => dot(vector, gradient));
  }

  /** Moré and Sorensen's step: −(H + λI)⁻¹g, with the least λ ≥ max(0, −λ_min) that keeps it in the ball. */
  step(radius: number): Step {
    const { values, slopes } = this;
    const least = Math.min(0, values[0]);
    const stepAt = (shift: number): Float64Array => slopes.map((slope, i) => -slope / (values[i] - least + shift) || 0);
    let high = norm(slopes) / radius;
    let low = LEAST_SHIFT * high;
    for (let i = 0; i < BISECTIONS; i++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (norm(stepAt(middle)) > radius) low = middle;
      else high = middle;
    }
    const z = stepAt(high);
    // At a saddle the gradient has no part along the direction of negative curvature.
    if (least < 0) z[0] = (z[0] < 0 ? -1 : 1) * Math.sqrt(Math.max(0, radius ** 2 - dot(z, z)) + z[0] ** 2);
    const d = new Float64Array(z.length);
    for (let j = 0; j < z.length; j++) addScaled(d, z[j], this.vectors[j]);
    return {
      d: d.map((entry, i) => entry * this.scales[i]),
      length: norm(z),
      slope: dot(slopes, z),
      predicted: -z.reduce((sum, entry, i) => sum + entry * (slopes[i] + 0.5 * values[i] * entry), 0),
    };
  }
}
