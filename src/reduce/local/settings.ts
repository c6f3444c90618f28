// The constants of the local linearisation, and of the scaling in ../scaling.

/** Added to a diagonal, relatively, so that rounding cannot make the matrix indefinite. */
export const RIDGE = 1e-13;

/** The roundings that go into one value of a constraint, as a rule. */
export const ROUNDINGS_PER_ROW = 8;

/** A row that keeps less than this share of its length outside the span of the others depends on them. */
export const RANK = {
  exact: 1e-10,
  differenced: 1e-8,
  /** Rows that are dependent on their solution set have singular values of the order of the violation beside it. */
  perViolation: 10,
  most: 1e-2,
};

export const EQUALITY_ROWS = {
  /** A row's size falls by this factor at most in a step, so that a gradient that vanishes is seen to vanish. */
  slowestDecay: 0.5,
  /** What a step may leave of the violation, or add to it for each unit of length squared, as curvature would. */
  remaining: 0.5,
  asCurvature: 0.1,
};

/** The direction that leads deepest into the set. */
export const INWARD = {
  /** The weight of ½‖u‖² beside the depth. It is small, so that a narrow corner still shows its depth. */
  lengthWeight: 1e-4,
  /** A scalar row with more slack than this cannot be reached, and a larger number would blunt the kernel's tolerance. */
  mostSlack: 1e3,
  qsdp: { feasibility: 1e-12, absoluteGap: 1e-12, relativeGap: 1e-3, maxIterations: 60 },
};

export const SLATER = {
  /** The set has no interior if, within this radius in units, it is nowhere deeper than this share of the radius. */
  radius: 1e-4,
  leastDepth: 1e-8,
  /** A row belongs to the proof if its multiplier is at least this share of the largest. */
  support: 1e-4,
  /** Their weighted gradients must cancel to this share in every variable. */
  cancellation: 1e-4,
  /** What a row without interior may rise to, in roundings of its value. */
  allowance: 64,
  /** Each round finds at least one group of rows, and an interior-point method finds all at once. */
  mostRounds: 50,
};

export const DIFFERENCES = {
  /** A one-sided formula of second order multiplies the rounding of f by this. */
  noiseGain: 4,
  /** A curved implicit equality leaves zero by the square of the step, so a sample may miss it by this share of its size. */
  implicitSlack: 1e-8,
  /** How many ever smaller shares of a tangent are tried beside the inward direction. */
  cornerTries: 4,
  /** The least share of the usual step that a steep curvature leaves. */
  mostShortening: 1e-2,
  /** However large f is beside its change, it counts as at most this many roundings, which keeps a step below 1% of a unit. */
  mostRoundings: 1e9,
};

/** In units. Each balances the truncation of its formula against the error of a differenced gradient. */
export const HESSIAN_STEPS = { forward: 1e-5, central: 1e-4 };

/** The samples along the axes from which the units come. */
export const PROBE = {
  /** As a share of the variable's unit. */
  step: 0.1,
  /** A probe holds for a unit within this factor of the one that it was taken with. Otherwise it is repeated, so often. */
  trusted: 30,
  rounds: 4,
  /** A probe that shows no change is repeated this much farther. */
  farther: 1e4,
  /** A probe of f that is infeasible or too far is repeated this much closer, up to this count. */
  closer: 30,
  mostOfObjective: 4,
  /** A probe is too far if its second-order term exceeds the value by this share of its first-order term. */
  mostCurvature: 0.3,
  /** A variable that keeps less than this of its axis along the linear equalities is not probed. */
  leastFreedom: 0.1,
  /** A difference below this share of the values is noise. */
  noise: 1e3 * Number.EPSILON,
  /** A slope may cancel by chance, so it counts as at least what it becomes when the other variables move by this share. */
  nearby: 1e-3,
};

export const UNITS = {
  /** How far a curved constraint, and a curved objective, may show a variable's unit to be below its magnitude. */
  leastByConstraint: 1e-4,
  leastByObjective: 1e-2,
  /** A variable off the diagonal of a matrix gets at most this many times the room that the diagonal leaves it. */
  offDiagonal: 10,
  /** A linear row that gives a unit this much smaller than both 1 and f's estimate is only close to zero by chance. */
  implausible: 1e-6,
  /** A unit between these multiples of the variable's magnitude is drawn towards it. Above, the magnitude counts as zero. */
  weak: 3,
  nearlyZero: 1e5,
};

/**
 * A magnitude below this may be the user's unit, or only the noise of a zero. Then a share of the variable's
 * `curvatureLength` stands in, which is sampled with the unit `probe`.
 */
export const TINY = { magnitude: 1e-4, share: 0.03, probe: 1e-2 };

/** When the units are measured again. */
export const RENEWAL = {
  /** A variable has moved this many of them. */
  distance: 30,
  /** |f| has fallen to this share. While a step predicts more than `gain`·|f|, sampled units wait for the cube of it. */
  fall: 1e-3,
  gain: 0.1,
  /** Near a solution values vanish by design, so a renewal may shrink a unit by this much, or as much as f has. */
  mostShrinking: 1e-3,
};

/** The scales of path following, as multiples of ‖x‖∞. */
export const SCALES = {
  /** Where a derivative happens to vanish, a variable's unit is cut to this. */
  largestUnit: 1e3,
  /** A variable in no inequality may be zero but for rounding. */
  least: 1e-5,
};
