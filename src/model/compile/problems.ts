// A compiled model in the standard form.

import { gather } from "../../core/sparse-algebra";
import type { ConstraintBlock, Program } from "../../program/program";
import type { Compiled } from "./compiled";

/** The limit that each of the layout's bounds sets on its variable. */
export function boundLimits(compiled: Compiled): number[] {
  const atOrigin = compiled.valuesAt(new Float64Array(compiled.store.unknowns), "affine");
  return compiled.layout.bounds.map(({ row, sign }) => 0 - sign * atOrigin[row]);
}

export function toProgram(compiled: Compiled): Program {
  const { inequalities, equalities, layout, store, lagrangian } = compiled;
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
    structure: lagrangian,
  };
}
