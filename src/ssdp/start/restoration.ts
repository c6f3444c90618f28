import type { Monitor } from "../../core/monitor";
import type { SmoothProblem } from "../../problem/smooth-problem";
import { algorithmA } from "../algorithm-a";
import { Iterate } from "../iterate";
import { Program } from "../program";
import { describeStep } from "../report";
import { Run } from "../run";
import type { Settings } from "../settings";
import { evaluateFirstPoint } from "./first-point";

/** The second run only needs a start, so the equalities need not hold tightly. */
const TOLERANCE = 1e-2;

/**
 * A point near x that satisfies the nonlinear equalities too, if Algorithm A finds one with f left out. It is for when
 * f has led the iterates to where the equalities cannot be met. x satisfies the inequalities.
 */
export function restoreEqualities(
  { kernel, problem, margin, allowed }: Program,
  x: Float64Array,
  settings: Settings,
  monitor: Monitor,
): Float64Array | undefined {
  const withoutObjective: SmoothProblem = Object.create(problem, {
    objective: { value: () => 0 },
    gradient: { value: (_x: Float64Array, out: Float64Array) => out.fill(0) },
    hessian: { value: undefined },
  });
  const program = new Program(kernel, withoutObjective, margin);
  program.allowed.set(allowed);
  const iterate = new Iterate(program);
  iterate.point.x.set(x);
  const run = new Run(iterate, { ...settings, tolerance: TOLERANCE }, monitor, {
    gauge: evaluateFirstPoint(iterate),
    announce: (step, descent, errors) =>
      monitor.step("feasibility", () => ({
        ...describeStep(program, iterate.point, step, descent, errors),
        phase: "feasibility",
        objective: null,
      })),
  });
  algorithmA(run);
  const { answer } = run;
  return answer.errors.largest <= TOLERANCE ? answer.x : undefined;
}
