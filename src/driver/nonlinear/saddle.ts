// A KKT point may be a saddle or a maximum, as x = 0 often is. These find a start beside one.
import { sideOf } from "../../cones/blocks";
import type { Random } from "../../core/random";
import { toDense } from "../../core/sparse";
import { addScaled, largestMagnitude, norm } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite, multiply, symmetricEigen } from "../../kernel/linalg";
import { clip } from "../../program/feasibility";
import type { Program } from "../../program/program";
import type { Structure } from "../../program/structure";
import { normalise } from "../../reduce/local/affine-space";
import { magnitudesOf } from "../../reduce/scaling/sizes";
import { sparseCurvature } from "../verdict/nonlinear/curvature";
import type { Verdict } from "../verdict/nonlinear/verdict";

/** The new start is this many units away. */
const DISTANCE = 0.1;
/** A variable that is this near its start, in units, has not moved. */
const UNMOVED = 1e-8;
/** Curvature counts if it is beyond this share of the largest. */
const CLEAR = 1e-5;
/** The curvature across the active face. What a finite one leaves negative must stay below `CLEAR`. */
const ACROSS = 1e8;
/** The test is left out above this many variables, or entries of DG·M, where it would cost more than many steps. */
const MOST = { variables: 300, entries: 1e5 };

const unitsOf = ({ outcome: { x, units } }: Verdict): Float64Array => units ?? magnitudesOf(x);

/** The rows of DG·M, of the active bounds and of the equalities. Directions across none of them stay on the active face. */
function activeRows(program: Program, verdict: Verdict, units: Float64Array): Float64Array {
  const { x } = verdict.outcome;
  const { inequalities: M, lower, upper, equalities } = verdict.multipliers;
  const n = x.length;
  const parts = [program.linearEqualities?.A, equalities.length > 0 && program.equalityJacobian(x, units)];
  const [linear, curved] = parts.map((A) => (A ? toDense(A) : []));
  const rows = new Float64Array((M.length + n) * n + linear.length + curved.length);
  const held = rows.subarray((M.length + n) * n);
  held.set(linear);
  held.set(curved, linear.length);
  for (let k = 0; k < held.length; k++) held[k] *= units[k % n];
  normalise(held, n);
  const gradient = new Float64Array(n);
  program.gradient?.(x, gradient);
  const scale = largestMagnitude(gradient.map((slope, i) => slope * units[i])) || Infinity;
  const { starts, positions, values } = program.jacobian(x, units);
  for (let i = 0; i < n; i++) {
    const isFixed = program.lower[i] === program.upper[i];
    rows[(M.length + i) * n + i] = isFixed ? 1 : (Math.abs(lower[i] - upper[i]) * units[i]) / scale;
    for (let k = starts[i], b = 0; k < starts[i + 1]; k++) {
      while (program.blocks[b + 1]?.offset <= positions[k]) b++;
      const side = sideOf(program.blocks[b]);
      const within = (positions[k] - program.blocks[b].offset) % (side * side);
      const [corner, p, q] = [positions[k] - within, Math.floor(within / side), within % side];
      const value = (values[k] * units[i]) / scale;
      for (let c = 0; c < side; c++) {
        rows[(corner + p * side + c) * n + i] += value * M[corner + q * side + c];
        if (p !== q) rows[(corner + q * side + c) * n + i] += value * M[corner + p * side + c];
      }
    }
  }
  return rows;
}

/** The Lagrangian's Hessian in units, with a large curvature across the active face, over its largest entry. */
function reducedHessian(kernel: Kernel, program: Program, verdict: Verdict): Float64Array | undefined {
  const { x } = verdict.outcome;
  const { inequalities, equalities } = verdict.multipliers;
  const n = x.length;
  if (!program.hessian || program.norms?.length || n > MOST.variables || n * inequalities.length > MOST.entries)
    return undefined;
  const units = unitsOf(verdict);
  const H = new Float64Array(n * n);
  program.hessian(x, 1, inequalities, equalities, H);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) H[i * n + j] *= units[i] * units[j];
  const size = largestMagnitude(H) || 1;
  for (let k = 0; k < H.length; k++) H[k] /= size;
  if (isPositiveDefinite(kernel, n, H, -CLEAR)) return H;
  const rows = activeRows(program, verdict, units);
  const across = new Float64Array(n * n);
  multiply(kernel, n, n, rows.length / n, rows, rows, across, true);
  addScaled(H, ACROSS, across);
  return H;
}

/** By variable, whether the Lagrangian curves upwards along it. On a large model, path following has checked the rest. */
function valleysAt(structure: Structure, verdict: Verdict, units: Float64Array): (i: number) => boolean {
  const { inequalities, equalities } = verdict.multipliers;
  const { diagonal } = sparseCurvature(structure, verdict.outcome.x, inequalities, equalities);
  const bends = units.map((unit, i) => diagonal[i] * unit * unit);
  const least = CLEAR * CLEAR * largestMagnitude(bends);
  return (i) => bends[i] > least;
}

/** Along negative curvature; or else at random in the variables that no slope has moved from their start. */
export function besideSaddle(
  kernel: Kernel,
  program: Program,
  verdict: Verdict,
  start: Float64Array,
  random: Random,
): Float64Array | undefined {
  const { x } = verdict.outcome;
  const n = x.length;
  const units = unitsOf(verdict);
  const along = (u: Float64Array): Float64Array => {
    const [ahead, behind] = [DISTANCE, -DISTANCE].map((t) =>
      clip(
        program,
        x.map((entry, i) => entry + t * units[i] * u[i]),
      ),
    );
    const lengthOf = (moved: Float64Array): number => norm(moved.map((entry, i) => (entry - x[i]) / units[i]));
    return lengthOf(ahead) >= lengthOf(behind) ? ahead : behind;
  };
  const H = reducedHessian(kernel, program, verdict);
  if (H && isPositiveDefinite(kernel, n, H, -CLEAR)) return undefined;
  if (H && !isPositiveDefinite(kernel, n, H, CLEAR)) {
    const vectors = new Float64Array(n * n);
    if (symmetricEigen(kernel, n, H, new Float64Array(n), vectors)) return along(vectors.subarray(0, n));
  }
  const unmoved: number[] = [];
  for (let i = 0; i < n; i++) if (Math.abs(x[i] - start[i]) <= UNMOVED * units[i]) unmoved.push(i);
  const isAllFlat = unmoved.length === n && Math.abs(verdict.f ?? 1) <= Number.EPSILON;
  let stuck = unmoved.filter((i) => program.lower[i] < program.upper[i] && (isAllFlat || verdict.residuals?.isFlat(i)));
  if (stuck.length > 0 && program.structure && !program.norms?.length) {
    const curved = new Set(program.structure.couplings().flatMap((pair) => pair.flatMap((set) => [...set])));
    const isInValley = H ? () => false : valleysAt(program.structure, verdict, units);
    stuck = stuck.filter((i) => curved.has(i) && !isInValley(i));
  }
  if (stuck.length === 0) return undefined;
  const moved = x.slice();
  for (const i of stuck) {
    const sign = x[i] < program.upper[i] ? 1 : -1;
    moved[i] += sign * DISTANCE * units[i] * (0.1 + 0.9 * random.uniform());
  }
  return clip(program, moved);
}
