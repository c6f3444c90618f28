import { addScaled, dot } from "../../core/vectors";
import type { Context } from "../method";
import type { Curvature } from "./curvature";
import type { Evaluator, Point } from "./point";
import { CORRECTIONS, LINE_SEARCH, NOISE } from "./settings";
import { solveSubproblem } from "./subproblem";

export interface Step {
  point: Point;
  objective: number;
  length: number;
}

const moved = (x: Float64Array, length: number, d: Float64Array): Float64Array => {
  const y = x.slice();
  addScaled(y, length, d);
  return y;
};

/** Second-order corrections: Newton's steps of least length back into the set. */
export function correct(
  evaluator: Evaluator,
  curvature: Curvature,
  from: Point,
  most = CORRECTIONS.most,
): Point | undefined {
  let point = from;
  for (let round = 0; !evaluator.isFeasible(point); round++) {
    if (round === most || point.excess === Infinity) return undefined;
    const d = solveSubproblem(evaluator, evaluator.linearise(point), curvature.model())?.d;
    if (!d) return undefined;
    point = evaluator.evaluate(moved(point.x, 1, d));
  }
  return point;
}

/** Armijo's search with the true norms. Each trial is corrected into the set, and f is called nowhere else. */
export function searchLine(
  { budget }: Context,
  evaluator: Evaluator,
  curvature: Curvature,
  from: Step,
  gradient: Float64Array,
  d: Float64Array,
  first: number,
): Step | undefined {
  const slope = Math.min(0, dot(gradient, d));
  const noise = NOISE * curvature.scale;
  let length = first;
  for (let trial = 0; trial < LINE_SEARCH.mostTrials && !budget.outOfTime(); trial++) {
    const uncorrected = evaluator.evaluate(moved(from.point.x, length, d));
    const point = correct(evaluator, curvature, uncorrected);
    const objective = point ? evaluator.program.objective(point.x) : NaN;
    const change = objective - from.objective;
    if (point && change <= LINE_SEARCH.sufficient * length * slope + (-slope < noise ? noise : 0))
      return { point, objective, length };
    evaluator.rememberRejected(uncorrected);
    const parabola = (-length * slope) / (2 * (change - length * slope));
    length *= Number.isFinite(change)
      ? Math.min(Math.max(parabola, LINE_SEARCH.leastCut), LINE_SEARCH.mostCut)
      : LINE_SEARCH.blindCut;
  }
  return undefined;
}
