import { NlsdpError } from "../../core/errors";
import type { Monitor } from "../../core/monitor";
import type { Options } from "../../core/options";
import { type Random, seededRandom } from "../../core/random";
import type { Result } from "../../core/types";
import type { SmoothProblem } from "../../program/smooth-problem";
import { isMinimum } from "./ending/verdicts";

/** Two answers are the same minimum if they agree to this share of the spread of the starts. */
const SAME_POINT = 1e-3;
/** Objectives that agree to this share are equal, and then the better status wins. */
const SAME_VALUE = 1e-7;
/** An entry of an answer below this share of the largest is zero, to the solver's accuracy. */
const NEGLIGIBLE = 1e-6;

/** Solves from `options.starts` starts, the given one first, and returns the best result with the minima that it met. */
export function multistart(
  problem: SmoothProblem,
  options: Options,
  monitor: Monitor,
  solveFrom: (problem: SmoothProblem, options: Options) => Result,
): Result {
  const { starts = 1, seed = 1 } = options;
  const first = solveFrom(problem, options);
  if (starts === 1) return first;
  const random = seededRandom(seed);
  const centre = options.warmStart ? Float64Array.from(options.warmStart.x) : problem.x0;
  const spread = spreadOf(problem, centre, first.x);
  const results = [first];
  let tried = 1;
  for (; tried < starts && !monitor.interruption(); tried++) {
    const x0 = randomStart(problem, centre, spread, random);
    const result = whereDefined(() =>
      solveFrom(startingAt(problem, x0), { ...options, warmStart: undefined, checkDerivatives: false }),
    );
    if (result) results.push(result);
  }
  const best = results.reduce((a, b) => (isBetter(b, a) ? b : a));
  return {
    ...withTotals(best, monitor),
    message: tried < starts ? `${best.message} Only ${tried} of the ${starts} starts were tried.` : best.message,
    localMinima: distinctMinima(results, spread),
  };
}

/** A random start may fall where a function is not defined. That is not the user's mistake, and gives no result. */
export function whereDefined(solve: () => Result): Result | undefined {
  try {
    return solve();
  } catch (error) {
    if (error instanceof NlsdpError && error.code === "not-finite") return undefined;
    throw error;
  }
}

/** The result of one attempt, with the counts of all. */
export const withTotals = (result: Result, { iterations, stages }: Monitor): Result => ({
  ...result,
  iterations,
  stages: { ...stages },
});

const startingAt = (problem: SmoothProblem, x0: Float64Array): SmoothProblem =>
  Object.create(problem, { x0: { value: x0 } });

/** By variable: the width of its bounds, or else its magnitude at the start and at the first answer. */
function spreadOf({ lower, upper }: SmoothProblem, centre: Float64Array, answer: number[]): Float64Array {
  const sizes = centre.map((x, i) => Math.max(Math.abs(x), Math.abs(answer[i])));
  const largest = sizes.reduce((a, b) => Math.max(a, b)) || 1;
  return sizes.map((size, i) => {
    if (upper[i] - lower[i] < Infinity) return upper[i] - lower[i];
    // A variable that starts at zero and ends there has no size of its own.
    return centre[i] === 0 && size < NEGLIGIBLE * largest ? largest : size || largest;
  });
}

/** Uniform between two bounds; otherwise normal round the centre, reflected at a bound. */
function randomStart(
  { lower, upper }: SmoothProblem,
  centre: Float64Array,
  spread: Float64Array,
  random: Random,
): Float64Array {
  return centre.map((x, i) => {
    if (upper[i] - lower[i] < Infinity) return lower[i] + spread[i] * random.uniform();
    const drawn = x + 2 * spread[i] * random.normal();
    if (drawn < lower[i]) return 2 * lower[i] - drawn;
    return drawn > upper[i] ? 2 * upper[i] - drawn : drawn;
  });
}

function isBetter(a: Result, b: Result): boolean {
  if (a.feasible !== b.feasible) return a.feasible;
  if (!a.feasible || a.objective === null || b.objective === null) return a.residuals.violation < b.residuals.violation;
  const isTie = Math.abs(a.objective - b.objective) <= SAME_VALUE * Math.abs(b.objective);
  const rank = (result: Result): number => Number(isMinimum(result)) + Number(result.status === "optimal");
  return isTie && rank(a) !== rank(b) ? rank(a) > rank(b) : a.objective < b.objective;
}

function distinctMinima(results: readonly Result[], spread: Float64Array): Result["localMinima"] {
  const minima: NonNullable<Result["localMinima"]> = [];
  const found = results
    .filter(isMinimum)
    .map(({ x, objective }) => ({ x: [...x], objective: objective ?? 0, count: 1 }));
  for (const minimum of found.sort((a, b) => a.objective - b.objective)) {
    const same = minima.find(({ x }) =>
      x.every((entry, i) => Math.abs(entry - minimum.x[i]) <= SAME_POINT * spread[i]),
    );
    if (same) same.count++;
    else minima.push(minimum);
  }
  return minima;
}
