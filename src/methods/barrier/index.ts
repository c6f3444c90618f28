// Feasible primal-dual path following: see docs/path-following.md.
import type { Program } from "../../program/program";
import type { Context, Estimate, Method, Outcome } from "../method";
import { Barrier, type Iterate } from "./barrier";
import { findSplit } from "./bilinear/split";
import { BilinearSteps } from "./bilinear/steps";
import { NewtonSteps } from "./newton-steps";
import { follow } from "./path";
import { Progress } from "./progress";
import { CLEARANCE, DAMPING, LEAST_WORK } from "./settings";
import { type ExactProgram, isExact, SlackForm } from "./slack-form";
import { coldStart, warmStart } from "./start";

/** Whether the program has a curved matrix inequality, and is a linear SDP once a few variables are fixed. */
export const isBilinear = (program: Program, x: Float64Array): boolean =>
  isExact(program) && findSplit(program, x) !== undefined;

/** The multiply-adds of one step of a dense subproblem. Each step of Algorithm A takes some dozens of those. */
export function denseWork({ lower: { length: n }, blocks }: Program): number {
  return blocks.reduce((sum, { kind, order }) => sum + n * order * (kind === "matrix" ? order * order : n), n ** 3);
}

/** Whether path following is a better first method than Algorithm A. */
export const suitsPathFollowing = (program: Program, x: Float64Array): boolean =>
  isExact(program) && !program.norms && (denseWork(program) >= LEAST_WORK || isBilinear(program, x));

/** x, moved off the bounds that it is on or close to. Nothing says how near to a bound of zero is too close. */
export const insideBounds = (form: SlackForm, x: Float64Array, clearance = CLEARANCE.cold): Float64Array =>
  form.insideBounds(x, (slack, size, b) => (slack > 0 && form.bounds[b].limit === 0 ? 0 : clearance * size));

function run(
  context: Context,
  program: ExactProgram,
  start: Estimate,
  strength: number,
  design: Float64Array,
): Outcome {
  const form = new SlackForm(program);
  const barrier = new Barrier(context.kernel, form, strength);
  const progress = new Progress(context, barrier, start.x);
  const x = insideBounds(form, start.x, start.multipliers ? CLEARANCE.warm : CLEARANCE.cold);
  const isHeld = findSplit(program, x);
  const bilinear = isHeld && new BilinearSteps(context, barrier, progress, isHeld);
  progress.offer(design);

  let first: Iterate | undefined;
  if (start.multipliers)
    first = bilinear ? bilinear.resume(x, start.multipliers) : warmStart(barrier, progress, x, start.multipliers);
  const isCold = !first;
  if (!first) {
    const point =
      barrier.evaluate(insideBounds(form, start.x)) ?? barrier.evaluate(insideBounds(form, start.x, CLEARANCE.warm));
    if (!point) return { x: start.x, reason: progress.interruption() ?? "no-interior" };
    const linear = barrier.linearise(point);
    first = coldStart(barrier, point, linear);
    if (!first) return progress.outcome("no-direction");
  }
  progress.begin(first);
  const newton = new NewtonSteps(context, barrier, progress, isCold ? first : undefined);
  // The bilinear steps keep the linear equalities, and leave it to Newton's to reach them.
  const stepsAt = (at: Iterate) => (bilinear && (bilinear.hasBegun || progress.holds(at.e, false)) ? bilinear : newton);
  return progress.outcome(follow(barrier, progress, first, stepsAt));
}

/** Path following with a damping of this strength. If `design` is feasible, no point that is shown or returned is worse. */
export const dampedPathFollowing =
  (strength: number, design?: Float64Array): Method =>
  (context, program, start) =>
    isExact(program)
      ? context.kernel.scope(() => run(context, program, start, strength, design ?? start.x))
      : { x: start.x, reason: "no-direction" };

/** Needs a start that is strictly inside the blocks, or multipliers with one that is nearly so. */
export const followPath: Method = (context, program, start) =>
  dampedPathFollowing(start.multipliers ? DAMPING.strong : DAMPING.weak)(context, program, start);
