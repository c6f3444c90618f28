import { excessOf } from "../../cones/blocks";
import { type StepReport, truncatedStep } from "../../core/budget";
import type { Context } from "../../methods/method";
import { inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";

/** Phase one's own, whatever the user's. */
const PHASE_ONE_TOLERANCE = 1e-6;

/** A context whose steps show as the feasibility phase of `program`, and which ends a run once `isDone`. */
export function inPhaseOne({ kernel, budget }: Context, program: Program, isDone?: Context["isDone"]): Context {
  const n = program.lower.length;
  const translate = (report: StepReport): StepReport => {
    const own = truncatedStep(report, n);
    const largest = excessOf(kernel, program.blocks, inequalitiesAt(program, Float64Array.from(own.x)));
    return {
      ...own,
      phase: "feasibility",
      objective: null,
      largestEigenvalue: Number.isFinite(largest) ? largest : null,
    };
  };
  return {
    kernel,
    budget: budget.part({ translate, stage: "feasibility" }),
    tolerance: PHASE_ONE_TOLERANCE,
    isDone,
  };
}
