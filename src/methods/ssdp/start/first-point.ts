import type { Iterate } from "../iterate";
import { checkConstraints, notFinite, refuseDerivatives } from "../report";
import { UnitGauge } from "../scaling/units";
import { pinRowsWithoutInterior, touchesBoundary } from "./no-interior";

export function evaluateObjective({ program, point }: Iterate): void {
  point.f = program.problem.objective(point.x);
  if (!Number.isFinite(point.f)) throw notFinite("The objective", point.f, "the first feasible point");
}

/** At a point that satisfies the inequalities, works out the equalities, f, the units and the derivatives. */
export function evaluateFirstPoint(iterate: Iterate, trustsMagnitudes = false): UnitGauge {
  const { program, point, linear } = iterate;
  const { problem } = program;
  if (program.sides.count > 0) {
    program.hasSides = true;
    program.constraints(point.x, point.G);
    checkConstraints(program, point.G);
  }
  evaluateObjective(iterate);
  problem.gradient?.(point.x, iterate.gradient);
  const gauge = new UnitGauge(iterate, trustsMagnitudes);
  gauge.measure();
  if (!linear.update(point)) refuseDerivatives(iterate);
  if (touchesBoundary(iterate)) pinRowsWithoutInterior(iterate);
  if (!problem.gradient) {
    iterate.differences.gradient(point, iterate.gradient);
    gauge.widenUntilVisible();
  }
  if (!iterate.gradient.every(Number.isFinite)) refuseDerivatives(iterate);
  return gauge;
}
