// The constants of the bilinear case.

export const GAP_DIVISOR = 5;

/** Where f tends to zero, the gap relative to |f| may never close; the path ends this far below the tolerance. */
export const LEAST_GAP_SHARE = 1e-2;

export const CENTRING = {
  /** How far φ/μ may stay above its minimum in y. The Hessian in k is a small difference of large terms, and needs this. */
  tolerance: 1e-4,
  /** The Newton steps that a centring may take: for a trial k, for a new μ, and with no multiplier to start from. */
  mostSteps: { trial: 12, warm: 20, cold: 40 },
  /** A cold centring first aims at these multiples of μ, in turn. */
  coldLevels: [20, 2e4, 2e7],
};

export const TRUST_REGION = {
  /** The radius is in units of |kᵢ| + the change of kᵢ that moves S by its own size. */
  firstRadius: 0.5,
  largestRadius: 2,
  mostTrials: 12,
  /** A step is accepted if it gains this share of what it promised, and is otherwise cut to about the second share. */
  leastRatio: 0.01,
  backtrack: 0.3,
  /**
   * If a smaller ball still promises this share of a failed step, the fault is a short move across the valley, which no
   * ball reins in. The step is then shortened as it is, and the radius kept.
   */
  acrossValley: 0.7,
  /** μ falls when a step promises less than this decrease of φ/μ. */
  leastDecrease: 0.2,
  /** The shift σ/μ that is factorised: the first, which seldom fails and costs four digits, its growth, and how often. */
  firstShift: 1e4,
  shiftGrowth: 100,
  mostGrowths: 9,
};
