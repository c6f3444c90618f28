// Phase one for path following: from any start to a point strictly inside the blocks, with the program's structure kept.
import { diagonalPosition, toList } from "../../core/blocks";
import { PartMonitor } from "../../core/monitor";
import { largestMagnitude } from "../../core/vectors";
import { Cone } from "../../kernel/barrier";
import type { Kernel } from "../../kernel/kernel";
import { largestEigenvalue } from "../../kernel/linalg";
import { dampedPathFollowing, followPath, insideBounds, isBilinear } from "../../methods/barrier";
import { Derivatives } from "../../methods/barrier/derivatives";
import { termSizes } from "../../methods/barrier/scales";
import { DAMPING } from "../../methods/barrier/settings";
import { isExact, SlackForm } from "../../methods/barrier/slack-form";
import type { Context, Method, Outcome } from "../../methods/method";
import type { ConstraintBlock, Program } from "../../program/program";
import { extended, relaxedProgram } from "./relaxed";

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
  const { kind, order, offset, affine } = block;
  const positions = Array.from({ length: order }, (_, i) => diagonalPosition(block, i));
  if (kind !== "matrix") {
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
): Outcome {
  const { kernel } = context;
  const { program, n } = form;
  const S = form.slack(x);
  const terms = termSizes(S.length, new Derivatives(form).jacobian(x), x);
  const weights = Float64Array.from(program.blocks.flatMap((block) => rowWeights(kernel, block, S, terms, depth)));
  const depths = program.blocks.flatMap(({ kind, order, affine }) =>
    Array(order).fill(kind === "matrix" && affine ? depth : 0),
  );
  const margins = weights.map((weight, row) => weight * depths[row]);
  const relaxed = relaxedProgram(program, weights, -1, margins, false);
  const monitor = new PartMonitor(
    context.monitor,
    (report) => {
      const [own, d] = [report.x, report.d].map((list) => list.slice(0, n));
      const largest = form.violation(kernel, Float64Array.from(own));
      return { ...report, phase: "feasibility", objective: null, largestEigenvalue: largest, x: own, d0: d, d: [...d] };
    },
    "feasibility",
  );
  const cone = new Cone(kernel, form.blocks);
  let isInside = false;
  const isDone = (at: Float64Array): boolean => {
    isInside = Number.isFinite(cone.logDeterminant(form.slack(at.subarray(0, n))));
    return isInside || (depth > 0 && monitor.iterations >= AT_DEPTH.mostSteps);
  };
  const tolerance = depth > 0 ? AT_DEPTH.tolerance : context.tolerance;
  const end = dampedPathFollowing(damping)({ kernel, monitor, tolerance, isDone }, relaxed, {
    x: extended(x, 2 + depth),
  });
  if (isInside) return { x: end.x.slice(0, n), reason: "converged" };
  const multipliers = end.multipliers && {
    ...end.multipliers,
    equalities: new Float64Array(form.nonlinearEnd),
    lower: end.multipliers.lower.slice(0, n),
    upper: end.multipliers.upper.slice(0, n),
  };
  return { x: end.x.slice(0, n), multipliers, reason: end.reason === "converged" ? "no-interior" : end.reason };
}

/**
 * Ends as `converged` strictly inside the blocks and bounds, and on the linear equalities. Ends as `no-interior` at a
 * stationary point of the violation, with its multipliers. It leaves h out, and never calls f.
 */
export function findInterior(context: Context, program: Program, start: Float64Array): Outcome {
  if (!isExact(program)) return { x: start, reason: "no-direction" };
  const form = new SlackForm(program);
  const x = insideBounds(form, start);
  if (!Number.isFinite(largestMagnitude(form.slack(x)))) return { x: start, reason: "no-direction" };
  let outcome: Outcome = { x: start, reason: "no-interior" };
  for (const way of isBilinear(program, x) ? SEARCHES : SEARCHES.slice(-1)) {
    const interruption = context.monitor.interruption();
    if (interruption) return { ...outcome, reason: interruption };
    outcome = context.kernel.scope(() => search(context, form, x, way));
    if (outcome.reason === "converged") break;
  }
  return outcome;
}

/** While phase one leaves a start on the boundary for the interior, that start is still the best design: it is what is shown. */
function showingStart({ kernel, monitor }: Context, program: Program, x: Float64Array): Context["monitor"] | undefined {
  if (!isExact(program)) return undefined;
  const form = new SlackForm(program);
  const largestEigenvalue = form.violation(kernel, x);
  if (!(largestEigenvalue <= 0) || form.residual(x).some((miss) => miss !== 0)) return undefined;
  const objective = program.objective(x);
  return new PartMonitor(monitor, ({ d }) => {
    const [d0, none] = [d.map(() => 0), d.map(() => 0)];
    return {
      phase: "optimality",
      x: toList(x),
      objective,
      largestEigenvalue,
      stationarity: null,
      d0,
      d: none,
      step: 0,
    };
  });
}

/** Path following from any start. Only if no interior point is found is the outcome that of `findInterior`. */
export const followPathFromAnywhere = (
  ...[context, program, start]: Parameters<Method>
): Outcome & { isOutside?: boolean } => {
  const direct = followPath(context, program, start);
  if (direct.reason !== "no-interior") return direct;
  const monitor = showingStart(context, program, start.x);
  const inside = findInterior({ ...context, monitor: monitor ?? context.monitor }, program, start.x);
  if (inside.reason === "converged") return dampedPathFollowing(DAMPING.strong, start.x)(context, program, inside);
  return monitor ? { x: start.x, reason: inside.reason } : { ...inside, isOutside: true };
};
