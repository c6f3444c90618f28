// The runs that take a stabilising gain to a design.
import type { Budget } from "../../core/budget";
import type { Status } from "../../core/types";
import { followPath } from "../../methods/barrier/index";
import { type Context, type Outcome, solveReduced, toOutcome } from "../../methods/method";
import { lengthScalesAt } from "../../methods/peaks/curvature";
import { followPeaks } from "../../methods/peaks/follow-peaks";
import { freeze } from "../../methods/peaks/frozen";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import { readSettings } from "../../methods/ssdp/settings";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import { leastGain, regularised } from "../../reduce/nonlinear/gain-size";
import type { NonlinearReduction } from "../../reduce/reduction";
import { lowerAbscissa } from "../phase-one/stabilise";
import { judge } from "../verdict/nonlinear/verdict";
import { statusOf } from "../verdict/status";
import { type Design, type DesignProblem, gainSize } from "./problem";
import { GAIN, REFINING, type Run, SMALLER_GAIN } from "./settings";

const statusAt = (context: Context, program: Program, estimate: Estimate): Status =>
  judge(context, program, toOutcome(estimate, "converged")).status;

export const isMuchLower = (cost: number, from: Design): boolean =>
  cost < from.cost - REFINING.worthwhile * Math.abs(from.cost);

export const isMuchSmaller = (x: Float64Array, other: Float64Array): boolean =>
  SMALLER_GAIN.factor * gainSize(x) < gainSize(other);

function byPeaks(context: Context, program: Program, start: Estimate, power: number | undefined): Outcome {
  const isOptimal = (found: Estimate): boolean => statusAt(context, program, freeze(program, found)) === "optimal";
  if (!power) return followPeaks({ ...context, isOptimal }, program, start);
  const sizes = lengthScalesAt(context.kernel, program, start.x).map((length, i) => length + Math.abs(start.x[i]));
  return solveReduced(followPeaks, context, regularised(program, sizes, power), start);
}

/** Follows the central path. Only a decay rate gets a status here: for a norm, a nearly singular P can pass for a KKT point. */
function byPath(
  context: Context,
  form: NonlinearReduction,
  start: Estimate,
  isJudged: boolean,
): Outcome & { status?: Status } {
  const { program } = form;
  // To the barrier `isDone` means phase one, so here the budget asks it.
  const budget = context.budget.part({
    watch: ({ x }) => !context.isDone?.(form.invert({ x: Float64Array.from(x) }).x),
  });
  const own = { kernel: context.kernel, budget, tolerance: context.tolerance };
  const { x, multipliers, reason } = followPath(own, program, form.apply(start));
  if (!isJudged || !multipliers || budget.interruption()) return { ...form.invert({ x }), reason };
  const isOptimal = (found: Estimate): boolean => statusAt(own, program, found) === "optimal";
  const finishing = { ...own, budget: budget.part({ steps: REFINING.stepsAfterPath }), isOptimal };
  const end = algorithmA(readSettings({}))(finishing, program, { x, multipliers });
  return { ...form.invert(end), reason, status: statusAt(own, program, end) };
}

/** Makes the runs in turn; for a decay rate, only the last. If they refine an `earlier` design, their end gets a status. */
export function descend(
  context: Context,
  problem: DesignProblem,
  start: Estimate,
  runs: readonly Run[],
  earlier?: Design,
): Design | undefined {
  const { kernel, program, isDecay, bilinear } = problem;
  const n = start.x.length - 1;
  const trail = [...(earlier?.trail ?? [])];
  const isDone = (x: Float64Array): boolean => {
    trail.push(x.slice(0, n + 1));
    return x[x.length - 1] < problem.floor || (!isDecay && gainSize(x) > GAIN.huge);
  };
  let end: Outcome & { status?: Status } = toOutcome(start, "converged");
  for (const { steps, tolerance = context.tolerance, isBilinear, regularisation } of isDecay ? runs.slice(-1) : runs) {
    const own = { kernel, budget: context.budget.part({ steps }), tolerance, isDone };
    if (isBilinear && bilinear) end = byPath(own, bilinear(end.x, !!earlier), end, isDecay && !!earlier);
    else end = isDecay ? lowerAbscissa(own, program, end.x, true) : byPeaks(own, program, end, regularisation);
  }
  const { isBilinear } = runs[runs.length - 1];
  const cost = isDecay || isBilinear || end.reason === "no-interior" ? problem.costAt(end.x) : end.x[n];
  if (!(cost < Infinity)) return undefined;
  if (!earlier) return { ...end, cost, trail };
  if (!isDecay) return { ...end, cost, trail, status: statusAt(context, program, freeze(program, end)) };
  // The bilinear form is in states that balance the loop at its start, so its verdict counts only near there.
  const isModerate = gainSize(end.x) < GAIN.moderate;
  const verdict = isModerate && !isMuchLower(cost, earlier) ? end.status : undefined;
  const status = statusOf({
    isOptimal: verdict === "optimal",
    isInfeasible: false,
    isUnbounded: false,
    isAlmostOptimal: isBilinear ? verdict === "almost-optimal" : isModerate && end.reason === "converged",
    interruption: undefined,
  });
  return { ...end, cost, trail, status };
}

/** The least gain whose norm is nearly that of a design and no more than `ceiling`, if it is much smaller. */
export function smallerGain(
  budget: Budget,
  problem: DesignProblem,
  { x, cost, trail }: Design,
  ceiling: number,
): Design | undefined {
  const { loss, steps, tolerance } = SMALLER_GAIN;
  const [n, most] = [x.length - 1, Math.min((1 + loss) * cost, ceiling)];
  const least = leastGain(problem.program, most);
  const size = least.program.objective;
  const start = trail.reduce((a, b) => (b[n] <= most && size(b) < size(a) ? b : a), x);
  const context = { kernel: problem.kernel, budget: budget.part({ steps }), tolerance };
  const end = solveReduced(followPeaks, context, least, { x: start });
  return end.reason !== "no-interior" && isMuchSmaller(end.x, x) ? { ...end, cost: end.x[n], trail } : undefined;
}
