import type { Descent } from "../descent";

/** The arc x + t·start + t²·(d − start), which is a line when `start` is d. */
export interface Path {
  start: Float64Array;
  d: Float64Array;
  /** The slope of the merit function at t = 0. */
  slope: number;
  /** The range of t to try. */
  longest: number;
  shortest: number;
}

/** Step 1.2: the paths to search along, best first. Each is worked out only if the search along the last one failed. */
export interface Directions {
  feasiblePaths(descent: Descent): Iterable<Path>;
  /** Why there was no path, as a clause. */
  readonly failure?: string;
}
