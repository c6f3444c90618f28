import { PartMonitor } from "../../core/monitor";
import { toList } from "../../core/vectors";
import { dampedPathFollowing, followPath, insideBounds, needsPathFollowing } from "../../methods/barrier/index";
import { DAMPING } from "../../methods/barrier/settings";
import { type ExactProgram, isExact, SlackForm } from "../../methods/barrier/slack-form";
import type { Context, Estimate, Outcome } from "../../methods/method";
import { checkFinite, equalitiesAt, notFinite } from "../../program/feasibility";
import { enterDomains } from "../phase-one/domains";
import { approachEqualities } from "../phase-one/elastic";
import { findInterior } from "../phase-one/interior";
import { isInterruption } from "../verdict/verdict";
import type { Plan } from "./plan";
import { byAlgorithmA } from "./ssdp";

/** While phase one leaves a feasible start on the boundary, that start is still the best design, and is what is shown. */
function showingStart({ kernel, monitor }: Context, form: SlackForm, x: Float64Array): PartMonitor | undefined {
  const largestEigenvalue = form.violation(kernel, x);
  if (!(largestEigenvalue <= 0) || form.residual(x).some((miss) => miss !== 0)) return undefined;
  const objective = form.program.objective(x);
  return new PartMonitor(monitor, ({ d: { length } }) => {
    const [d0, d] = [Array(length).fill(0), Array(length).fill(0)];
    return { phase: "optimality", x: toList(x), objective, largestEigenvalue, stationarity: null, d0, d, step: 0 };
  });
}

/** For equalities that Newton's steps do not reach from x. */
function followFromPenalty(context: Context, program: ExactProgram, x: Float64Array): Outcome {
  const inside = findInterior(context, program, x);
  if (inside.isOutside) return inside;
  const near = approachEqualities(context, program, inside.x);
  return isInterruption(near.reason) ? near : followPath(context, program, near);
}

function followFromAnywhere(context: Context, program: ExactProgram, given: Estimate, restores: boolean): Outcome {
  const start = enterDomains(context, program, given, (part, x) => findInterior(context, part, x));
  if (start.isOutside) return start;
  const isSoft = restores && program.equalityBlocks.length > 0;
  const outcome = isSoft ? undefined : followInside(context, program, start);
  return outcome && outcome.reason !== "blocked" ? outcome : followFromPenalty(context, program, start.x);
}

function followInside(context: Context, program: ExactProgram, start: Estimate): Outcome {
  const direct = followPath(context, program, start);
  if (direct.reason !== "no-interior") return direct;
  const form = new SlackForm(program);
  const monitor = showingStart(context, form, start.x);
  const inside = findInterior({ ...context, monitor: monitor ?? context.monitor }, program, start.x);
  if (inside.isOutside) return monitor ? { x: start.x, reason: inside.reason } : inside;
  const outcome = dampedPathFollowing(DAMPING.strong, start.x)(context, program, inside);
  if (outcome.reason !== "no-interior") return outcome;
  const x = insideBounds(form, inside.x);
  checkFinite(program.equalityBlocks, equalitiesAt(program, x));
  throw notFinite("The objective", program.objective(x), "the first feasible point");
}

/** Path following, and then Algorithm A for as long as the verdict needs, where its dense subproblems are affordable. */
export const byPathFollowing: Plan = (context, program, start, options) => {
  if (!isExact(program)) return byAlgorithmA(context, program, start, options);
  const outcome = followFromAnywhere(context, program, start, options.restores);
  if (isInterruption(outcome.reason)) return outcome;
  if (needsPathFollowing(program, outcome.x)) return outcome;
  if (outcome.isOutside) return byAlgorithmA(context, program, start, options);
  if (outcome.multipliers && context.isOptimal?.(outcome)) return outcome;
  return byAlgorithmA(context, program, { x: outcome.x, multipliers: outcome.multipliers }, options);
};
