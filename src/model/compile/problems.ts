// A compiled model in the forms that the solvers take.
import { NlsdpError } from "../../core/errors";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Qsdp } from "../../kernel/qsdp-types";
import { isConvex, withMargin } from "../../methods/conic/prepare";
import type { SmoothProblem } from "../../program/smooth-problem";
import { type Compiled, gather } from "./compiled";

/** The limit that each of the layout's bounds sets on its variable. */
export function boundLimits(compiled: Compiled): number[] {
  const atOrigin = compiled.valuesAt(new Float64Array(compiled.store.x.length), "affine");
  return compiled.layout.bounds.map(({ row, sign }) => 0 - sign * atOrigin[row]);
}

export function toSmoothProblem(compiled: Compiled, x0: Float64Array): SmoothProblem {
  const { inequalities, equalities, layout } = compiled;
  const lower = new Float64Array(x0.length).fill(-Infinity);
  const upper = new Float64Array(x0.length).fill(Infinity);
  const limits = boundLimits(compiled);
  for (const [b, { variable, sign }] of layout.bounds.entries()) {
    if (sign > 0) upper[variable] = Math.min(upper[variable], limits[b]);
    else lower[variable] = Math.max(lower[variable], limits[b]);
  }
  return {
    x0,
    lower,
    upper,
    linearEqualities: compiled.linearEqualities(new Float64Array(x0.length)),
    blocks: inequalities.blocks,
    equalityBlocks: equalities.blocks,
    objective: (x) => compiled.objective(x),
    gradient: (x, out) => compiled.gradient(x, out),
    constraints: (x, out) => void gather(compiled.valuesAt(x, "inequalities"), inequalities.rows, out),
    jacobian: (x) => compiled.jacobian(x, inequalities),
    equalities: (x, out) => void gather(compiled.valuesAt(x, "equalities"), equalities.rows, out),
    equalityJacobian: (x, out) => compiled.equalityJacobian(x, out),
    hessian: (x, weight, M, lambda, out) => compiled.hessian(x, weight, M, lambda, out),
    couplings: () => compiled.couplings(),
  };
}

/** The model as one SDP, if its constraints are affine and its objective is linear or convex quadratic. */
export function toQsdp(kernel: Kernel, compiled: Compiled, margin: number): Qsdp | undefined {
  const { objective, requirements } = compiled.prepared;
  if (objective.degree > 2 || requirements.some(({ node }) => node.degree > 1)) return undefined;
  const { inequalities, withBounds } = compiled;
  const n = compiled.store.x.length;
  const origin = new Float64Array(n);
  let H: Float64Array | null = null;
  if (objective.degree === 2) {
    H = new Float64Array(n * n);
    compiled.hessian(origin, 1, new Float64Array(inequalities.rows.length), origin, H);
    if (H.every((entry) => entry === 0)) H = null;
    else if (!isConvex(kernel, H, n)) return undefined;
  }
  const c = new Float64Array(n);
  compiled.gradient(origin, c);
  const problem: Qsdp = {
    c,
    H,
    offset: compiled.objective(origin),
    blocks: inequalities.blocks,
    constant: gather(compiled.valuesAt(origin, "inequalities"), withBounds.rows),
    coefficients: compiled.jacobian(origin, withBounds),
    equalities: compiled.linearEqualities(origin),
  };
  const numbers = [c, H, problem.constant, problem.coefficients.values, problem.equalities?.A, problem.equalities?.b];
  if (!Number.isFinite(problem.offset) || numbers.some((part) => part && !Number.isFinite(largestMagnitude(part)))) {
    throw new NlsdpError("not-finite", "A coefficient of the model is not finite: it overflows, or divides by zero.");
  }
  return { ...withMargin(problem, margin), blocks: withBounds.blocks };
}
