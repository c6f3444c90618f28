// Phase one for path following: from any start to a point strictly inside the blocks, with the program's structure kept.
import { diagonalPosition, sideOf } from "../../cones/blocks";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { isInterruption } from "../../core/budget";
import { largestMagnitude } from "../../core/vectors";
import { Cone } from "../../kernel/barrier";
import type { Kernel } from "../../kernel/kernel";
import { largestEigenvalue } from "../../kernel/linalg";
import { dampedPathFollowing, insideBounds, isBilinear } from "../../methods/barrier";
import { Derivatives } from "../../methods/barrier/derivatives";
import { diagonalPositions, SlackForm } from "../../methods/barrier/slack-form";
import { type Context, type Outcome, solveReduced } from "../../methods/method";
import { checkFinite, inequalitiesAt } from "../../program/feasibility";
import type { ConstraintBlock, ExactProgram } from "../../program/program";
import { relax } from "../../reduce/nonlinear/relaxation";
import { restrictTo } from "../../reduce/nonlinear/restriction";
import { termSizes } from "../../reduce/scaling/sizes";
import type { AttemptOptions } from "../nonlinear/local-method";
import { inPhaseOne } from "./context";
import { enlarge } from "./enlarge";

/** How strongly the slacks are damped. The table of attempts asks for the weak one. */
const DAMPING = { strong: 0.5, weak: 0.05 };
/** The search of a bilinear program proves nothing, so it gives up at this relative gap, or after so many steps. */
const WITH_ROOM = { tolerance: 1e-5, mostSteps: 100 };
/** Its violation may have its infimum at infinity, so it also ends once so many steps leave this share of s. */
const PLATEAU = { steps: 12, share: 0.9 };
/** A slack below this share of its terms is on the boundary. Its weight is at least the second share of them. */
const ON_BOUNDARY = 1e-6;
const LEAST_WEIGHT = 1e-2;

/** For each row of a block, about the size of its violation; zero if it holds, and is to go on holding. */
function rowWeights(
  kernel: Kernel,
  block: ConstraintBlock,
  S: Float64Array,
  terms: Float64Array,
  needsRoom: boolean,
): number[] {
  const { order, offset } = block;
  const positions = Array.from({ length: order }, (_, i) => diagonalPosition(block, i));
  if (sideOf(block) === 1) {
    return positions.map((at) =>
      S[at] > ON_BOUNDARY * terms[at] ? 0 : Math.max(-S[at], LEAST_WEIGHT * terms[at]) || 1,
    );
  }
  const G = S.subarray(offset, offset + order * order).map((entry) => -entry);
  const violation = largestEigenvalue(kernel, order, G);
  const least = LEAST_WEIGHT * largestMagnitude(terms, offset, order * order);
  const weight = violation < 0 ? -violation : Math.max(violation, largestMagnitude(G), least) || 1;
  return positions.map(() => (violation < 0 && !needsRoom ? 0 : weight));
}

/**
 * With a Lyapunov matrix P, the violation tends to zero with P whatever the gain, and so says nothing about the gain.
 * `withRoom` prevents that: affine matrix inequalities, such as P ⪰ 0, are asked to hold by their weights.
 */
function search(context: Context, form: SlackForm, x: Float64Array, damping: number, withRoom: boolean): Outcome {
  const { kernel } = context;
  const { program, n } = form;
  const S = form.slack(x);
  const cone = new Cone(kernel, form.blocks);
  let isInside = Number.isFinite(cone.logDeterminant(S));
  if (isInside) return { x, reason: "converged" };
  const terms = termSizes(S.length, new Derivatives(form).jacobian(x), x);
  const needsRoom = (block: ConstraintBlock): boolean => withRoom && block.affine && sideOf(block) > 1;
  const byBlock = program.blocks.map((block) => rowWeights(kernel, block, S, terms, needsRoom(block)));
  const weights = Float64Array.from(byBlock.flat());
  const margins = Float64Array.from(
    byBlock.flatMap((own, b) => (needsRoom(program.blocks[b]) ? own : own.map(() => 0))),
  );
  // At s = 2 every relaxed row holds strictly, and room takes one weight more.
  const relaxed = relax(program, { weights, margins, start: withRoom ? 3 : 2, floor: -1 });
  const least: number[] = [];
  const isDone = (at: Float64Array): boolean => {
    isInside = Number.isFinite(cone.logDeterminant(form.slack(at.subarray(0, n))));
    least.push(Math.min(at[n], least.at(-1) ?? Infinity));
    const isFlat = least[least.length - 1] > PLATEAU.share * (least.at(-1 - PLATEAU.steps) ?? Infinity);
    return isInside || (withRoom && (isFlat || least.length >= WITH_ROOM.mostSteps));
  };
  const phase = inPhaseOne(context, program, isDone);
  const tolerance = withRoom ? WITH_ROOM.tolerance : phase.tolerance;
  const end = solveReduced(dampedPathFollowing(damping), { ...phase, tolerance }, relaxed, { x });
  if (isInside) return { x: end.x, reason: "converged" };
  const gaveUp = withRoom && !isInterruption(end.reason);
  return {
    ...end,
    reason: gaveUp ? "no-room" : end.reason === "converged" ? "no-interior" : end.reason,
    isOutside: true,
  };
}

/**
 * The violation of a curved matrix inequality may tend to zero at infinity, beside a diagonal entry of the wrong sign:
 * [ab, 1; 1, a] does as a rises to 0 and b falls. So those entries, as scalar constraints, are met first.
 */
function wrongDiagonal(form: SlackForm, x: Float64Array): ConstraintBlock[] {
  const S = form.slack(x);
  return form.program.blocks
    .filter((block) => sideOf(block) > 1 && !block.affine)
    .flatMap((block) =>
      Array.from(diagonalPositions([block]), (offset) => ({ ...block, cone: NONNEGATIVE, order: 1, offset })),
    )
    .filter(({ offset }) => S[offset] < 0);
}

/**
 * Ends as `converged` strictly inside the blocks and bounds. Ends as `no-interior` at a stationary point of the
 * violation, with its multipliers. It leaves h out, and never calls f.
 */
export function findInterior(
  context: Context,
  program: ExactProgram,
  start: Float64Array,
  options: AttemptOptions,
): Outcome {
  const form = new SlackForm(program);
  const x = insideBounds(form, start);
  checkFinite(program.blocks, inequalitiesAt(program, x));
  const damping = options.dampsWeakly ? DAMPING.weak : DAMPING.strong;
  const from = (own: SlackForm, at: Float64Array, withRoom = false): Outcome =>
    context.kernel.scope(() => search(context, own, at, damping, withRoom));
  if (isBilinear(program, x)) return from(form, x, true);
  const enlarged = enlarge(context, form, x);
  if (enlarged) return enlarged;
  const diagonal = wrongDiagonal(form, x);
  const signed = diagonal.length > 0 && from(new SlackForm(restrictTo(program, diagonal).program as ExactProgram), x);
  return from(form, signed && !signed.isOutside ? signed.x : x);
}
