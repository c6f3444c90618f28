import { checkFinite, notFinite } from "../../program/feasibility";
import type { Iterate } from "../local/iterate";
import { findImplicitEqualities, touchesBoundary } from "../local/slater";
import { VariableScaling } from "./units";

/** At a point that satisfies the inequalities, works out the values, the units and the derivatives. */
export function scaleAtFirstPoint(iterate: Iterate, keepsUnits = false): VariableScaling | undefined {
  const { stacked, point, linear } = iterate;
  const { program, equalityRows, boundRows } = stacked;
  stacked.constraints(point.x, point.G);
  if (equalityRows.count > 0)
    checkFinite(program.equalityBlocks, point.G.subarray(equalityRows.offset, boundRows.offset));
  point.f = program.objective(point.x);
  if (!Number.isFinite(point.f)) throw notFinite("The objective", point.f, "the first feasible point");
  program.gradient?.(point.x, iterate.gradient);
  const scaling = keepsUnits ? undefined : new VariableScaling(iterate);
  scaling?.measure();
  if (!linear.update(point)) iterate.refuseDerivatives();
  if (touchesBoundary(iterate)) findImplicitEqualities(iterate);
  if (!program.gradient) iterate.differences.gradient(point, iterate.gradient);
  if (!iterate.gradient.every(Number.isFinite)) iterate.refuseDerivatives();
  return scaling;
}
