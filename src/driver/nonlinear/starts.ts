// Random starts: round the given one, and beside a point at which a method is stuck.
import type { Random } from "../../core/random";
import type { Estimate } from "../../program/estimate";
import { clip } from "../../program/feasibility";
import type { Program } from "../../program/program";

/** An entry of an answer below this share of the largest is zero, to the solver's accuracy. */
const NEGLIGIBLE = 1e-6;

/** By variable: the width of its bounds, or else its magnitude at the start and at the first answer. */
export function spreadOf({ lower, upper }: Program, centre: Float64Array, answer: Float64Array): Float64Array {
  const sizes = centre.map((x, i) => Math.max(Math.abs(x), Math.abs(answer[i])));
  const largest = sizes.reduce((a, b) => Math.max(a, b)) || 1;
  return sizes.map((size, i) => {
    if (upper[i] - lower[i] < Infinity) return upper[i] - lower[i];
    // A variable that starts at zero and ends there has no size of its own.
    return centre[i] === 0 && size < NEGLIGIBLE * largest ? largest : size || largest;
  });
}

/** Uniform between two bounds; otherwise normal round the centre, reflected at a bound. */
export function randomStart(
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

/** Where the violation is flat, a unit may be immense. So none is taken above the variable's magnitude, or 1. */
export const modestUnits = ({ x, units }: Estimate): Float64Array =>
  x.map((entry, i) => Math.min(units?.[i] ?? (Math.abs(entry) || 1), Math.max(Math.abs(entry), 1)));

/** A random point about so many units away. */
export function perturbed(program: Program, at: Estimate, distance: number, random: Random): Estimate {
  const units = modestUnits(at);
  return {
    x: clip(
      program,
      at.x.map((entry, i) => entry + distance * units[i] * random.normal()),
    ),
  };
}
