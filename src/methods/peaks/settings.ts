// The constants of the method of peaks.

/** The objective's rounding, and what a correction's clearance costs, relative to its scale. */
export const NOISE = 1e-11;
/** An equality holds if it is off by less than this share of its terms. A variable counts as at least `leastVariable` of the largest. */
export const EQUALITY = { share: 1e-11, leastVariable: 1e-4 };

/** The Hamiltonian test costs several steps. It runs once in states/`statesPerStep` steps, and at least once in `mostSteps`. */
export const TESTING = { statesPerStep: 8, mostSteps: 12 };

export const TERMINATION = {
  /** Progress is slow if so many steps, and one more for each variable, gain less than the tolerance. */
  slowSteps: 10,
  /** An objective below minus this is unbounded. */
  diverged: 1e20,
};

export const LINE_SEARCH = {
  /** Armijo's share of the predicted decrease. */
  sufficient: 1e-3,
  /** A rejected step is cut to the minimum of a parabola, within these shares, or by `blindCut` if it has no value. */
  leastCut: 0.1,
  mostCut: 0.5,
  blindCut: 0.25,
  mostTrials: 16,
  /** The first trial is at most this many times the last step, which saves trials where steps stay short. */
  growth: 8,
};

export const CORRECTIONS = {
  /** They converge quadratically, so a step that needs more of them is too long. A start may be further off. */
  most: 5,
  first: 30,
  /** Each aims this share of a constraint's violation inside it, and `clearance` of its scale. */
  overshoot: 0.1,
  clearance: 1e-12,
};

/** A direction needs a few digits of the decrease that it predicts, however small that is. A correction has to land inside. */
export const DIRECTION_QSDP = {
  feasibility: 1e-10,
  absoluteGap: 1e-13,
  relativeGap: 1e-4,
  maxIterations: 50,
};
export const CORRECTION_QSDP = { ...DIRECTION_QSDP, feasibility: 1e-13, absoluteGap: 1e-18 };

export const BFGS = {
  /** Powell's damping keeps at least this share of the curvature along a step. */
  damping: 0.2,
  /** A first step moves a variable by no more than its size, or than this. */
  longestFirstStep: 100,
  /** A variable that no system depends on is usually linear. Its ridge starts here, and fades by this factor to this floor. */
  ridge: { first: 0.03, fading: 0.7, least: 1e-6 },
  /** This share of the diagonal is added to it, which keeps H definite under rounding. */
  diagonalShift: 1e-13,
  /** A variable that passes through zero keeps this share of the size that it had. */
  keptSize: 1e-2,
};

export const CUTS = {
  /** A cut with less than this share of its norm's multiplier has none; with less than `active`, it is not followed. */
  negligible: 1e-12,
  active: 1e-3,
  /** So many singular values enter a cut at most, so that the blocks stay tiny. */
  mostRank: 3,
  /** Those enter that are within `steps` predicted changes of the norm, held between these shares of it. */
  cluster: { steps: 5, least: 1e-7, most: 0.2 },
  /** Beside the peaks, up to `mostSamples` samples above this share of the norm show a flat top. */
  plateau: 0.85,
  mostSamples: 8,
  /** A further frequency is this far from the others, in units of its distance to the poles, over which T changes. */
  apart: { samples: 0.5, rejected: 0.1 },
  /** So many frequencies that rejected a trial are remembered for each norm, and so many poles. */
  remembered: { omegas: 6, poles: 2 },
};

export const POLE_CUTS = {
  /** A step may take a pole that has made a trial unstable this share of its way to the axis. */
  toAxis: 0.7,
  /** It keeps this share of the fastest pole as its distance from the axis, where its stability can still be proved. */
  margin: 1e-9,
  /** Inverse iteration for its eigenvectors is shifted by this share of it, so that the matrix is not singular. */
  shift: 1e-10,
};

export const SMOOTHING = {
  /** μ is divided by this after a round that gains little. A round only prepares the next, so its tolerance is rough. */
  divisor: 5,
  tolerance: 3e-2,
  mostRounds: 40,
  /** The abscissa lies about μ below the smoothed one, so with μ below this share of it, it will stay positive. */
  leastShare: 1e-2,
  /** The weight of the proximal term, in μ for each squared length. A round moves by about its inverse at most. */
  proximal: 0.1,
  /** Rounding moves a double pole by this share of the fastest. */
  poleError: 1e-8,
};

/** Phase one for the bounds on the norms aims this share of each first violation inside the set. */
export const PHASE_ONE_DEPTH = 0.1;
