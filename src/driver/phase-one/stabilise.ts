// Stability of the systems in a program: rounds on the smoothed abscissa, with less smoothing in each.
import { truncatedStep } from "../../core/budget";
import type { Kernel } from "../../kernel/kernel";
import type { Context, Method, Outcome } from "../../methods/method";
import { Curvature, lengthScalesAt } from "../../methods/peaks/curvature";
import { followPeaks } from "../../methods/peaks/follow-peaks";
import { correct } from "../../methods/peaks/line-search";
import { Evaluator } from "../../methods/peaks/point";
import { CORRECTIONS, SMOOTHING } from "../../methods/peaks/settings";
import { spectrumAt } from "../../program/norms";
import type { Program } from "../../program/program";
import { smoothedAbscissa, withoutInequalities } from "../../reduce/nonlinear/smoothed-abscissa";
import { isSafelyStable } from "../../systems/spectrum";

/** The nearest point that meets the bounds and the equalities, by Newton's method. */
export function ontoEqualities(kernel: Kernel, program: Program, x: Float64Array): Float64Array | undefined {
  const evaluator = new Evaluator(kernel, withoutInequalities(program));
  const point = evaluator.evaluate(x);
  return correct(evaluator, new Curvature(evaluator.linearise(point), undefined), point, CORRECTIONS.first)?.x;
}

/** Lowers the abscissa until μ is below `context.tolerance` of it or, unless `toTheEnd`, until it is negative. */
export function lowerAbscissa(context: Context, program: Program, start: Float64Array, toTheEnd: boolean): Outcome {
  const { kernel, budget } = context;
  let [x, poles] = [start, spectrumAt(kernel, program.norms, start)];
  // With a pole on the axis, the slowest other one gives the scale of time.
  const noise = SMOOTHING.poleError * Math.max(...poles.sizes);
  const slowest = Math.min(...poles.sizes.filter((size) => size > noise));
  let mu = Math.max(Math.abs(poles.alpha), slowest < Infinity ? slowest / SMOOTHING.divisor : 1);
  const isDone = (y: Float64Array): boolean => (toTheEnd ? (context.isDone?.(y) ?? false) : y[x.length] < 0);
  const part = budget.part({
    translate: (report) => ({ ...truncatedStep(report, start.length), phase: "feasibility", objective: null }),
  });
  const lengthsAt = (smoothed: Program, y: Float64Array): Float64Array => lengthScalesAt(kernel, smoothed, y);
  for (let round = 0; toTheEnd || !isSafelyStable(poles); round++) {
    const reason = budget.interruption();
    if (reason || !Number.isFinite(poles.alpha) || round === SMOOTHING.mostRounds)
      return { x, reason: reason ?? "no-interior" };
    if (mu < SMOOTHING.leastShare * poles.alpha) return { x, reason: "no-interior" };
    if (mu < -context.tolerance * poles.alpha) break;
    const smoothing = { mu, shift: poles.alpha + mu, proximal: SMOOTHING.proximal, lengthsAt };
    const smoothed = smoothedAbscissa(kernel, program, x, smoothing);
    const inner = { kernel, budget: part, tolerance: SMOOTHING.tolerance, isDone };
    const found = followPeaks(inner, smoothed.program, smoothed.apply({ x }));
    if (found.reason === "no-interior") return { x, reason: "no-step" };
    x = smoothed.invert(found).x;
    const before = poles.alpha;
    poles = spectrumAt(kernel, program.norms, x);
    if (before - poles.alpha < mu / 2) mu /= SMOOTHING.divisor;
    if (toTheEnd && isDone(found.x)) return { x, reason: "diverged" };
  }
  return { x, reason: "converged" };
}

/** Finds a point within the bounds and on the equalities at which every system is stable, and then says `converged`. */
export const stabilise: Method = (context, program, { x }) => {
  const start = ontoEqualities(context.kernel, program, x);
  return start ? lowerAbscissa(context, program, start, false) : { x, reason: "no-interior" };
};
