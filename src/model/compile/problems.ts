// A compiled model in the forms that the solvers take.
import { NlsdpError } from "../../core/errors";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isSemidefinite } from "../../methods/conic/convexity";
import type { ConicProgram } from "../../program/conic";
import type { ConstraintBlock, Program } from "../../program/program";
import { gather } from "../tape/sorting";
import type { Compiled } from "./compiled";

/** The limit that each of the layout's bounds sets on its variable. */
export function boundLimits(compiled: Compiled): number[] {
  const atOrigin = compiled.valuesAt(new Float64Array(compiled.store.unknowns), "affine");
  return compiled.layout.bounds.map(({ row, sign }) => 0 - sign * atOrigin[row]);
}

export function toProgram(compiled: Compiled): Program {
  const { inequalities, equalities, layout, store, lagrangian } = compiled;
  const { couplings, lagrangianGradient, sparseHessian, splitHessian, factored } = lagrangian;
  const lower = new Float64Array(store.unknowns).fill(-Infinity);
  const upper = new Float64Array(store.unknowns).fill(Infinity);
  const limits = boundLimits(compiled);
  layout.bounds.forEach(({ variable, sign }, b) => {
    if (sign > 0) upper[variable] = Math.min(upper[variable], limits[b]);
    else lower[variable] = Math.max(lower[variable], limits[b]);
  });
  return {
    lower,
    upper,
    linearEqualities: compiled.linearEqualities(),
    linearName: (row) => compiled.nameOf(layout.linearEqualities[row]),
    blocks: inequalities.blocks as readonly ConstraintBlock[],
    equalityBlocks: equalities.blocks as readonly ConstraintBlock[],
    objective: (x) => compiled.objective(x),
    gradient: (x, out) => compiled.gradient(x, out),
    constraints: (x, out) => void gather(compiled.valuesAt(x, "inequalities"), inequalities.rows, out),
    jacobian: compiled.jacobian,
    equalities: (x, out) => void gather(compiled.valuesAt(x, "equalities"), equalities.rows, out),
    equalityJacobian: compiled.equalityJacobian,
    hessian: (x, weight, M, lambda, out) => lagrangian.denseHessian(x, weight, M, lambda, out),
    ...(compiled.norms.length > 0 && { norms: compiled.norms }),
    structure: { couplings, lagrangianGradient, sparseHessian, splitHessian, factored },
  };
}

/** The model as one conic program, if its constraints are affine and its objective is linear or convex quadratic. */
export function toConicProgram(kernel: Kernel, compiled: Compiled): ConicProgram | undefined {
  const { objective, requirements } = compiled.prepared;
  if (objective.degree > 2 || compiled.norms.length > 0 || requirements.some(({ node }) => node.degree > 1))
    return undefined;
  const origin = new Float64Array(compiled.store.unknowns);
  const none = new Float64Array(0);
  const curvature = objective.degree === 2 ? compiled.lagrangian.sparseHessian(origin, 1, none, none) : null;
  const H = curvature?.values.some((entry) => entry !== 0) ? curvature : null;
  if (H && !isSemidefinite(kernel, H)) return undefined;
  const { withBounds, layout } = compiled;
  const c = new Float64Array(origin.length);
  compiled.gradient(origin, c);
  const offset = compiled.objective(origin);
  const constant = gather(compiled.valuesAt(origin, "inequalities"), withBounds.rows);
  const coefficients = compiled.conicJacobian(origin);
  const equalities = compiled.linearEqualities();
  const numbers = [c, H?.values, constant, coefficients.values, equalities?.A.values, equalities?.b];
  if (!Number.isFinite(offset) || numbers.some((part) => part && !Number.isFinite(largestMagnitude(part)))) {
    throw new NlsdpError("not-finite", "A coefficient of the model is not finite: it overflows, or divides by zero.");
  }
  return {
    c,
    H,
    offset,
    blocks: withBounds.blocks,
    constant,
    coefficients,
    equalities,
    equalityName: (row) => compiled.nameOf(layout.linearEqualities[row]),
    rowName: (block, row) => (block === layout.inequalities.length ? layout.bounds[row].name : undefined),
  };
}
