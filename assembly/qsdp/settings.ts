// The settings of the interior-point and active-set methods: those that the host gives, and the constants. An error is a
// residual over its tolerance, and a cost is in multiply-adds of the dense product.

/** In the order of `STARTS` in src/kernel/qsdp.ts. */
export enum Start {
  Warm,
  WarmElseNear,
  Near,
  Far,
  Damped,
}

/** As `QsdpSettings` in src/kernel/qsdp-types.ts. */
@unmanaged
export class Settings {
  feasibility: f64;
  absoluteGap: f64;
  relativeGap: f64;
  radius: f64;
  maxIterations: i32;
  start: Start;
  equilibrate: bool;
  endInside: bool;
  endCentred: bool;
  reports: bool;
}

// Cold starts. S and M begin at these multiples of their natural sizes.

/** A caller that has scaled its problem knows that the solution is near. */
export const NEAR_SLACK: f64 = 1.5;
export const NEAR_MULTIPLIER: f64 = 0.5;
/** A far start costs an iteration or two, and ends more accurately where the optimum is barely attained. */
export const FAR_SLACK: f64 = 1e3;
/** It need not be far where Gershgorin's bound is the size of the solution. */
export const BOUNDED_SLACK: f64 = 1.2;
/** From far out, x can drift along an unbounded set of solutions. This start is near, and has a proximal term. */
export const DAMPED_SLACK: f64 = 2;
/** That term's curvature in the natural units, over ⟨S, M⟩. It holds back only steps that nothing else limits. */
export const DAMPING: f64 = 1e-6;

// The warm start.

/** A point that is more natural units than this from solving the problem is no help. */
export const FURTHEST_WARM_START: f64 = 5;
/** A Newton step from the distance δ leaves an error of the order δ². So μ is this many δ², up to the second times δ. */
export const WARM_MU_FACTOR: f64 = 3;
export const MOST_WARM_MU_SHARE: f64 = 0.3;
/** With a smaller μ, S or M would be singular to rounding. */
export const LEAST_WARM_MU: f64 = 1e-13;
/** At this μ, splitting a point is projecting it on the cone and on its dual. */
export const PROJECTION_MU: f64 = 1e-300;
/** After so many steps that are shorter than this, a cold start is quicker than going on. */
export const MOST_SHORT_WARM_STEPS = 2;
export const SHORT_WARM_STEP: f64 = 0.1;
/** Rounding often ends a run within this error, or at a gap of this share of the objective's unit: from any start. */
export const ROUNDING_ERROR: f64 = 50;
export const ROUNDING_GAP: f64 = 1e-9;

// The direction.

/** An iterative solve may leave this share of the iterate's own relative error, and need not pass rounding. */
export const FORCING_TERM: f64 = 1e-4;
export const BEST_ACCURACY: f64 = 1e-13;
/** A defect of the direction is left alone below this error, or below this share of the iterate's: later steps remove it. */
export const HARMLESS_ERROR: f64 = 0.1;
export const HARMLESS_SHARE: f64 = 1e-3;
/** Refinement gains most in its first rounds. One that leaves more than this share of the defect is the last. */
export const MOST_REFINEMENTS = 4;
export const SLOW_REFINEMENT: f64 = 0.7;
/** ⟨S, M⟩ is never aimed below this share of its tolerance: a smaller μ would only cost accuracy. */
export const LEAST_TARGET: f64 = 0.1;
/** After a step this long, a further corrector aims lower by the second factor. */
export const LONG_STEP: f64 = 0.65;
export const TARGET_FALL: f64 = 0.55;
/** A further corrector saves about a twentieth of the iterations, so a factorisation has to cost this many for each. */
export const CORRECTOR_WORTH: f64 = 2;
/** Below this cost of a factorisation none is taken, and there are never more than the second. */
export const LEAST_CORRECTED: f64 = 1e7;
export const MOST_CORRECTORS: f64 = 8;

// The step.

/** The share of the way to the boundary that a step takes: the first after a short predictor, up to the second. */
export const LEAST_FRACTION: f64 = 0.9;
export const MOST_FRACTION: f64 = 0.9999;
/** What a full predictor step adds to the least share. */
export const FRACTION_GROWTH: f64 = 0.09;
/** A step that rounding, or a poor estimate, has carried out of the cone is cut by this factor, so many times at most. */
export const BACKTRACK: f64 = 0.7;
export const MOST_BACKTRACKS = 8;

// Termination.

/** The natural units are estimates, so a residual in them is allowed this many times the tolerance. */
export const UNIT_ALLOWANCE: f64 = 10;
/** The two objectives cannot be told apart below this share of their size, however much of it a constant cancels. */
export const GAP_ROUNDING: f64 = 8 * F64.EPSILON;
/** A certificate with a smaller residual ends the solve; one with up to the second is accepted when the solve stalls. */
export const CERTIFICATE_TOLERANCE: f64 = 1e-11;
export const WEAK_CERTIFICATE_TOLERANCE: f64 = 1e-8;
/** A dual objective below this share of the multipliers' size could be rounding, and proves nothing. */
export const LEAST_DUAL_OBJECTIVE: f64 = 1e-12;
/** A dual bound that is off by less than this share of the objective stands, and rules a ray out. */
export const NEGLIGIBLE_BOUND_ERROR: f64 = 0.01;
/** An iteration makes progress if it brings some measure below this share of its least value. */
export const PROGRESS: f64 = 0.9;
/** So many iterations without progress are a stall. Near the end rounding is the cause, so fewer are waited for. */
export const EARLY_STALL = 8;
export const MIDDLE_STALL = 4;
export const LATE_STALL = 2;
/** The errors below which a solve is in its middle, and late. */
export const MIDDLE_ERROR: f64 = 1e5;
export const LATE_ERROR: f64 = 30;
/** Iterations that may follow convergence, to reach a point inside the set. */
export const MOST_CENTRING_STEPS = 3;
/** The steps that centre a solution, and the most that one may cost: they are not counted, so they have to be cheap. */
export const FINAL_CENTRING_STEPS = 3;
export const MOST_CENTRING_COST: f64 = 3e7;

// The natural units.

/**
 * Sweeps by geometric means undo any change of units, but entries that are only rounding mislead them. So a sweep by
 * maxima comes first, which shows those entries to lie this many binary orders down; and two more come last.
 */
export const NEGLIGIBLE_BITS: f64 = 36;
export const MEAN_SWEEPS = 3;
export const SWEEPS = MEAN_SWEEPS + 3;

// The active-set method.

/** With more variables than this, the rotations lose to the interior-point method's blocked factorisations. */
export const LARGEST_ACTIVE_SET = 300;
/** A violation below this share of the constraint's terms is rounding. */
export const VIOLATION_ROUNDING: f64 = 4e-15;
/** At a degenerate vertex, where no constraint can be dropped, rounding may be this many times as large. */
export const VERTEX_CONDITION: f64 = 1e3;
/** A normal that keeps less than this share of its squared length outside the active ones depends on them. */
export const DEPENDENT_NORMAL: f64 = 1e-22;
