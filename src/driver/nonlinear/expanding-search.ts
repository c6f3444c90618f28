// A set that lies many units away leaves the violation so flat that it passes for a minimum.
import type { Random } from "../../core/random";
import { dot, largestMagnitude } from "../../core/vectors";
import type { Outcome } from "../../methods/method";
import { clip, equalitiesAt, inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { termsAt } from "../verdict/nonlinear/terms";
import { modestUnits } from "./starts";

/** Each look goes this many times farther than the last, up to a distance in units that rounding cannot bridge. */
const GROWTH = 10;
const FARTHEST = 1e18;
/** A violation that changes by less than this share is flat. */
const FLAT = 0.01;
const BISECTIONS = 100;

/**
 * Looks ever farther for as long as the violation, weighted by phase one's multipliers, stays flat: downhill, and both
 * ways along a random line. Gives the first point where it is clearly lower. At a strict minimum, one look is enough.
 */
export function searchFarther(program: Program, outcome: Outcome, random: Random): Float64Array | undefined {
  const { x, multipliers } = outcome;
  const units = modestUnits(outcome);
  if (!multipliers) return undefined;
  const violationAt = (at: Float64Array): number =>
    dot(multipliers.inequalities, inequalitiesAt(program, at)) + dot(multipliers.equalities, equalitiesAt(program, at));
  const here = violationAt(x);
  const slopes = termsAt(program, outcome, new Float64Array(x.length), multipliers).r.map(
    (slope, i) => slope * units[i],
  );
  const line = units.map(() => random.normal());
  const steepest = largestMagnitude(slopes) || 1;
  const directions = [slopes.map((slope) => -slope / steepest), line, line.map((entry) => -entry)];
  for (let distance = GROWTH, isFlat = here > 0; isFlat && distance <= FARTHEST; distance *= GROWTH) {
    isFlat = false;
    for (const u of directions) {
      const pointAt = (t: number): Float64Array =>
        clip(
          program,
          x.map((entry, i) => entry + t * units[i] * u[i]),
        );
      let [near, far] = [0, distance];
      let there = violationAt(pointAt(far));
      // A steep function overshoots, so bisection finds where the violation has just fallen.
      for (let k = 0; k < BISECTIONS && there < -here; k++) {
        const middle = (near + far) / 2;
        const value = violationAt(pointAt(middle));
        if (value < (1 - FLAT) * here) [far, there] = [middle, value];
        else near = middle;
      }
      if (there < (1 - FLAT) * here) return pointAt(far);
      isFlat ||= there < (1 + FLAT) * here;
    }
  }
  return undefined;
}
