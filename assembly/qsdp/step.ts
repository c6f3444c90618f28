// One predictor-corrector iteration.
import { larger, smaller } from "../arrays";
import { invert } from "../cone/cone";
import { longestStep } from "../cone/step-length";
import { knob } from "../knob";
import { dot } from "../linalg";
import { correct, predict, refine } from "./direction";
import { stepDual, stepPrimal } from "./iterate";
import { factorNewton } from "./newton";
import { Workspace } from "./workspace";

/** The lengths that `measureSteps` found. */
let primalStep: f64 = 0;
let dualStep: f64 = 0;

function measureSteps(w: Workspace, limit: f64): void {
  const cone = w.problem.cone;
  const iterate = w.iterate;
  primalStep = longestStep(cone, iterate.S, iterate.factorS, w.direction.S, limit, w.work);
  // H ties x into the dual residual, which then falls only if both steps are the same.
  dualStep = longestStep(
    cone,
    iterate.M,
    iterate.factorM,
    w.direction.M,
    w.problem.isQuadratic ? primalStep : limit,
    w.work,
  );
  if (w.problem.isQuadratic) primalStep = dualStep;
}

/** Mehrotra's target for μ: the further the predictor can go, the lower. */
function centringTarget(w: Workspace): f64 {
  const length = w.problem.cone.length;
  const now = w.residuals.complementarity;
  const dS = w.direction.S.ptr;
  const dM = w.direction.M.ptr;
  const predicted =
    now +
    primalStep * dot(length, dS, w.iterate.M.ptr) +
    dualStep * (dot(length, w.iterate.S.ptr, dM) + primalStep * dot(length, dS, dM));
  const ratio = smaller(larger(predicted / now, 0), 1);
  const shorter = smaller(primalStep, dualStep);
  const exponent = larger(1, knob(14) + 3 * shorter * shorter);
  const share =
    exponent < 2
      ? ratio * (1 + (exponent - 1) * (ratio - 1))
      : ratio * ratio * (1 + smaller(exponent - 2, 1) * (ratio - 1));
  return larger(share * now, smaller(knob(8) * w.residuals.gapTolerance, now)) / (w.problem.cone.rows as f64);
}

/** Returns the length of the step in x, or 0 if rounding allows none. */
export function takeStep(w: Workspace): f64 {
  const problem = w.problem;
  invert(problem.cone, w.iterate.factorS, w.iterate.inverseS);
  if (!factorNewton(problem, w.units, w.iterate, w.newton)) return 0;
  predict(w);
  let fraction: f64 = 1;
  if (w.progress.centringSteps > 0) {
    correct(w, w.residuals.complementarity / (problem.cone.rows as f64), 0);
    fraction = knob(6);
  } else if (problem.cone.rows > 0) {
    measureSteps(w, 1);
    fraction = knob(6) + knob(7) * smaller(primalStep, dualStep);
    correct(w, centringTarget(w), 1);
  }
  refine(w);
  measureSteps(w, 1 / fraction);
  const taken = stepPrimal(
    problem,
    w.iterate,
    w.direction,
    primalStep >= 1 / fraction ? 1 : fraction * primalStep,
    w.work,
  );
  if (taken === 0) return 0;
  const longest = problem.isQuadratic ? taken : dualStep >= 1 / fraction ? 1 : fraction * dualStep;
  return stepDual(problem, w.iterate, w.direction, longest, w.product) > 0 ? taken : 0;
}
