// Phase one for equalities: minimise ½‖h/sizes‖² within the inequalities, with f left out.
import { NONNEGATIVE } from "../../cones/nonnegative";
import { addProduct, addTransposedProduct, toDense } from "../../core/sparse";
import { dot } from "../../core/vectors";
import { multiply } from "../../kernel/linalg";
import type { Context, Estimate, Outcome } from "../../methods/method";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import type { Settings } from "../../methods/ssdp/settings";
import { equalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { zeroMultipliers } from "../verdict/terms";
import { inPhaseOne } from "./inequalities";

/** The next run only needs a start, so the violation need only fall to this share of the rows' sizes. */
const RESTORED = 1e-8;
/** A row that is met to this share takes no part in a certificate. */
const ROUNDING = 1e-12;

/** From a point that satisfies the inequalities. Failing, it ends at a minimum of the violation, with its multipliers. */
export function restoreEqualities(context: Context, program: Program, start: Estimate, settings: Settings): Outcome {
  const n = start.x.length;
  const lengths = start.units ?? start.x.map((entry) => Math.abs(entry) || 1);
  const jacobian = (x: Float64Array): ReturnType<Program["equalityJacobian"]> => program.equalityJacobian(x, lengths);
  const first = jacobian(start.x);
  const sizes = equalitiesAt(program, start.x).map(Math.abs);
  addProduct(sizes, { ...first, values: first.values.map(Math.abs) }, lengths);
  const scaled = (x: Float64Array): Float64Array => equalitiesAt(program, x).map((miss, j) => miss / (sizes[j] || 1));
  const multipliersAt = (x: Float64Array): Float64Array => scaled(x).map((miss, j) => miss / (sizes[j] || 1));
  const objective = (x: Float64Array): number => {
    const misses = scaled(x);
    return dot(misses, misses) / 2;
  };
  const hessian: Program["hessian"] = (x, _, M, _lambda, out) => {
    const J = toDense(jacobian(x)).map((entry, k) => entry / (sizes[Math.floor(k / n)] || 1));
    multiply(context.kernel, n, n, sizes.length, J, J, out, true);
    const curvature = new Float64Array(n * n);
    program.hessian?.(x, 0, M, multipliersAt(x), curvature);
    for (let k = 0; k < out.length; k++) out[k] += curvature[k];
  };
  const leastSquares: Program = {
    ...program,
    equalityBlocks: [],
    objective,
    gradient: (x, out) => addTransposedProduct(out.fill(0), jacobian(x), multipliersAt(x)),
    hessian: program.structure && hessian,
    structure: undefined,
  };
  const isDone = (x: Float64Array): boolean => 2 * objective(x) <= RESTORED ** 2;
  if (isDone(start.x)) return { ...start, reason: "converged" };
  const method = algorithmA({ ...settings, asPrinted: false });
  const { x, units, multipliers, reason } = method(inPhaseOne(context, program, isDone), leastSquares, { x: start.x });
  if (isDone(x)) return { x, units, reason };
  const misses = scaled(x);
  const equalities = multipliersAt(x).map((entry, j) => (Math.abs(misses[j]) > ROUNDING ? entry : 0));
  return { x, units, reason, isOutside: true, multipliers: multipliers && { ...multipliers, equalities } };
}

/** The point within the bounds that comes nearest to an Ax = b that cannot be met there. It calls no function. */
export function approachLinear(context: Context, program: Program, x: Float64Array, settings: Settings): Outcome {
  const { lower, upper, linearEqualities } = program;
  const { A, b } = linearEqualities as NonNullable<Program["linearEqualities"]>;
  const starts = new Int32Array(x.length + 1);
  const alone: Program = {
    lower,
    upper,
    linearEqualities: null,
    blocks: [],
    equalityBlocks: [{ cone: NONNEGATIVE, order: b.length, offset: 0, name: "", affine: true }],
    objective: () => 0,
    constraints() {},
    jacobian: () => ({ starts, positions: new Int32Array(0), values: new Float64Array(0) }),
    equalities(at, out) {
      out.set(b.map((side) => -side));
      addProduct(out, A, at);
    },
    equalityJacobian: () => A,
  };
  const outcome = restoreEqualities(context, alone, { x }, settings);
  const own = outcome.multipliers;
  const multipliers = own && {
    ...zeroMultipliers(program),
    lower: own.lower,
    upper: own.upper,
    linear: own.equalities,
  };
  return { ...outcome, multipliers };
}
