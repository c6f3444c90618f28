// The constants of the Newton steps of path following.

/** The relative residual of a solve that is iterative: well below what a Newton step needs. */
export const ACCURACY: f64 = 1e-10;
/** A step length is an estimate, so it may have to be halved a few times. */
export const MOST_HALVINGS = 6;

// Centring.

/** The share of the way to the boundary that a step may go, which keeps the next one long. */
export const STEP_FRACTION: f64 = 0.9;
/** The shifts tried on a start outside the cone, relative to the diagonal of S. They span 1e-7 to 4e6. */
export const LEAST_SHIFT: f64 = 1e-7;
export const SHIFT_GROWTH: f64 = 8;
export const MOST_SHIFTS = 16;
/** Below this level, one step reaches the final level, 1. */
export const NEARLY_FINAL_LEVEL: f64 = 1.5;
/** Below this gap Newton's method converges fast, so a gap that does not halve has met rounding. */
export const QUADRATIC_GAP: f64 = 0.02;
/** The system is convex, so only rounding can spoil its factorisation: the regularisation grows at most so often. */
export const MOST_GROWTHS = 8;
