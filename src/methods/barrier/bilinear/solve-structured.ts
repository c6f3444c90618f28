import { toList } from "../../../core/blocks";
import type { Monitor } from "../../../core/monitor";
import type { Options } from "../../../core/options";
import type { Kernel } from "../../../kernel/kernel";
import type { SmoothProblem } from "../../../program/smooth-problem";
import { Allowance } from "./allowance";
import { type Coordinates, findCoordinates, toPoint } from "./coordinates";
import { findSplit } from "./split";
import { type ExactProblem, ReducedProblem } from "./split-problem";
import { Stage } from "./stage";

/** The last relative duality gap, when no tolerance is given. */
const DEFAULT_GAP = 1e-6;
/** The stage leaves this share of the iterations to Algorithm A. */
const FINISHING_SHARE = 0.1;
/** The stage starts this share of a bound's size, or of the room between two, inside it. */
const CLEARANCE = { cold: 1e-2, warm: 1e-5 };

/** The coordinates of x, at least `clearance` inside their bounds. */
function startAt(
  { lower, upper }: SmoothProblem,
  { directions }: Coordinates,
  x: ArrayLike<number>,
  clearance: number,
): Float64Array {
  return Float64Array.from(directions, ({ variables: [i] }) => {
    const room = (bound: number): number => clearance * Math.min(upper[i] - lower[i], Math.abs(bound) || 1);
    // Nothing says how far from a bound of zero is near.
    const isNear = (bound: number, distance: number): boolean =>
      distance <= 0 || (bound !== 0 && Number.isFinite(bound) && distance < room(bound));
    if (isNear(lower[i], x[i] - lower[i])) return lower[i] + room(lower[i]);
    return isNear(upper[i], upper[i] - x[i]) ? upper[i] - room(upper[i]) : x[i];
  });
}

/** The stage's best feasible point, with the multipliers of its last centre; nothing if it found none. */
export function runStage(
  kernel: Kernel,
  problem: ExactProblem,
  options: Options,
  monitor: Monitor,
): Options["warmStart"] {
  const { warmStart, margin = 0, tolerance = DEFAULT_GAP } = options;
  const x = warmStart ? Float64Array.from(warmStart.x) : problem.x0;
  const isHeld = findSplit(problem, x);
  const coordinates = isHeld && findCoordinates(problem, isHeld);
  if (!coordinates || coordinates.ny === 0) return undefined;
  const reduced = new ReducedProblem(problem, coordinates, margin);
  const allowance = new Allowance(monitor, Math.ceil((1 - FINISHING_SHARE) * monitor.iterationsLeft));
  const start = (clearance: number): Float64Array => startAt(problem, coordinates, x, clearance);
  const stage = new Stage(kernel, reduced, coordinates, allowance, start(0));
  const warm = warmStart && reduced.flatMultipliers(warmStart);
  if (!(warm && stage.resume(start(CLEARANCE.warm), warm, tolerance))) stage.run(start(CLEARANCE.cold), tolerance);
  const { incumbent, M } = stage;
  if (incumbent.f === undefined) return undefined;
  return { x: toList(toPoint(coordinates, incumbent.v)), ...(M && reduced.plainMultipliers(M)) };
}
