// The constants of the search for a design. Gains are in balanced units.
import type { Status } from "../../core/types";
import type { GainUnits } from "./problem";

/** One run of a method: the peaks, unless it `isBilinear`. Without a tolerance, it has the user's. */
export interface Run {
  steps: number;
  tolerance?: number;
  isBilinear?: boolean;
  /** The norm is multiplied by (1 + ‖K‖²) to this power. */
  regularisation?: number;
}

export const DEFAULT_TOLERANCE = 1e-5;
/** The search has this share of the limits, and the proof the rest. Once there is a design, more starts have a share of what is left. */
export const SHARES = { search: 0.85, moreStarts: 0.75 };
/** A start that so many steps do not stabilise is given up for the next. */
export const STABILISING_STEPS = 150;

/** A start only has to show which minimum it leads to, so its tolerance is rough. */
export const REGULARISED: Run[] = [
  { steps: 60, tolerance: 1e-2, regularisation: 2e-2 },
  { steps: 120, tolerance: 2e-3, regularisation: 5e-4 },
];
const PLAIN: Run[] = [{ steps: 150, tolerance: 2e-3 }];
const BILINEAR: Run[] = [{ steps: 200, tolerance: 3e-3, isBilinear: true }];

/**
 * What the independent starts take in turn, with a bilinear form and without. The counts share no factor, so all pairs occur.
 * The central path from zero finds the lowest minima, but the peaks stay in the basin of a gain that the user chose.
 */
export const DESCENTS = {
  small: [BILINEAR, REGULARISED, PLAIN, BILINEAR, BILINEAR],
  smallFromGiven: [REGULARISED, BILINEAR, PLAIN, BILINEAR, BILINEAR],
  large: [REGULARISED, REGULARISED, PLAIN],
};
export const UNITS: Record<"small" | "large", GainUnits[]> = {
  small: ["balanced", "slow"],
  large: ["given", "slow", "balanced", "slow"],
};

/** One start in `period` is drawn near the best gain; and one in `period` of those, near this multiple of it. */
export const NEARBY = { period: 3, amplification: 100 };

export const REFINING = {
  /** At a minimum that is attained, the peaks converge within these steps. */
  finish: { steps: 30 },
  regularised: { steps: 300, regularisation: 2e-4 },
  bilinear: { steps: 200, isBilinear: true },
  /** The smoothed abscissa needs many rounds, as μ falls to the tolerance. */
  smoothed: { steps: 300 },
  /** A round that gains this share of the cost is followed by another. After a smaller gain, the next is next to none. */
  worthwhile: 2e-3,
  /** The bilinear form balances the loop at its start, so its verdict counts only within this share of the cost there. */
  verdictRange: 5e-4,
};

/** Of two designs that are equal to the tolerance, the one with the better status is preferred, by so many tolerances. */
export const PREFERENCE: Partial<Record<Status, number>> = { optimal: 3, "almost-optimal": 2, stalled: 1 };

export const GAIN = {
  /** One above this dwarfs the plant's own dynamics. */
  large: 10,
  /** A decay rate that needs a larger one than this has ended for rounding, and at no optimum. */
  moderate: 1e3,
  /** Beside one this large, the plant's own dynamics are lost in rounding. */
  huge: 1e11,
};

/** A gain that is `factor` times smaller is worth this `loss` of the norm. Its size is wanted only roughly. */
export const SMALLER_GAIN = { factor: 3, loss: 1e-3, steps: 60, tolerance: 3e-2 };

/** Two costs that differ by less than this share belong to the same local minimum. */
export const SAME_MINIMUM = 0.005;
/** In a valley that leads to infinite gain, the peaks end up to this share above the central path. */
export const SAME_VALLEY = 0.04;

/**
 * An effort of 1 is so many `steps` on the smallest plants. One on n states counts 1 + n²/`small` times, or 1 + n²/`large` by
 * the peaks alone. Effort is never counted in seconds, so a seed gives the same design on every machine.
 */
export const EFFORT = { steps: 4000, small: 100, large: 300 };

/**
 * No more starts are tried once one of these is met in full: so many independent starts have reached the best cost
 * (`hits`), so many in a row have not improved it (`misses`), and so much effort is spent.
 */
export const ENOUGH = [
  { hits: 8, misses: 0, effort: 0 },
  { hits: 3, misses: 0, effort: 0.5 },
  { hits: 0, misses: 20, effort: 0 },
  { hits: 0, misses: 10, effort: 3 },
  { hits: 0, misses: 3, effort: 7 },
];
/** Nor once so many independent starts, and this share of them all, have reached it, unless more cost next to nothing. */
export const MAJORITY = { hits: 3, share: 0.75, effort: 0.06 };
/** The rules while no stabilising gain is known. */
export const ENOUGH_WITHOUT_DESIGN = [
  { hits: 0, misses: 100, effort: 0 },
  { hits: 0, misses: 20, effort: 7 },
];
