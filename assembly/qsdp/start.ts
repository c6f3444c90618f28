// The first iterate: well inside the cone, and near the central path.
import { clear, larger } from "../arrays";
import { findShift, startDual } from "../cone/interior";
import { diagonalEntry } from "../linalg/rows";
import { factorIterate, Iterate, slack } from "./iterate";
import { Problem } from "./problem";
import { Units } from "./units";

/** How much of the objective one unit of a variable can be worth. Near x = 0, a stiff H adds nothing to that. */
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
export function onlyLiftsDiagonal(problem: Problem): bool {
  const map = problem.map;
  if (problem.p > 0 || problem.isQuadratic || problem.cone.isPolyhedral) return false;
  // A cone whose rows scale apart holds the ray of each diagonal entry.
  if (!problem.cone.scalesRowsApart) return false;
  const entries = map.rowStarts[problem.cone.rows];
  for (let e = 0; e < entries; e++)
    if (map.row[e] !== map.column[e] || !(map.value[e] * problem.c[map.variable[e]] < 0)) return false;
  return entries >= problem.cone.rows;
}

/** x = 0, with R and M along the central points, at these multiples of the sizes that the data suggest. False if the data overflow. */
export function startCold(
  problem: Problem,
  units: Units,
  iterate: Iterate,
  slackSpread: f64,
  multiplierSpread: f64,
  isNear: bool,
): bool {
  const cone = problem.cone;
  clear(problem.n, iterate.x);
  clear(problem.p, iterate.lambda);
  const widest = findShift(cone, problem.C, units.row, slackSpread, iterate.R);
  iterate.theta = 1;
  iterate.slackCone = problem.slackCone;
  slack(problem, iterate, 1, iterate.S);
  const mu = slackSpread * widest * multiplierSpread * multiplierSize(problem, units, isNear);
  startDual(cone, iterate.S, mu, iterate.M);
  return factorIterate(problem, iterate);
}
