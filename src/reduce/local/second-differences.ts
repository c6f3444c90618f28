import { addAdjoint } from "../../core/coefficients";
import { inwardDirection } from "./inward";
import { Iterate } from "./iterate";
import { HESSIAN_STEPS } from "./settings";

/**
 * The Hessian of f + ⟨M, G⟩ along the linear equalities, by differences of its gradient between feasible
 * points. A direction in which no such point is found shows no curvature.
 */
export function differencedHessian(
  iterate: Iterate,
  M: Float64Array,
  formula: keyof typeof HESSIAN_STEPS,
): Float64Array {
  const step = HESSIAN_STEPS[formula];
  const { stacked, point, units, linear } = iterate;
  const { n, program, layout } = stacked;
  const other = new Iterate(stacked, point.x);
  other.units.set(units);
  other.linear.equalities = linear.equalities;
  const gradientAt = (u: Float64Array): Float64Array | undefined => {
    for (let i = 0; i < n; i++) other.point.x[i] = point.x[i] + step * units[i] * u[i];
    for (const i of stacked.fixed) other.point.x[i] = point.x[i];
    if (!stacked.admits(other.point)) return undefined;
    if (!program.gradient) other.point.f = program.objective(other.point.x);
    if (!other.differentiate()) return undefined;
    const gradient = other.gradient.slice();
    addAdjoint(gradient, other.linear.jacobian, layout.mirror, M);
    return gradient;
  };
  const inward = layout.rows > 0 ? inwardDirection(linear, point, step) : { u: new Float64Array(n), depth: 1 };
  const base = gradientAt(inward.u);
  const along = (tangent: Float64Array, share: number): { gradient: Float64Array; share: number }[] => {
    const gradient = gradientAt(inward.u.map((entry, i) => entry + share * tangent[i]));
    return gradient ? [{ gradient, share }] : [];
  };
  const H = new Float64Array(n * n);
  for (const tangent of other.differences.tangentsAt()) {
    const samples = along(tangent, 1);
    if (samples.length === 0 || formula === "central") samples.push(...along(tangent, -1));
    // In a corner, only a share of the tangent fits beside the inward direction.
    if (samples.length === 0 && inward.depth > 0) samples.push(...along(tangent, Math.min(1, inward.depth) / 3));
    const [to, from = base && { gradient: base, share: 0 }] = samples;
    for (let j = 0; j < n && to && from; j++) {
      const weight = tangent[j] / (2 * (to.share - from.share) * step * units[j]);
      for (let i = 0; i < n && weight !== 0; i++) {
        H[i * n + j] += weight * (to.gradient[i] - from.gradient[i]);
        H[j * n + i] += weight * (to.gradient[i] - from.gradient[i]);
      }
    }
  }
  // The program's arrays of derivatives now hold another point's.
  linear.update(point);
  return H;
}
