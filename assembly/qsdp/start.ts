// The first iterate: well inside the cone, and near the central path.
import { clear, larger } from "../arrays";
import { findShift, startDual } from "../cone/interior";
import { diagonalEntry } from "../linalg/rows";
import { factorIterate, Iterate, slack } from "./iterate";
import { Problem } from "./problem";
import { BOUNDED_SLACK, DAMPED_SLACK, FAR_SLACK, NEAR_MULTIPLIER, NEAR_SLACK, Settings, Start } from "./settings";
import { Units } from "./units";

/** The largest change of the objective over one unit of a variable. Near x = 0, H adds nothing to that. */
function multiplierSize(problem: Problem, units: Units, isNear: bool): f64 {
  let size = units.objective;
  for (let i = 0; i < problem.n; i++) {
    const unit = units.variable[i];
    size = larger(size, abs(problem.c[i]) * unit);
    if (!isNear) size = larger(size, diagonalEntry(problem.H, i) * unit * unit);
  }
  return size;
}

/**
 * Whether each variable only lifts diagonal entries, at a cost, as in max-cut. Then a large x is strictly feasible, the costs
 * bound M, and Gershgorin's bound is the size of the solution.
 */
function onlyLiftsDiagonal(problem: Problem): bool {
  const map = problem.map;
  if (problem.p > 0 || problem.isQuadratic || problem.cone.isPolyhedral) return false;
  // A cone whose rows scale apart holds the ray of each diagonal entry.
  if (!problem.cone.scalesRowsApart) return false;
  const entries = map.rowStarts[problem.cone.rows];
  for (let e = 0; e < entries; e++)
    if (map.row[e] !== map.column[e] || !(map.value[e] * problem.c[map.variable[e]] < 0)) return false;
  return entries >= problem.cone.rows;
}

function slackMultiple(problem: Problem, start: Start): f64 {
  if (start === Start.Far) return onlyLiftsDiagonal(problem) ? BOUNDED_SLACK : FAR_SLACK;
  return start === Start.Near ? NEAR_SLACK : DAMPED_SLACK;
}

/** x = 0, with R and M along the central points, at multiples of the sizes that the data suggest. False on overflow. */
export function startCold(problem: Problem, settings: Settings, units: Units, iterate: Iterate): bool {
  const isNear = settings.start === Start.Near;
  const spread = slackMultiple(problem, settings.start) * settings.radius;
  const cone = problem.cone;
  clear(problem.n, iterate.x);
  clear(problem.p, iterate.lambda);
  const size = findShift(cone, problem.C, units.row, spread, iterate.R);
  iterate.theta = 1;
  iterate.slackCone = problem.slackCone;
  slack(problem, iterate, 1, iterate.S);
  const mu = spread * size * (isNear ? NEAR_MULTIPLIER : 1) * multiplierSize(problem, units, isNear);
  startDual(cone, iterate.S, mu, iterate.M);
  return factorIterate(problem, iterate);
}
