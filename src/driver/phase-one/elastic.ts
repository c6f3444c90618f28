// The quadratic penalty method (Courant, 1943) as a start for path following. f stays in, since without it a slack chain
// would crumple, and not hang.
import { isInterruption } from "../../core/budget";
import { seededRandom } from "../../core/random";
import { largestMagnitude } from "../../core/vectors";
import { followPath } from "../../methods/barrier/index";
import { SlackForm } from "../../methods/barrier/slack-form";
import { type Context, type Outcome, solveReduced } from "../../methods/method";
import { equalitiesAt } from "../../program/feasibility";
import type { ExactProgram } from "../../program/program";
import { makeElastic } from "../../reduce/nonlinear/elastic";
import { objectiveSize, rowSizes } from "../../reduce/scaling/sizes";
import { inPhaseOne } from "./context";

const PENALTY = {
  /** At the start it is this share of how much f can change, so that f shapes the first minimiser. */
  first: 1e-3,
  /** A start that nearly meets h counts as missing it by this share of its terms. */
  leastMiss: 1e-3,
  growth: 100,
  mostRounds: 10,
  /** A minimiser is only the start of the next round. */
  tolerance: 1e-2,
  /** Newton's steps on h itself converge once the penalty is this share of the change of f, and h this share of its terms. */
  last: 1e-3,
  lastMiss: 1e-4,
};
/** Rank is lost at special points, such as a straight line. The start moves at random, by the first share that stays inside. */
const SHAKES = [1e-1, 1e-2, 1e-3, 1e-4];

/** The size of each row of h. Its Jacobian may vanish at x, so the median row is also measured at a point that is `far`. */
function equalitySizes(program: ExactProgram, x: Float64Array, far: Float64Array, lengths: Float64Array): Float64Array {
  const sizes = rowSizes(program.equalityJacobian(x), equalitiesAt(program, x), lengths).map((size) => size || 1);
  const ratios = equalitiesAt(program, far).map((miss, j) => Math.abs(miss) / sizes[j]);
  const known = ratios.filter(Number.isFinite).sort();
  const factor = Math.max(1, known[known.length >> 1] ?? 1);
  return sizes.map((size) => factor * size);
}

/** From strictly inside the inequalities, to an estimate there that nearly meets h, by ever stiffer penalties. */
export function approachEqualities(context: Context, program: ExactProgram, given: Float64Array): Outcome {
  const { kernel } = context;
  const n = given.length;
  const form = new SlackForm(program);
  const typical = (x: Float64Array): Float64Array => new Float64Array(n).fill(largestMagnitude(x) || 1);
  const { normal } = seededRandom(1);
  const direction = typical(given).map((length) => length * normal());
  const isUsable = (x: Float64Array): boolean =>
    form.violation(kernel, x) < 0 && Number.isFinite(largestMagnitude(form.residual(x)) + program.objective(x));
  const start = SHAKES.map((share) => form.moved(given, share, direction)).find(isUsable) ?? given;

  const h = equalitiesAt(program, given);
  const sizes = equalitySizes(program, given, form.moved(given, 1, direction), typical(given));
  const miss = Math.max(PENALTY.leastMiss, largestMagnitude(h.map((entry, j) => entry / sizes[j])));
  const least = PENALTY.first * (objectiveSize(form.gradient(start), typical(given)) || 1);
  let weights = sizes.map((size) => least / (h.length * (miss * size) ** 2));
  const isNear = (x: Float64Array, v: Float64Array): boolean => {
    const terms = rowSizes(program.equalityJacobian(x), v, typical(x));
    const penalty = weights.reduce((sum, weight, j) => sum + weight * v[j] * v[j], 0);
    const isMet = v.every((entry, j) => Math.abs(entry) <= PENALTY.lastMiss * terms[j]);
    return isMet && penalty <= PENALTY.last * Math.max(objectiveSize(form.gradient(x), x), least);
  };

  const phase = { ...inPhaseOne(context, program), tolerance: PENALTY.tolerance };
  let end: Outcome = { x: start, reason: "no-step" };
  for (let round = 0; round < PENALTY.mostRounds; round++) {
    const next = solveReduced(followPath, phase, makeElastic(program, weights), end);
    // Too soft a penalty may leave f unbounded.
    if (next.reason !== "diverged") end = next;
    if (isInterruption(next.reason) || isNear(end.x, equalitiesAt(program, end.x))) break;
    weights = weights.map((weight) => PENALTY.growth * weight);
  }
  return end;
}
