// The options and the constants of Algorithm A. A curvature is in objective scales per unit².
import type { Options } from "../../core/options";

/** The options of Algorithm A, with their defaults filled in. */
export interface Settings {
  asPrinted: boolean;
  /** Without the program's own Hessian, take it from differences, and not from BFGS. */
  differencesHessian?: boolean;
  alpha: number;
  beta: number;
  nu: number;
}

export const readSettings = (options: Options): Settings => ({
  asPrinted: options.variant === "paper",
  alpha: options.alpha ?? 0.1,
  beta: options.beta ?? 0.5,
  nu: options.nu ?? 2.5,
});

/** Up to this many variables, a Hessian by differences costs no more than some dozens of steps of BFGS. */
export const MOST_DIFFERENCED = 15;

/** The kernel's settings for a subproblem. Its data are of size 1, so the absolute tolerances are near rounding. */
export const QSDP = {
  feasibility: 1e-11,
  leastAbsoluteGap: 1e-14,
  mostAbsoluteGap: 1e-12,
  /** The relative gap follows the predicted decrease down between the first two. The paper's variant solves exactly. */
  loosestGap: 1e-3,
  tightestGap: 1e-5,
  printedGap: 1e-10,
  mostIterations: 60,
  /** An answer that misses the constraints by more than this many tolerances is none. */
  mostPrimalError: 1e4,
  /** The curvature with which the subproblem gives multipliers alone. */
  slightCurvature: 1e-4,
  /** Always added, so that no step is too long for the kernel to resolve. */
  leastCurvature: 1e-10,
};

/** The penalty on the nonlinear equalities. Their violation is scaled. */
export const PENALTY = {
  /** It starts at this many objective scales, and is steered by this factor. */
  factor: 10,
  /** It stays this many times above the multipliers, which makes it exact. */
  margin: 2,
  /** At this many objective scales, only the violation is left to minimise. */
  most: 1e10,
  leastWeight: 1e-2,
  /** It is raised, up to so many times, while an elastic step removes less than this share of the violation. */
  mostRaises: 3,
  leastReduction: 0.1,
  /** No step may take the violation above this, or its last value: f may fall without bound away from the equalities. */
  mostViolation: 0.5,
  /** Below this violation, curvature across the equalities does not shorten a step. */
  held: 1e-2,
  /** Below this one, Newton's step is taken on them whatever its multipliers. */
  nearlyMet: 1e-4,
};

export const ARC = {
  /** The most second-order corrections. Rows without interior need more, since they have to be met to rounding. */
  corrections: 3,
  implicitCorrections: 40,
  /** An arc that has to be cut shorter than this is a poor model of the boundary, and a line is tried. */
  shortest: 0.1,
  /** The constraints' curvature is to blame for a failed step if it costs this share of the predicted decrease. */
  curvatureLoss: 0.1,
};

/** The line of the second subproblem without R. */
export const TILT = {
  /** It aims this share of its length into the set, and must keep the second share of d₀'s slope. */
  depth: 0.1,
  slope: 0.3,
};

export const SHIFT = {
  /** The share of the predicted decrease that it may cost: on an arc, and on a line, which has no R to help it. */
  arcCost: 0.1,
  lineCost: 0.3,
  /** No shift is more than this share of R, and no R counts as more than this share of its row's size. */
  mostShare: 0.3,
  /** This share of a row's size stays slack, so that the last steps still lower f by more than rounding. */
  least: 1e-11,
};

export const SEARCH = {
  /** Below this t, a step is lost in rounding. */
  leastStep: 1e-14,
  /** How many steps to try whose predicted decrease is below the rounding of f. Rounding decides each. */
  trialsBelowRounding: 4,
  /** A change of f over fewer units than this is its own noise. */
  leastMeasurable: 1e-11,
  /** A parabola's minimum gains half of the predicted decrease. A step that gains this much is doubled, up to a limit. */
  undershoot: 0.62,
  mostExtension: 16,
  /** A parabola fits a steep wall badly, so it cuts a step to no less than this share. */
  deepestCut: 0.05,
};

export const WATCHDOG = {
  /** A trial may begin after this many shortened steps. One that fails takes so many off that count. */
  shortenedSteps: 8,
  backOff: 2,
  /** How many steps may follow the one that rose, until f must be below where it was. */
  mostSteps: 8,
};

export const SHORTENING = {
  /** A step that is cut below this and shows no curvature makes the next direction shorter, by this factor at most. */
  below: 0.3,
  most: 1e3,
  /** On a curved set without interior, a step of this many units can surely be corrected. */
  correctable: 1e-4,
};

export const BFGS = {
  /** Powell's damping keeps at least this share of the curvature along a step. */
  damping: 0.2,
  firstCurvature: 0.3,
  /** H shrinks as a whole when a full step shows less than this share of its curvature, which BFGS is slow to unlearn. */
  overestimate: 0.8,
  /** It shrinks to this share at most: more at the first step, when it is only a guess. */
  firstShrink: 0.1,
  laterShrink: 0.5,
  /** After so many steps, Newton's method by differences would be faster. */
  leastSteps: 100,
  stepsPerVariable: 5,
};

/** The curvature that damps an exact Hessian. A full step divides it; a short one multiplies it, from at least `resumed`. */
export const LEVENBERG = { first: 0.3, warm: 1e-4, least: 1e-10, most: 1e6, divisor: 10, resumed: 1e-3 };

/** Making an exact Hessian positive definite. */
export const CONVEXIFY = {
  /** A scaled multiplier below this is the noise of the subproblem. */
  leastMultiplier: 1e-9,
  /** A scaled normal that is shorter than this has no reliable direction, and is weighted down. */
  leastNormal: 1e-3,
  /** A normal that adds less than this to the span of the others adds no direction. */
  nearlyParallel: 1e-2,
  /** The most curvature across the active constraints, as a multiple of H's largest entry. More would hold them active. */
  mostNormalWeight: 100,
  /** Each full step multiplies the mirrored share of a negative eigenvalue by this. */
  mirrorDecay: 0.5,
  /** Above this order an eigendecomposition costs more than the subproblems, so a shift takes its place. */
  largestDecomposed: 400,
};

export const CONVERGENCE = {
  /** Once the tolerance is met, a few more steps aim at this share of it. They are cheap: convergence is superlinear. */
  aim: 1e-2,
  extraSteps: 3,
  /** A step of this many tolerances in units counts as zero, and so does an f below this share of its first size. */
  leastLength: 1e-3,
  vanished: 1e-16,
  /** A verdict that refused is asked again when the predicted decrease has fallen to this share, or after so many steps. */
  askAgainShare: 1e-2,
  askAgainSteps: 10,
  /** Multipliers that leave this share of ∇f may fit only its noise. */
  unexplained: 0.1,
};

export const DIVERGENCE = {
  /** f or x has grown by this factor; or both by the second, and the run can go no further. */
  certain: 1e20,
  likely: 1e8,
  /** A residual above this is not small by any standard. */
  residual: 1e-2,
};

export const STAGNATION = {
  /** A window of steps is too slow if it does not halve the residual, and lowers f by less than this share. */
  leastDecrease: 1e-3,
  leastWindow: 30,
  mostWindow: 100,
  /** With this violation of the equalities, a falling f is no progress. */
  largeViolation: 1e-2,
  /** Steps in a row that neither lower f by more than its rounding nor halve the residual. */
  stepsBelowRounding: 5,
  /** Steps in a row whose linearisation removes less than this share of the equalities' violation. */
  inconsistentSteps: 10,
  leastReduction: 0.02,
};
