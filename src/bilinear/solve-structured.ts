import { toList, toPlainValue } from "../core/blocks";
import type { Monitor } from "../core/monitor";
import type { Options } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { SmoothProblem } from "../problem/smooth-problem";
import { solveSmooth } from "../ssdp/solve-smooth";
import { Allowance } from "./allowance";
import { type Coordinates, findCoordinates, toPoint } from "./coordinates";
import { findSplit } from "./split";
import { type ExactProblem, ReducedProblem } from "./split-problem";
import { Stage } from "./stage";

/** The last relative duality gap, when no tolerance is given. */
const DEFAULT_GAP = 1e-6;
/** From a warm start, Algorithm A gets this many steps first. It needs no more if the problem has changed little. */
const WARM_STEPS = 15;
/** The stage leaves this share of the iterations to Algorithm A. */
const FINISHING_SHARE = 0.1;
/** The stage starts this share of a bound's size, or of the room between two, inside it. */
const CLEARANCE = 0.01;

/** Only a matrix inequality makes the thin curved valleys in which Algorithm A crawls. */
function suitsStage(problem: SmoothProblem, options: Options): problem is ExactProblem {
  const isCurved = problem.blocks.some(({ kind, order, affine }) => kind === "matrix" && order > 1 && !affine);
  const isExact = problem.gradient !== undefined && problem.hessian !== undefined;
  return isCurved && isExact && problem.equalityBlocks.length === 0 && options.variant !== "paper";
}

/** The coordinates of x, with each that is on or past a bound moved inside by `clearance`. */
function startAt(
  { lower, upper }: SmoothProblem,
  { directions }: Coordinates,
  x: Float64Array,
  clearance: number,
): Float64Array {
  return Float64Array.from(directions, ({ variables: [i] }) => {
    const room = (bound: number): number => clearance * Math.min(upper[i] - lower[i], Math.abs(bound) || 1);
    if (x[i] <= lower[i]) return lower[i] + room(lower[i]);
    return x[i] >= upper[i] ? upper[i] - room(upper[i]) : x[i];
  });
}

/** The stage's best feasible point, with the multipliers of its last centre; nothing if it found none. */
function runStage(
  kernel: Kernel,
  problem: ExactProblem,
  x: Float64Array,
  options: Options,
  monitor: Monitor,
): Options["warmStart"] {
  const isHeld = findSplit(problem, x);
  const coordinates = isHeld && findCoordinates(problem, isHeld);
  if (!coordinates || coordinates.ny === 0) return undefined;
  const reduced = new ReducedProblem(problem, coordinates, options.margin ?? 0);
  const allowance = new Allowance(monitor, Math.ceil((1 - FINISHING_SHARE) * monitor.iterationsLeft));
  const stage = new Stage(kernel, reduced, coordinates, allowance, startAt(problem, coordinates, x, 0));
  stage.run(startAt(problem, coordinates, x, CLEARANCE), options.tolerance ?? DEFAULT_GAP);
  const { incumbent, M } = stage;
  if (incumbent.f === undefined) return undefined;
  const point = { x: toList(toPoint(coordinates, incumbent.v)) };
  if (!M) return point;
  const boundMultipliers = { lower: point.x.map(() => 0), upper: point.x.map(() => 0) };
  for (const [row, { variable, sign }] of reduced.bounds.entries()) {
    boundMultipliers[sign < 0 ? "lower" : "upper"][variable] = M[reduced.boundsOffset + row];
  }
  return { ...point, multipliers: problem.blocks.map((block) => toPlainValue(M, block)), boundMultipliers };
}

/** Algorithm A, after the bilinear stage where the problem is a linear SDP once a few variables are fixed. */
export function solveStructured(kernel: Kernel, problem: SmoothProblem, options: Options, monitor: Monitor): Result {
  if (!suitsStage(problem, options)) return solveSmooth(kernel, problem, options, monitor);
  let { warmStart } = options;
  if (warmStart?.multipliers) {
    const result = solveSmooth(kernel, problem, options, new Allowance(monitor, WARM_STEPS));
    if (result.status === "optimal" || monitor.interruption()) return result;
    warmStart = result;
  }
  const x = warmStart ? Float64Array.from(warmStart.x) : problem.x0;
  if (!monitor.interruption())
    warmStart = kernel.scope(() => runStage(kernel, problem, x, options, monitor)) ?? warmStart;
  return solveSmooth(kernel, problem, { ...options, warmStart }, monitor);
}
