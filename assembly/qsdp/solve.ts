// One QSDP, whole: the quickest method that fits it, and then the others for as long as they stall. The best point of all
// attempts is kept.
import { clear, copy } from "../arrays";
import { newScaling } from "../cone/scaling";
import { newSlackCone } from "../cone/slack-cone";
import { analyseKkt, Solver } from "../kkt/kkt";
import { isQuadraticProgram, solveByActiveSet } from "./active-set";
import { iterateFromStart } from "./loop";
import { prepareNewton, resetNewton } from "./newton";
import { Status } from "./problem";
import { computeResiduals, largestEffect, measure } from "./residuals";
import { onlyLiftsDiagonal, startCold } from "./start";
import { affordableCorrectors } from "./step";
import { beginSolve, keep } from "./termination";
import { chooseUnits } from "./units";
import { startWarm } from "./warm-start";
import { Workspace } from "./workspace";

/** A warm start whose steps are shorter than this has been misled, and a cold one is quicker. */
const SHORT_WARM_STEP: f64 = 0.1;
/** The relative errors above which a stalled solve is worth another start, and a third. */
const FAIR_ERROR: f64 = 1e-6;
const POOR_ERROR: f64 = 1e-4;
/** Keeps the second start from drifting as the first did; see `Workspace.damping`. */
const NEAR_START_DAMPING: f64 = 1e-6;

/** Its answer is complementary by construction, so only the residuals are judged. */
function tryActiveSet(w: Workspace): Status {
  const residuals = w.residuals;
  if (!solveByActiveSet(w.problem, w.activeSet, w.kkt.dense.isRedundant, w.iterate)) return Status.Stalled;
  w.iterate.theta = 0;
  residuals.startError = 0;
  clear(w.problem.cone.length, w.iterate.S);
  measure(w.problem, w.settings, w.units, w.iterate, residuals);
  const error = max(residuals.primalError, residuals.dualError);
  if (!(error <= 1)) return Status.Stalled;
  keep(w, error);
  return Status.Optimal;
}

function tryWarm(w: Workspace): Status {
  const problem = w.problem;
  copy(problem.n, w.best.x, w.iterate.x);
  copy(problem.p, w.best.lambda, w.iterate.lambda);
  copy(problem.cone.length, w.best.M, w.iterate.M);
  computeResiduals(problem, w.iterate, w.residuals);
  const distance = largestEffect(problem, w.units, w.residuals.dual) / w.units.objective;
  if (!startWarm(problem, w.units, w.iterate, distance, w.direction, w.work)) return Status.Stalled;
  resetNewton(w, 0);
  return iterateFromStart(w, SHORT_WARM_STEP);
}

/** S and M start at these multiples of their natural sizes. */
function tryCold(w: Workspace, slack: f64, multiplier: f64, damping: f64 = 0): Status {
  const isNear = !w.settings.equilibrate;
  if (!startCold(w.problem, w.units, w.iterate, slack * w.settings.reach, multiplier, isNear)) return Status.Stalled;
  resetNewton(w, damping);
  return iterateFromStart(w, 0);
}

function isStalledAbove(w: Workspace, status: Status, error: f64): bool {
  return status === Status.Stalled && w.progress.bestError * w.settings.feasibility > error;
}

function tryColdStarts(w: Workspace): Status {
  // A caller that has scaled its problem knows that the solution is near.
  if (!w.settings.equilibrate) {
    const near = tryCold(w, 1.5, 0.5);
    if (!isStalledAbove(w, near, FAIR_ERROR)) return near;
  }
  // A far start costs an iteration or two, and ends more accurately where the optimum is barely attained.
  let status = tryCold(w, onlyLiftsDiagonal(w.problem) ? 1.2 : 1e3, 1);
  if (!w.settings.equilibrate || status !== Status.Stalled) return status;
  // From there x can drift along an unbounded set of solutions, until rounding drowns the gap.
  if (isStalledAbove(w, status, FAIR_ERROR)) status = tryCold(w, 2, 1, NEAR_START_DAMPING);
  // Or the solution lies further out still.
  if (isStalledAbove(w, status, POOR_ERROR)) status = tryCold(w, 1e7, 1e5);
  // Rounding ended the first attempt, whatever cuts these short.
  return status === Status.IterationLimit ? Status.Stalled : status;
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
  let status = triesActiveSet ? tryActiveSet(w) : Status.Stalled;
  if (status === Status.Stalled && w.settings.warm) status = tryWarm(w);
  return status === Status.Stalled && !w.progress.isAtRounding ? tryColdStarts(w) : status;
}
