// One predictor-corrector iteration.
import { larger, smaller } from "../arrays";
import { longestStep } from "../cone/cone";
import { directionOperations } from "../cone/scaling";
import { dot } from "../linalg";
import { correct, predict, refine } from "./direction";
import { copyPoint, stepDual, stepPrimal } from "./iterate";
import { factorNewton } from "./newton";
import {
  CORRECTOR_WORTH,
  FRACTION_GROWTH,
  LEAST_CORRECTED,
  LEAST_FRACTION,
  LEAST_TARGET,
  LONG_STEP,
  MOST_CORRECTORS,
  MOST_FRACTION,
  TARGET_FALL,
} from "./settings";
import { Workspace } from "./workspace";

/** The lengths that `measureSteps` found. */
let primalStep: f64 = 0;
let dualStep: f64 = 0;

function measureSteps(w: Workspace, limit: f64): void {
  const cone = w.problem.cone;
  const iterate = w.iterate;
  // H ties x into the dual residual, which then falls only if both steps are the same.
  const isTied = w.problem.isQuadratic;
  primalStep = longestStep(iterate.slackCone, false, iterate.S, iterate.factorS, w.direction.S, limit, w.work);
  dualStep = longestStep(cone, true, iterate.M, iterate.factorM, w.direction.M, isTied ? primalStep : limit, w.work);
  if (isTied) primalStep = dualStep;
}

/** ratio^exponent for an exponent from 1 to 3, linear between the whole powers. */
function roughPower(ratio: f64, exponent: f64): f64 {
  if (exponent < 2) return ratio * (1 + (exponent - 1) * (ratio - 1));
  return ratio * ratio * (1 + (exponent - 2) * (ratio - 1));
}

/** ⟨S, M⟩ after these steps along the direction. */
function complementarityAfter(w: Workspace, primal: f64, dual: f64): f64 {
  const length = w.problem.cone.length;
  const dS = w.direction.S.ptr;
  const dM = w.direction.M.ptr;
  return (
    w.residuals.complementarity +
    primal * dot(length, dS, w.iterate.M.ptr) +
    dual * (dot(length, w.iterate.S.ptr, dM) + primal * dot(length, dS, dM))
  );
}

function leastTarget(w: Workspace): f64 {
  return smaller(LEAST_TARGET * w.residuals.gapTolerance, w.residuals.complementarity);
}

/** Mehrotra's target for ⟨S, M⟩: the further the predictor can go, the lower. */
function centringTarget(w: Workspace, predictorStep: f64): f64 {
  const now = w.residuals.complementarity;
  const predicted = complementarityAfter(w, primalStep, dualStep);
  const share = roughPower(smaller(larger(predicted / now, 0), 1), larger(1, 3 * predictorStep * predictorStep));
  return larger(share * now, leastTarget(w));
}

/** How many further correctors are worth their cost. */
export function affordableCorrectors(w: Workspace): i32 {
  const system = w.kkt.system;
  const factorisation = system.factorOperations;
  const corrector = system.solveOperations + directionOperations(w.problem.map, w.problem.slackCone);
  const count = min(factorisation / (CORRECTOR_WORTH * corrector), MOST_CORRECTORS) as i32;
  return factorisation < LEAST_CORRECTED || count < 2 ? 0 : count;
}

/**
 * Mehrotra's corrections of higher order: each takes its second-order term from the direction before, and aims lower once
 * the steps are long. The first that gains nothing is dropped.
 */
function correctFurther(w: Workspace, target: f64, fraction: f64): void {
  measureSteps(w, 1 / fraction);
  let reached = complementarityAfter(w, fraction * primalStep, fraction * dualStep);
  for (let round = 0; round < w.correctors; round++) {
    const length = fraction * smaller(primalStep, dualStep);
    if (length > LONG_STEP) target = larger(TARGET_FALL * target, leastTarget(w));
    copyPoint(w.problem, w.direction, w.correction);
    correct(w, target / (w.problem.cone.degree as f64), true);
    measureSteps(w, 1 / fraction);
    const before = reached;
    reached = complementarityAfter(w, fraction * primalStep, fraction * dualStep);
    if (reached < before && fraction * smaller(primalStep, dualStep) > smaller(length, LONG_STEP)) continue;
    copyPoint(w.problem, w.correction, w.direction);
    return;
  }
}

/** Finds the direction, and returns the share of the way to the boundary that is safe along it. */
function chooseDirection(w: Workspace): f64 {
  const degree = w.problem.cone.degree as f64;
  predict(w);
  if (degree === 0) return 1;
  if (w.progress.centringSteps > 0) {
    correct(w, w.residuals.complementarity / degree, false);
    return LEAST_FRACTION;
  }
  measureSteps(w, 1);
  const predictorStep = smaller(primalStep, dualStep);
  const target = centringTarget(w, predictorStep);
  correct(w, target / degree, true);
  const fraction = smaller(larger(LEAST_FRACTION + FRACTION_GROWTH * predictorStep, predictorStep), MOST_FRACTION);
  if (w.correctors > 0) correctFurther(w, target, fraction);
  return fraction;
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
