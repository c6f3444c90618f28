// One predictor-corrector iteration.
import { larger, smaller } from "../arrays";
import { longestStep } from "../cone/step-length";
import { dot } from "../linalg";
import { correct, predict, refine } from "./direction";
import { stepDual, stepPrimal } from "./iterate";
import { factorNewton } from "./newton";
import { Workspace } from "./workspace";

/** The share of the way to the boundary that a step takes: the first after a short predictor, up to the second. */
const CAUTIOUS_FRACTION: f64 = 0.9;
const BOLD_FRACTION: f64 = 0.9999;
/** What a full predictor step adds to the cautious share. */
const FRACTION_GROWTH: f64 = 0.09;
/** ⟨S, M⟩ is never aimed below this share of its tolerance: a smaller μ would only cost accuracy. */
const LEAST_TARGET: f64 = 0.1;

/** The lengths that `measureSteps` found. */
let primalStep: f64 = 0;
let dualStep: f64 = 0;

function measureSteps(w: Workspace, limit: f64): void {
  const cone = w.problem.cone;
  const iterate = w.iterate;
  // H ties x into the dual residual, which then falls only if both steps are the same.
  const isTied = w.problem.isQuadratic;
  primalStep = longestStep(iterate.slackCone, iterate.S, iterate.factorS, w.direction.S, limit, w.work);
  dualStep = longestStep(cone, iterate.M, iterate.factorM, w.direction.M, isTied ? primalStep : limit, w.work);
  if (isTied) primalStep = dualStep;
}

/** ratio^exponent for an exponent from 1 to 3, linear between the whole powers. */
function roughPower(ratio: f64, exponent: f64): f64 {
  if (exponent < 2) return ratio * (1 + (exponent - 1) * (ratio - 1));
  return ratio * ratio * (1 + (exponent - 2) * (ratio - 1));
}

/** Mehrotra's target for ⟨S, M⟩: the further the predictor can go, the lower. */
function centringTarget(w: Workspace, reach: f64): f64 {
  const length = w.problem.cone.length;
  const now = w.residuals.complementarity;
  const dS = w.direction.S.ptr;
  const dM = w.direction.M.ptr;
  const predicted =
    now +
    primalStep * dot(length, dS, w.iterate.M.ptr) +
    dualStep * (dot(length, w.iterate.S.ptr, dM) + primalStep * dot(length, dS, dM));
  const share = roughPower(smaller(larger(predicted / now, 0), 1), larger(1, 3 * reach * reach));
  return larger(share * now, smaller(LEAST_TARGET * w.residuals.gapTolerance, now));
}

/** Finds the direction, and returns the share of the way to the boundary that is safe along it. */
function chooseDirection(w: Workspace): f64 {
  const degree = w.problem.cone.degree as f64;
  predict(w);
  if (degree === 0) return 1;
  if (w.progress.centringSteps > 0) {
    correct(w, w.residuals.complementarity / degree, false);
    return CAUTIOUS_FRACTION;
  }
  measureSteps(w, 1);
  const reach = smaller(primalStep, dualStep);
  correct(w, centringTarget(w, reach) / degree, true);
  return smaller(larger(CAUTIOUS_FRACTION + FRACTION_GROWTH * reach, reach), BOLD_FRACTION);
}

/** Returns the length of the step in x, or 0 if rounding allows none. */
export function takeStep(w: Workspace): f64 {
  const problem = w.problem;
  if (!factorNewton(w)) return 0;
  const fraction = chooseDirection(w);
  refine(w);
  const limit = 1 / fraction;
  measureSteps(w, limit);
  const taken = stepPrimal(problem, w.iterate, w.direction, primalStep < limit ? fraction * primalStep : 1, w.work);
  if (taken === 0) return 0;
  const longest = problem.isQuadratic ? taken : dualStep < limit ? fraction * dualStep : 1;
  return stepDual(problem, w.iterate, w.direction, longest, w.product) > 0 ? taken : 0;
}
