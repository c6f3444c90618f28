import { type Random, seededRandom } from "../core/random";
import type { Result } from "../core/types";
import { toList } from "../core/vectors";
import type { Program } from "../program/program";
import { isBetter, isUndefinedThere, solveFrom, type Task } from "./attempts";
import type { Verdict } from "./verdict/verdict";

/** Two answers are the same minimum if they agree to this share of the spread of the starts. */
const SAME_POINT = 1e-3;
/** An entry of an answer below this share of the largest is zero, to the solver's accuracy. */
const NEGLIGIBLE = 1e-6;

/** Solves from further starts round `centre`, and returns the best verdict with the minima that it met. */
export function multistart(
  task: Task,
  centre: Float64Array,
  first: Verdict,
  starts: number,
  seed: number,
): { best: Verdict; tried: number; localMinima: Result["localMinima"] } {
  const { program, context, options } = task;
  const random = seededRandom(seed);
  const spread = spreadOf(program, centre, first.outcome.x);
  const verdicts = [first];
  let tried = 1;
  for (; tried < starts && !context.monitor.interruption(); tried++) {
    try {
      verdicts.push(
        solveFrom(task, { x: randomStart(program, centre, spread, random) }, { ...options, checkDerivatives: false }),
      );
    } catch (error) {
      // A random start may fall where a function is not defined. That is not the user's mistake.
      if (!isUndefinedThere(error)) throw error;
    }
  }
  const best = verdicts.reduce((a, b) => (isBetter(b, a) ? b : a));
  const interruption = best.status === "infeasible" ? context.monitor.interruption() : undefined;
  return {
    best: { ...best, status: interruption ?? best.status },
    tried,
    localMinima: distinctMinima(verdicts, spread),
  };
}

/** By variable: the width of its bounds, or else its magnitude at the start and at the first answer. */
function spreadOf({ lower, upper }: Program, centre: Float64Array, answer: Float64Array): Float64Array {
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
  { lower, upper }: Program,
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

function distinctMinima(verdicts: readonly Verdict[], spread: Float64Array): Result["localMinima"] {
  const minima: NonNullable<Result["localMinima"]> = [];
  const found = verdicts
    .filter(({ status }) => status === "optimal" || status === "almost-optimal")
    .map(({ outcome, f }) => ({ x: toList(outcome.x), objective: f ?? 0, count: 1 }));
  for (const minimum of found.sort((a, b) => a.objective - b.objective)) {
    const same = minima.find(({ x }) =>
      x.every((entry, i) => Math.abs(entry - minimum.x[i]) <= SAME_POINT * spread[i]),
    );
    if (same) same.count++;
    else minima.push(minimum);
  }
  return minima;
}
