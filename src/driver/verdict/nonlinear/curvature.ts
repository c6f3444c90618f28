// What Newton's method could still gain, for a point whose gradient is not small enough to tell by itself.
import { allHold } from "../../../cones/blocks";
import { addProduct } from "../../../core/sparse";
import { dot, norm } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import { symmetricEigen } from "../../../kernel/linalg";
import type { Estimate, Multipliers } from "../../../program/estimate";
import { inequalitiesAt } from "../../../program/feasibility";
import type { Program } from "../../../program/program";
import type { Structure } from "../../../program/structure";
import { termsAt } from "./terms";

/** Above this many variables a model's Hessian is not decomposed, and its diagonal stands in. */
const LARGEST_DECOMPOSED = 400;
/** An eigenvalue of a matrix with a unit diagonal is known to no better than this. */
const LEAST_EIGENVALUE = 1e-15;

/** One below this is within the error of differences, and counts as only this share of itself. */
const UNRESOLVED = 1e-4;
/** The rounding of x alone leaves this share of H·x in the gradient. */
const GRADIENT_NOISE = 4 * Number.EPSILON;
/** More than this, in √f, is not excused: x is then too coarse to show a minimum. */
const MOST_NOISE = 1e-8;
/** So many Newton steps leave at most this share of a slope. They are tried if they stay within the last share of a length. */
const PROBE = { steps: 100, slopeLeft: 1e-2, farthest: 1e-2 };

export interface Curvature {
  /** rᵀ|H|⁻¹r */
  gain: number;
  /** Σ |Hᵢⱼ·xᵢ·xⱼ| */
  size: number;
  /** If not, the gain may be far too small. */
  isFull: boolean;
  /** Hᵢᵢ */
  diagonal: Float64Array;
}

/** Σ |Hᵢⱼ·xᵢ·xⱼ| and the diagonal of H. Intermediates count as coordinates J·x, and by their own curvature alone. */
export function sparseCurvature(
  structure: Structure,
  x: Float64Array,
  M: Float64Array,
  lambda: Float64Array,
): { size: number; diagonal: Float64Array } {
  const n = x.length;
  const J = structure.factored?.chain(x);
  const { columns, starts, indices, values } = (structure.factored ?? structure).splitHessian(x, 1, M, lambda).sparse;
  const [z, diagonal] = [new Float64Array(columns), new Float64Array(columns)];
  z.set(x);
  if (J) addProduct(z.subarray(n), J, x);
  let size = 0;
  for (let i = 0; i < columns; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      size += (indices[k] === i ? 1 : 2) * Math.abs(values[k] * z[i] * z[indices[k]]);
      if (indices[k] === i) diagonal[i] = values[k];
    }
  }
  for (let k = 0; J && n + k < columns; k++) {
    for (let t = J.starts[k]; t < J.starts[k + 1]; t++) diagonal[J.indices[t]] += diagonal[n + k] * J.values[t] ** 2;
  }
  return { size, diagonal };
}

/** H is the Lagrangian's Hessian over `divisor`, with no diagonal entry below |rᵢ|/lengthsᵢ in magnitude. */
export function curvatureAt(
  kernel: Kernel,
  program: Program,
  { x, differences }: Estimate,
  { inequalities, equalities }: Multipliers,
  { r, lengths, divisor }: { r: Float64Array; lengths: Float64Array; divisor: number },
): Curvature | undefined {
  const n = x.length;
  const floors = r.map((entry, i) => Math.abs(entry) / lengths[i]);
  if (program.structure && n > LARGEST_DECOMPOSED) {
    const { size, diagonal } = sparseCurvature(program.structure, x, inequalities, equalities);
    let gain = 0;
    for (let i = 0; i < n; i++) if (r[i] !== 0) gain += r[i] ** 2 / Math.max(floors[i], diagonal[i] / divisor);
    return { gain, size: size / divisor, isFull: false, diagonal };
  }
  const H = program.hessian ? new Float64Array(n * n) : differences?.hessian();
  if (!H) return undefined;
  program.hessian?.(x, 1, inequalities, equalities, H);
  const diagonal = x.map((_, i) => H[i * (n + 1)]);
  let size = 0;
  for (let k = 0; k < H.length; k++) {
    H[k] /= divisor;
    size += Math.abs(H[k] * x[k % n] * x[Math.floor(k / n)]);
  }
  for (let i = 0; i < n; i++) if (Math.abs(H[i * (n + 1)]) < floors[i]) H[i * (n + 1)] = floors[i];
  const roots = r.map((_, i) => Math.sqrt(Math.abs(H[i * (n + 1)])) || Infinity);
  for (let k = 0; k < H.length; k++) H[k] = H[k] / roots[k % n] / roots[Math.floor(k / n)];
  const [values, vectors] = [new Float64Array(n), new Float64Array(n * n)];
  if (!symmetricEigen(kernel, n, H, values, vectors)) return undefined;
  const scaled = r.map((entry, i) => entry / roots[i]);
  const noise = Math.min(
    GRADIENT_NOISE * norm(roots.map((root, i) => (root < Infinity ? root * x[i] : 0))),
    MOST_NOISE,
  );
  const gain = values.map(Math.abs).reduce((sum, value, k) => {
    const trusted = program.hessian || value > UNRESOLVED ? value : UNRESOLVED * value;
    const slope = Math.max(Math.abs(dot(scaled, vectors.subarray(k * n))) - noise, 0);
    // With a unit diagonal, only an indefinite matrix has an eigenvalue above n, and that bounds no gain.
    return sum + slope ** 2 / Math.min(Math.max(trusted, LEAST_EIGENVALUE), n);
  }, 0);
  return { gain, size, isFull: true, diagonal };
}

/**
 * At the edge of a domain H may be immense for no distance at all, as that of t·log t is, and Newton's gain then says
 * nothing. So the steepest variable is moved by many of its own Newton steps, which must use up its slope.
 */
export function slopeOutlastsCurvature(
  kernel: Kernel,
  program: Program,
  { x, units }: Estimate,
  multipliers: Multipliers,
  { r, lengths, diagonal }: { r: Float64Array; lengths: Float64Array; diagonal: Float64Array },
): boolean {
  let i = 0;
  for (let k = 1; k < x.length; k++) if (Math.abs(r[k]) * lengths[k] > Math.abs(r[i]) * lengths[i]) i = k;
  const move = (-PROBE.steps * r[i]) / diagonal[i];
  if (!program.gradient || !(diagonal[i] > 0 && Math.abs(move) < PROBE.farthest * lengths[i])) return false;
  const moved = x.slice();
  moved[i] += move;
  if (moved[i] === x[i] || moved[i] < program.lower[i] || moved[i] > program.upper[i]) return false;
  // A callback's gradient is called only inside the set.
  if (!program.structure && !allHold(kernel, program.blocks, inequalitiesAt(program, moved))) return false;
  const g = new Float64Array(x.length);
  program.gradient(moved, g);
  return termsAt(program, { x: moved, units }, g, multipliers).r[i] / r[i] > PROBE.slopeLeft;
}
