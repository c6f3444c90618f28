// Feasible primal-dual path following: see docs/path-following.md.
import { allHold, blockLength, sideOf } from "../../cones/blocks";
import { Cone } from "../../kernel/barrier";
import type { Kernel } from "../../kernel/kernel";
import type { Estimate } from "../../program/estimate";
import { inequalitiesAt } from "../../program/feasibility";
import { type ExactProgram, isExact, type Program } from "../../program/program";
import type { Context, Method, Outcome } from "../method";
import { Barrier, type Iterate } from "./barrier";
import { findSplit } from "./bilinear/split";
import { BilinearSteps } from "./bilinear/steps";
import { NewtonSteps } from "./newton-steps";
import { follow } from "./path";
import { Progress } from "./progress";
import { CLEARANCE, DAMPING, DENSE_WORK } from "./settings";
import { SlackForm } from "./slack-form";
import { coldStart, warmStart } from "./start";

/** Whether the program has a curved matrix inequality, and is a linear SDP once a few variables are fixed. */
export const isBilinear = (program: Program, x: Float64Array): boolean =>
  isExact(program) && findSplit(program, x) !== undefined;

/** The multiply-adds of one step of a dense subproblem. Each step of Algorithm A takes some dozens of those. */
function denseWork({ lower: { length: n }, blocks }: Program): number {
  return blocks.reduce((sum, block) => sum + n * block.order * (sideOf(block) > 1 ? blockLength(block) : n), n ** 3);
}

/** A warm start outside a curved matrix inequality. Algorithm A's phase one would leave the old solution behind. */
function isWarmOutside(kernel: Kernel, program: Program, { x, multipliers }: Estimate): boolean {
  const curved = program.blocks.filter((block) => sideOf(block) > 1 && !block.affine && !block.role);
  if (!multipliers || curved.length === 0) return false;
  return !allHold(kernel, program.blocks, inequalitiesAt(program, x));
}

/** Whether path following is a better first method than Algorithm A. */
export function suitsPathFollowing(kernel: Kernel, program: Program, start: Estimate): boolean {
  if (!isExact(program) || program.norms) return false;
  return (
    denseWork(program) >= DENSE_WORK.least || isBilinear(program, start.x) || isWarmOutside(kernel, program, start)
  );
}

/** Whether Algorithm A is out of reach, and the end of the path has to do. */
export const needsPathFollowing = (program: Program, x: Float64Array): boolean =>
  isExact(program) && denseWork(program) > DENSE_WORK.most && !isBilinear(program, x);

/** x, moved off the bounds that it is on or close to. A bound of zero has no size, so any positive slack will do there. */
export const insideBounds = (form: SlackForm, x: Float64Array, clearance = CLEARANCE.cold): Float64Array =>
  form.insideBounds(x, (slack, size, b) => (slack > 0 && form.bounds[b].value === 0 ? 0 : clearance * size));

/** Whether x is strictly inside the inequalities, once it is moved off its bounds. */
export const isInterior = (kernel: Kernel, form: SlackForm, x: Float64Array): boolean =>
  kernel.scope(() => {
    const cone = new Cone(kernel, form.blocks);
    return [CLEARANCE.cold, CLEARANCE.warm].some((clearance) =>
      Number.isFinite(cone.logDeterminant(form.slack(insideBounds(form, x, clearance)))),
    );
  });

function run(context: Context, program: ExactProgram, start: Estimate, strength: number): Outcome {
  const form = new SlackForm(program);
  const barrier = new Barrier(context.kernel, form, strength);
  const progress = new Progress(context, barrier, start.x);
  const x = insideBounds(form, start.x, start.multipliers ? CLEARANCE.warm : CLEARANCE.cold);
  const isHeld = findSplit(program, x);
  const bilinear = isHeld && new BilinearSteps(context, barrier, progress, isHeld);
  progress.offerStart(start.incumbent ?? start.x);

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
  const newton = new NewtonSteps(context, barrier, progress, {
    stage: "path-following",
    firstObjective: isCold ? first.f : undefined,
  });
  // The bilinear steps keep the linear equalities, and leave it to Newton's to reach them.
  const stepsAt = (at: Iterate) => (bilinear && (bilinear.hasBegun || progress.holds(at.e, false)) ? bilinear : newton);
  const reason = follow(barrier, progress, first, stepsAt);
  const { last = first } = progress;
  if (reason !== "diverged" && !progress.interruption() && progress.missesEqualities(last.e))
    return progress.outcome("blocked");
  if (!bilinear?.hasBegun || reason !== "converged" || progress.interruption()) return progress.outcome(reason);
  // The trust region leaves k well short of a KKT point, which a few of Newton's steps reach if there is one.
  // Algorithm A gets there sooner where its subproblems cost next to nothing.
  if (!bilinear.isWarm && denseWork(program) < DENSE_WORK.tiny) return progress.outcome(reason);
  const finishing = new NewtonSteps(context, barrier, progress, { stage: "bilinear", isPastEnd: !bilinear.isWarm });
  return progress.outcome(context.isDone ? reason : follow(barrier, progress, last, () => finishing));
}

/** Path following with a damping of this strength. */
export const dampedPathFollowing =
  (strength: number): Method =>
  (context, program, start) =>
    isExact(program)
      ? context.kernel.scope(() => run(context, program, start, strength))
      : { x: start.x, reason: "no-direction" };

/** Needs a start that `isInterior`, or multipliers with one that is nearly so. */
export const followPath: Method = (context, program, start) =>
  dampedPathFollowing(start.multipliers || start.incumbent ? DAMPING.strong : DAMPING.weak)(context, program, start);
