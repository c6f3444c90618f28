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
import type { Context, Outcome } from "../../methods/method";
import { solveReduced } from "../../methods/method";
import { checkFinite, inequalitiesAt } from "../../program/feasibility";
import type { ConstraintBlock, ExactProgram } from "../../program/program";
import { relax } from "../../reduce/nonlinear/relaxation";
import { restrictTo } from "../../reduce/nonlinear/restriction";
import { termSizes } from "../../reduce/scaling/sizes";
import type { AttemptOptions } from "../nonlinear/local-method";
import { inPhaseOne } from "./context";
import { enlarge } from "./enlarge";

/**
 * With a Lyapunov matrix P, the violation tends to zero with P whatever the gain, and so says nothing about the gain. A
 * depth prevents that: affine matrix inequalities, such as P ⪰ 0, are asked to hold by so many times their weights. So a
 * bilinear program is searched in these ways in turn, and any other in the last.
 */
const SEARCHES = [
  { depth: 1, damping: 0.5 },
  { depth: 1, damping: 0.05 },
  { depth: 0, damping: 0.5 },
];
/** A search at a depth proves nothing, so it gives up at this relative gap, or after so many steps. */
const AT_DEPTH = { tolerance: 1e-5, mostSteps: 100 };
/** The violation of a bilinear program may have its infimum at infinity. Its search ends once so many steps leave this share of s. */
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
  depth: number,
): number[] {
  const { order, offset, affine } = block;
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
  return positions.map(() => (violation < 0 && !(affine && depth > 0) ? 0 : weight));
}

function search(
  context: Context,
  form: SlackForm,
  x: Float64Array,
  { depth, damping }: (typeof SEARCHES)[number],
  endsOnPlateau: boolean,
): Outcome {
  const { kernel } = context;
  const { program, n } = form;
  const S = form.slack(x);
  const terms = termSizes(S.length, new Derivatives(form).jacobian(x), x);
  const weights = Float64Array.from(program.blocks.flatMap((block) => rowWeights(kernel, block, S, terms, depth)));
  const depths = program.blocks.flatMap((block) =>
    Array(block.order).fill(sideOf(block) > 1 && block.affine ? depth : 0),
  );
  const margins = weights.map((weight, row) => weight * depths[row]);
  const relaxed = relax(program, { weights, margins, start: 2 + depth, floor: -1 });
  const cone = new Cone(kernel, form.blocks);
  let isInside = Number.isFinite(cone.logDeterminant(S));
  if (isInside) return { x, reason: "converged" };
  const least: number[] = [];
  const isDone = (at: Float64Array): boolean => {
    isInside = Number.isFinite(cone.logDeterminant(form.slack(at.subarray(0, n))));
    least.push(Math.min(at[n], least.at(-1) ?? Infinity));
    const isFlat = least[least.length - 1] > PLATEAU.share * (least.at(-1 - PLATEAU.steps) ?? Infinity);
    return isInside || (endsOnPlateau && isFlat) || (depth > 0 && least.length >= AT_DEPTH.mostSteps);
  };
  const phase = inPhaseOne(context, program, isDone);
  const tolerance = depth > 0 ? AT_DEPTH.tolerance : phase.tolerance;
  const end = solveReduced(dampedPathFollowing(damping), { ...phase, tolerance }, relaxed, { x });
  if (isInside) return { x: end.x, reason: "converged" };
  const reason =
    depth > 0 && !isInterruption(end.reason) ? "no-room" : end.reason === "converged" ? "no-interior" : end.reason;
  return { ...end, reason, isOutside: true };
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
  const from = (own: SlackForm, at: Float64Array, way: number, endsOnPlateau = false): Outcome =>
    context.kernel.scope(() => search(context, own, at, SEARCHES[way], endsOnPlateau));
  if (isBilinear(program, x)) return from(form, x, options.interiorSearch ?? 0, true);
  const enlarged = enlarge(context, form, x);
  if (enlarged) return enlarged;
  const diagonal = wrongDiagonal(form, x);
  const signed =
    diagonal.length > 0 && from(new SlackForm(restrictTo(program, diagonal).program as ExactProgram), x, 2);
  return from(form, signed && !signed.isOutside ? signed.x : x, 2);
}
