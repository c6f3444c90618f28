import type { Budget, StepReport } from "../../core/budget";
import { toList } from "../../core/vectors";
import { followPath, insideBounds, isInterior, needsPathFollowing } from "../../methods/barrier/index";
import { SlackForm } from "../../methods/barrier/slack-form";
import { type Context, toOutcome } from "../../methods/method";
import { checkFinite, equalitiesAt, notFinite } from "../../program/feasibility";
import type { ExactProgram } from "../../program/program";
import { approachEqualities } from "../phase-one/elastic";
import { findInterior } from "../phase-one/interior";
import { ALGORITHM_A } from "./algorithm-a";
import type { LocalMethod } from "./local-method";

/** While phase one leaves a feasible start on the boundary, that start is still the best design, and is what is shown. */
function showingStart({ kernel, budget }: Context, form: SlackForm, x: Float64Array): Budget | undefined {
  const largestEigenvalue = form.violation(kernel, x);
  if (!(largestEigenvalue <= 0) || form.residual(x).some((miss) => miss !== 0)) return undefined;
  const objective = form.program.objective(x);
  const translate = ({ d: { length } }: StepReport): StepReport => {
    const [d0, d] = [Array(length).fill(0), Array(length).fill(0)];
    return { phase: "optimality", x: toList(x), objective, largestEigenvalue, stationarity: null, d0, d, step: 0 };
  };
  return budget.part({ translate });
}

/** It is chosen only for a program that `isExact`. Its own steps reach Ax = b, and bring a warm start inside. */
export const PATH_FOLLOWING: LocalMethod = {
  findInterior: (context, program, { x }, options) => findInterior(context, program as ExactProgram, x, options),
  meetInequalities(context, given, start, options) {
    const program = given as ExactProgram;
    const form = new SlackForm(program);
    if (!options.restores && (start.multipliers || isInterior(context.kernel, form, start.x)))
      return toOutcome(start, "converged");
    const budget = showingStart(context, form, start.x);
    const inside = findInterior({ ...context, budget: budget ?? context.budget }, program, start.x, options);
    if (inside.isOutside) return budget ? { x: start.x, reason: inside.reason, isOutside: true } : inside;
    return { x: inside.x, incumbent: start.x, reason: "converged" };
  },
  approachEqualities: (context, program, { x }) => approachEqualities(context, program as ExactProgram, x),
  run(context, program, start) {
    const outcome = followPath(context, program, start);
    if (outcome.reason !== "no-interior" || start.multipliers) return outcome;
    const x = insideBounds(new SlackForm(program as ExactProgram), start.x);
    checkFinite(program.equalityBlocks, equalitiesAt(program, x));
    throw notFinite("The objective", program.objective(x), "the first feasible point");
  },
  successor: (program, x) => (needsPathFollowing(program, x) ? undefined : ALGORITHM_A),
};
