// A set that lies many units away leaves the violation so flat that it passes for a minimum.
import type { Random } from "../../../core/random";
import { isFiniteArray } from "../../../program/differences";
import type { Iterate } from "../iterate";
import { satisfyLinearConstraints } from "./linear-start";

/** Each look goes this many times farther than the last, up to a distance in units that rounding cannot bridge. */
const GROWTH = 10;
const FARTHEST = 1e18;
/** A violation that changes by less than this share is flat. */
const FLAT = 0.01;

/** A measure of violation, and the direction in units that lowers it within a distance. */
export interface Terrain {
  violation(G: Float64Array): number;
  downhill(distance: number): Float64Array;
}

/** A random direction in units, along the linear equalities. */
export function randomDirection({ linear, units }: Iterate, random: Random): Float64Array {
  const u = units.map(() => random.normal());
  linear.equalities?.space.project(u);
  return u;
}

/**
 * Looks ever farther for as long as the violation stays flat: downhill, and both ways along a random line. Moves to
 * the first point where it is clearly lower, if there is one. At a strict minimum, the first look is the last.
 */
export function leap(iterate: Iterate, terrain: Terrain, random: Random): boolean {
  const { program, point, trial, linear, units } = iterate;
  if (!linear.update(point)) return false;
  const here = terrain.violation(point.G);
  const line = randomDirection(iterate, random);
  const violationAt = (u: Float64Array, distance: number): number => {
    for (let i = 0; i < u.length; i++) trial.x[i] = point.x[i] + distance * units[i] * u[i];
    if (!isFiniteArray(trial.x) || !satisfyLinearConstraints(program, trial.x)) return Infinity;
    program.constraints(trial.x, trial.G);
    return isFiniteArray(trial.G) ? terrain.violation(trial.G) : Infinity;
  };
  for (let distance = GROWTH, isFlat = true; isFlat && distance <= FARTHEST; distance *= GROWTH) {
    isFlat = false;
    for (const u of [terrain.downhill(distance), line, line.map((entry) => -entry)]) {
      const there = violationAt(u, distance);
      isFlat ||= there < (1 + FLAT) * here;
      if (!(there < (1 - FLAT) * here)) continue;
      point.x.set(trial.x);
      point.G.set(trial.G);
      return true;
    }
  }
  return false;
}
