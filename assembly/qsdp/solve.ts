// One QSDP, whole: by the active-set method where that applies and succeeds, and else by one run of the interior-point
// method, from the start that the host names.
import { clear, copy } from "../arrays";
import { newScaling } from "../cone/scaling";
import { newSlackCone } from "../cone/slack-cone";
import { analyseKkt } from "../kkt/kkt";
import { Solver } from "../kkt/solvers";
import { isQuadraticProgram, solveByActiveSet } from "./active-set";
import { iterateFromStart } from "./loop";
import { prepareNewton } from "./newton";
import { Status } from "./problem";
import { beginSolve } from "./progress";
import { computeResiduals, largestEffect, measure } from "./residuals";
import { SHORT_WARM_STEP, Start } from "./settings";
import { startCold } from "./start";
import { affordableCorrectors } from "./step";
import { keep } from "./termination";
import { chooseUnits } from "./units";
import { startWarm } from "./warm-start";
import { Workspace } from "./workspace";

/** Its answer is complementary by construction, so only the residuals are judged. */
function tryActiveSet(w: Workspace): bool {
  const residuals = w.residuals;
  if (!solveByActiveSet(w.problem, w.activeSet, w.kkt.dense.isRedundant, w.iterate)) return false;
  w.iterate.theta = 0;
  residuals.startError = 0;
  clear(w.problem.cone.length, w.iterate.S);
  measure(w.problem, w.settings, w.units, w.iterate, residuals);
  const error = max(residuals.primalError, residuals.dualError);
  if (!(error <= 1)) return false;
  keep(w, error);
  return true;
}

function runCold(w: Workspace): Status {
  return startCold(w.problem, w.settings, w.units, w.iterate) ? iterateFromStart(w, 0) : Status.Stalled;
}

function runWarm(w: Workspace): Status {
  const problem = w.problem;
  copy(problem.n, w.best.x, w.iterate.x);
  copy(problem.p, w.best.lambda, w.iterate.lambda);
  copy(problem.cone.length, w.best.M, w.iterate.M);
  computeResiduals(problem, w.iterate, w.residuals);
  const dualResidual = largestEffect(problem, w.units, w.residuals.dual) / w.units.objective;
  if (!startWarm(problem, w.units, w.iterate, dualResidual, w.direction, w.work)) return Status.Stalled;
  return iterateFromStart(w, SHORT_WARM_STEP);
}

export function solve(w: Workspace): Status {
  const problem = w.problem;
  // The active-set method ends on the boundary, where rounding may leave x just outside. It works with dense matrices.
  const triesActiveSet = isQuadraticProgram(problem) && !w.settings.endInside && w.kkt.solver <= Solver.Dense;
  if (triesActiveSet) w.kkt.solver = Solver.Dense;
  analyseKkt(w.kkt, problem.map, problem.H, problem.A, false);
  // The matrix-variable solver is exact for a scaling with equal factors.
  const hasEqualFactors = w.kkt.solver === Solver.MatrixVariable;
  const at = w.iterate;
  w.scaling = newScaling(problem.cone, hasEqualFactors, at.S, at.M, at.factorS, at.factorM, at.negativeGradient);
  problem.slackCone = newSlackCone(problem.map, problem.C);
  w.correctors = affordableCorrectors(w);
  beginSolve(w.progress);
  chooseUnits(w.problem, w.units, w.settings.equilibrate);
  prepareNewton(w);
  if (triesActiveSet && tryActiveSet(w)) return Status.Optimal;
  const settings = w.settings;
  if (settings.start !== Start.Warm && settings.start !== Start.WarmElseNear) return runCold(w);
  const status = runWarm(w);
  if (settings.start === Start.Warm || status !== Status.Stalled || w.progress.isAtRounding) return status;
  // A subproblem has no driver above it to try again. Without this run, Algorithm A stalls more often.
  settings.start = Start.Near;
  return runCold(w);
}
