import { addScaled, dot, largestMagnitude } from "../../core/vectors";
import type { Context } from "../method";
import type { Curvature } from "./curvature";
import type { Evaluator, Point } from "./point";
import { solveSubproblem } from "./subproblem";

/** Armijo's share of the promised decrease. */
const SUFFICIENT = 1e-3;
/** The objective's rounding, and what a correction's clearance costs, relative to its scale. */
export const NOISE = 1e-11;
/** A rejected step is cut to the minimum of a parabola, within these shares, or by the first if it has no value. */
const [BLIND_CUT, LEAST_CUT, MOST_CUT] = [0.25, 0.1, 0.5];
const MOST_TRIALS = 16;
/** Corrections converge quadratically, so a step that needs more of them is too long. */
const MOST_CORRECTIONS = 5;
/** A start may be this many corrections away from the equalities. */
export const FIRST_CORRECTIONS = 30;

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

const violation = ({ excess, h }: Point): number => Math.max(excess, largestMagnitude(h));

/** Second-order corrections: Newton's steps of least length back into the set, for as long as they near it. */
export function correct(
  evaluator: Evaluator,
  curvature: Curvature,
  from: Point,
  most = MOST_CORRECTIONS,
): Point | undefined {
  let point = from;
  for (let round = 0; !evaluator.isFeasible(point); round++) {
    if (round === most || point.excess === Infinity) return undefined;
    const d = solveSubproblem(evaluator, evaluator.linearise(point), curvature.model())?.d;
    if (!d) return undefined;
    const next = evaluator.evaluate(moved(point.x, 1, d));
    if (round > 0 && violation(next) > violation(point)) return undefined;
    point = next;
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
  for (let trial = 0; trial < MOST_TRIALS && !budget.outOfTime(); trial++) {
    const reached = evaluator.evaluate(moved(from.point.x, length, d));
    const point = correct(evaluator, curvature, reached);
    const objective = point ? evaluator.program.objective(point.x) : NaN;
    const change = objective - from.objective;
    if (point && change <= SUFFICIENT * length * slope + (-slope < noise ? noise : 0))
      return { point, objective, length };
    evaluator.warn(reached);
    if (-length * slope < noise / 100) break;
    const parabola = (-length * slope) / (2 * (change - length * slope));
    length *= Number.isFinite(change) ? Math.min(Math.max(parabola, LEAST_CUT), MOST_CUT) : BLIND_CUT;
  }
  return undefined;
}
