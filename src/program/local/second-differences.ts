import { addAdjoint } from "../../core/coefficients";
import { addScaled } from "../../core/vectors";
import { inwardDirection } from "./inward";
import { Iterate } from "./iterate";

/** In units. It balances the truncation of a forward difference against the error of a differenced gradient. */
const STEP = 1e-5;

/**
 * The Hessian of f + ⟨M, G⟩ along the linear equalities, by forward differences of its gradient between feasible
 * points. A direction in which no such point is found shows no curvature.
 */
export function differencedHessian(iterate: Iterate, M: Float64Array): Float64Array {
  const { stacked, point, units, linear } = iterate;
  const { n, program, layout } = stacked;
  const other = new Iterate(stacked, point.x);
  other.units.set(units);
  other.linear.equalities = linear.equalities;
  const gradientAt = (u: Float64Array): Float64Array | undefined => {
    for (let i = 0; i < n; i++) other.point.x[i] = point.x[i] + STEP * units[i] * u[i];
    for (const i of stacked.fixed) other.point.x[i] = point.x[i];
    if (!stacked.admits(other.point)) return undefined;
    if (!program.gradient) other.point.f = program.objective(other.point.x);
    if (!other.differentiate()) return undefined;
    const gradient = other.gradient.slice();
    addAdjoint(gradient, other.linear.jacobian, layout.mirror, M);
    return gradient;
  };
  const inward = layout.rows > 0 ? inwardDirection(linear, point, STEP) : { u: new Float64Array(n), depth: 1 };
  const base = gradientAt(inward.u);
  const shares = [1, -1, Math.min(1, Math.abs(inward.depth)) / 3];
  const H = new Float64Array(n * n);
  for (const tangent of base ? other.differences.tangentsAt() : []) {
    for (const share of shares) {
      const u = inward.u.slice();
      addScaled(u, share, tangent);
      const moved = share === 0 ? undefined : gradientAt(u);
      if (!moved || !base) continue;
      for (let j = 0; j < n; j++) {
        const weight = tangent[j] / (2 * share * STEP * units[j]);
        for (let i = 0; i < n && weight !== 0; i++) {
          H[i * n + j] += weight * (moved[i] - base[i]);
          H[j * n + i] += weight * (moved[i] - base[i]);
        }
      }
      break;
    }
  }
  // The program's arrays of derivatives now hold another point's.
  linear.update(point);
  return H;
}
