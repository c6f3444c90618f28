// The runs that take a stabilising gain to a design.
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
import { isClearlyLower } from "./stopping";

const statusAt = (context: Context, program: Program, estimate: Estimate): Status =>
  judge(context, program, toOutcome(estimate, "converged")).status;

function byPeaks(context: Context, program: Program, start: Estimate, power: number | undefined): Outcome {
  const isOptimal = (found: Estimate): boolean => statusAt(context, program, freeze(program, found)) === "optimal";
  if (!power) return followPeaks({ ...context, isOptimal }, program, start);
  const sizes = lengthScalesAt(context.kernel, program, start.x).map((length, i) => length + Math.abs(start.x[i]));
  return solveReduced(followPeaks, context, regularised(program, sizes, power), start);
}

/** Follows the central path. */
function byPath({ kernel, budget, tolerance, isDone }: Context, form: NonlinearReduction, start: Estimate): Outcome {
  // To the barrier `isDone` means phase one, so here the budget asks it.
  const part = budget.part({ watch: ({ x }) => !isDone?.(form.invert({ x: Float64Array.from(x) }).x) });
  return followPath({ kernel, budget: part, tolerance }, form.program, form.apply(start));
}

/** Algorithm A finds better multipliers than those at the end of the path. */
function statusAfterPath(context: Context, program: Program, { x, multipliers }: Outcome): Status {
  const own = { ...context, budget: context.budget.part({ steps: 0 }) };
  return statusAt(context, program, algorithmA(readSettings({}))(own, program, { x, multipliers }));
}

/** Makes the runs in turn; a decay rate is not regularised, and takes the last alone. If they refine an `earlier` design, their end gets a status. */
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
  let end = toOutcome(start, "converged");
  let verdict: Status | undefined;
  for (const { steps, tolerance = context.tolerance, isBilinear, regularisation } of isDecay ? runs.slice(-1) : runs) {
    const own = { kernel, budget: context.budget.part({ steps }), tolerance, isDone };
    const form = isBilinear && bilinear?.(end.x, !!earlier);
    if (form) {
      const found = byPath(own, form, end);
      // For a norm the peaks give the verdict, since a nearly singular P can pass for a KKT point here.
      if (isDecay && earlier && found.multipliers) verdict = statusAfterPath(context, form.program, found);
      end = toOutcome(form.invert(found), found.reason);
    } else end = isDecay ? lowerAbscissa(own, program, end.x, true) : byPeaks(own, program, end, regularisation);
  }
  const { isBilinear } = runs[runs.length - 1];
  const cost = isDecay || isBilinear || end.reason === "no-interior" ? problem.costAt(end.x) : end.x[n];
  if (!(cost < Infinity)) return undefined;
  if (!earlier) return { ...end, cost, trail };
  if (!isDecay) return { ...end, cost, trail, status: statusAt(context, program, freeze(program, end)) };
  const counts =
    gainSize(end.x) < GAIN.moderate && !(isBilinear && isClearlyLower(cost, earlier.cost, REFINING.verdictRange));
  const isAlmostOptimal = counts && (isBilinear ? verdict === "almost-optimal" : end.reason === "converged");
  return { ...end, cost, trail, status: statusOf({ isOptimal: counts && verdict === "optimal", isAlmostOptimal }) };
}

export const isMuchSmaller = (x: Float64Array, other: Float64Array): boolean =>
  SMALLER_GAIN.factor * gainSize(x) < gainSize(other);

/** The least gain whose norm is nearly that of a design and no more than `ceiling`, if it is much smaller. */
export function smallerGain(context: Context, program: Program, best: Design, ceiling: number): Design | undefined {
  const { loss, steps, tolerance } = SMALLER_GAIN;
  const [n, most] = [best.x.length - 1, Math.min((1 + loss) * best.cost, ceiling)];
  const least = leastGain(program, most);
  const size = least.program.objective;
  const start = best.trail.reduce((a, b) => (b[n] <= most && size(b) < size(a) ? b : a), best.x);
  const own = { ...context, budget: context.budget.part({ steps }), tolerance };
  const { x, reason } = solveReduced(followPeaks, own, least, { x: start });
  const isSmaller = reason !== "no-interior" && isMuchSmaller(x, best.x);
  return isSmaller ? { x, reason, cost: x[n], trail: [] } : undefined;
}
