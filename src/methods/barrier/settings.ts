// The constants of path following. Those of the bilinear case come last.

/** The first duality gap, relative to how much f can change. */
export const FIRST_GAP = {
  /** A large one smooths many poor local minima away. */
  cold: 0.5,
  /** A small one stays near the start. A change of 1% in the data leaves f about this far from its minimum. */
  warm: 2e-4,
};

/** A start lies this share of a bound's size, or of the room between two, inside it. */
export const CLEARANCE = { cold: 1e-2, warm: 1e-9 };

export const DAMPING = {
  /** A weak one finds better minima. */
  weak: 0.1,
  /** A strong one draws in what phase one has inflated, and keeps a warm start in place. */
  strong: 1,
  /** The barrier alone reaches WᵢSᵢ ≈ 1 or 2. Beyond this the damping holds the objective back, and has to give. */
  largestProduct: 2.5,
  /** A diagonal entry of S below this share of its terms is small because the point is on the boundary. */
  leastShare: 1e-6,
};

/** μ falls although the point is no centre, once so many steps have together gained less than this share of the gap. */
export const STAGNATION = { steps: 10, share: 0.1 };

/** Below this share of its first size, f is rounding noise. */
export const LEAST_SIZE = 1e-14;

/** An x that has grown by this factor is on its way to infinity. */
export const DIVERGENCE = 1e20;

/** An equality holds once it is below this share of its size: a linear one to rounding. */
export const EQUALITY_SHARE = { linear: 1e-11, ofTolerance: 1e-3 };

/** After so many short steps at the first μ, the nonlinear equalities count as out of reach of Newton's steps. */
export const MOST_BLOCKED_STEPS = 6;

/** A point is near the centre once the squared Newton decrement, in units of μ, is below this many times √ν. */
export const CENTRED = 0.05;

/** The factor by which μ falls, and the powers that it is raised to after a μ that took one step, or more than three. */
export const REDUCTION = { first: 0.2, warm: 0.05, least: 0.01, most: 0.3, faster: 1.5, slower: 0.6 };

export const ENDING = {
  /** The last gap, as a share of the tolerance times the size of f. That is at least the second share of |f| and its terms. */
  gapShare: 0.3,
  leastShare: 1e-3,
  /** The verdict is asked for below this squared decrement. With no verdict, its square ends the run. */
  decrement: 1e-2,
  /** While the verdict is against the point, the gap goes on falling: to this share of the last one, for so many steps. */
  leastGapShare: 1e-6,
  mostExtraSteps: 15,
};

export const LINE_SEARCH = {
  /** The shares of the way to the boundary that S and Z may go. */
  primalFraction: 0.95,
  dualFraction: 0.95,
  /** Armijo's share of the predicted decrease, and the factor that shortens a step. */
  sufficient: 1e-4,
  backtrack: 0.6,
  mostTrials: 20,
  /** Mehrotra's corrector is tried if it keeps this share of the step's length. */
  keptShare: 0.7,
  /** A curved S must keep this share of its linear model: from close to the boundary, the next steps would be tiny. */
  slackShare: 0.2,
  /** The second-order corrections of one trial, each of which has to be this much shorter than the last. */
  mostCorrections: 4,
  contraction: 0.7,
  /** Changes of the merit function below this share of its terms, times √n, are rounding. */
  rounding: 2e-15,
  /** The weights of the equalities stay this far above their multipliers, which makes the penalty exact. */
  penaltyMargin: 1.5,
  /** They fall slowly, but stay within this factor of that: one nearly singular step must not leave its mark for long. */
  mostPenalty: 1e3,
};

export const INERTIA = {
  /** The diagonal gains δ times a metric. δ moves by this factor, and by more while that goes on. */
  first: 1e-2,
  factor: 4,
  least: 1e-12,
  most: 1e30,
  /** Before δ, the solver's regularisation may grow so often: to about 1e-12 of the diagonal. */
  mostGrowths: 3,
  /** After a step shorter than this, δ grows as a trust region would shrink. */
  shortStep: 0.2,
  /** After a line search that fails, δ grows by this factor, so many times. */
  retryFactor: 1e3,
  mostRetries: 4,
};

export const SADDLE = {
  /** The steps of inverse iteration that look for negative curvature. */
  iterations: 6,
  /** A direction of it is followed if it gains this much, in units of μ. */
  leastDecrease: 0.1,
};

export const WARM_START = {
  /** An active row is moved inside by at most this share of its size. */
  largestShift: 1e-2,
  /** The steps on the shifted slack end once the true one is at least this share of it. */
  slackShare: 0.1,
  mostSteps: 12,
  /** μ is at least this share of the mean product of the old multipliers and the shifted slack. */
  levelShare: 0.03,
  /** Those steps may not see the curvature of f, so this least δ keeps them near. */
  proximity: 1,
};

/** Below the least `denseWork`, Algorithm A is fast, and surer at degenerate points. Above the most, its steps take seconds. */
export const DENSE_WORK = { tiny: 1e3, least: 2e5, most: 5e8 };

export const SPLIT = {
  /** The weight in the vertex cover of a variable of an affine matrix inequality: a Lyapunov matrix does far better in y. */
  certificateWeight: 16,
  /** The trust region in k is dense, so k may have this many variables, or this share of all, up to a limit. */
  fewHeld: 64,
  heldShare: 0.25,
  mostHeld: 400,
};

/** μ falls by the divisor. Where f tends to zero the relative gap may never close, so it ends at this share of the tolerance. */
export const BILINEAR_GAP = { divisor: 5, leastShare: 1e-2 };

export const CENTRING = {
  /** How far φ/μ may stay above its minimum in y. The Hessian in k is a small difference of large terms, and needs this. */
  tolerance: 1e-4,
  /** The Newton steps that a centring may take: for a trial k, for a new μ, and with no multiplier to start from. */
  mostSteps: { trial: 12, warm: 20, cold: 40 },
  /** A cold centring first aims at this multiple of μ. */
  coldLevel: 20,
};

export const TRUST_REGION = {
  /** The radius is in units of |kᵢ| + the change of kᵢ that moves S by its own size. */
  firstRadius: 0.5,
  largestRadius: 2,
  mostTrials: 12,
  /** A step is accepted if it gains this share of its predicted decrease, and is otherwise cut to about the second share. */
  leastRatio: 0.01,
  backtrack: 0.3,
  /**
   * If a smaller ball still predicts this share of a failed step, the fault is a short move across the valley, which no
   * ball reins in. The step is then shortened as it is, and the radius kept.
   */
  acrossValley: 0.7,
  /** μ falls when a step predicts less than this decrease of φ/μ. */
  leastDecrease: 0.2,
  /** The shift σ/μ that is factorised: the first, which seldom fails and costs four digits, its growth, and how often. */
  firstShift: 1e4,
  shiftGrowth: 100,
  mostGrowths: 9,
  /** So many bisections of its logarithm find Moré and Sorensen's shift to a part in a thousand, down to this share. */
  bisections: 18,
  leastShift: 1e-60,
};
