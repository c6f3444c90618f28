// A first iterate from the solution of a nearby problem.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { prepareSplit, split } from "../cone/interior";
import { addCombination } from "../cone/linear-map";
import { axpy, maxAbs } from "../linalg";
import { factorIterate, Iterate, Point, slack } from "./iterate";
import { Problem } from "./problem";
import { FURTHEST_WARM_START, LEAST_WARM_MU, MOST_WARM_MU_SHARE, PROJECTION_MU, WARM_MU_FACTOR } from "./settings";
import { Units } from "./units";

/** X[r, c] ← weight·X[r, c]·(row[r]·row[c])^±1 */
function convert(problem: Problem, units: Units, X: Doubles, weight: f64, divide: bool): void {
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    const unit = units.row.from(block.firstRow);
    for (let r = 0; r < block.rows; r++) {
      const row = X.from(block.diagonal(r) - r);
      for (let c = block.firstColumn(r), end = block.endColumn(r); c < end; c++) {
        row[c] *= divide ? weight / (unit[r] * unit[c]) : weight * (unit[r] * unit[c]);
      }
    }
  }
}

/**
 * Starts from the solution of a nearby problem. Its Z = S − M is split into the pair with M = −μ∇f(S) exactly, where μ grows
 * with how far that solution is from solving this problem. `dualResidual` is its largest dual residual, in the natural units.
 */
export function startWarm(
  problem: Problem,
  units: Units,
  iterate: Iterate,
  dualResidual: f64,
  spare: Point,
  work: Doubles,
): bool {
  const cone = problem.cone;
  const length = cone.length;
  const Z = spare.S;
  const given = spare.M;
  clear(length, iterate.R);
  slack(problem, iterate, 0, Z);
  convert(problem, units, Z, 1, true);
  copy(length, iterate.M, given);
  convert(problem, units, given, 1 / units.objective, false);
  axpy(length, -1, given.ptr, Z.ptr);
  if (!prepareSplit(cone, Z, work)) return false;
  split(cone, Z, PROJECTION_MU, null, iterate.M, work);
  axpy(length, -1, iterate.M.ptr, given.ptr);
  const distance = larger(dualResidual, maxAbs(length, given.ptr));
  if (!(distance < FURTHEST_WARM_START)) return false;

  const mu = larger(distance * smaller(WARM_MU_FACTOR * distance, MOST_WARM_MU_SHARE), LEAST_WARM_MU);
  split(cone, Z, mu, iterate.S, iterate.M, work);
  convert(problem, units, iterate.M, units.objective, true);
  convert(problem, units, iterate.S, 1, false);
  copy(length, iterate.S, iterate.R);
  axpy(length, 1, problem.C.ptr, iterate.R.ptr);
  addCombination(problem.map, 1, iterate.x, iterate.R);
  iterate.theta = 1;
  iterate.slackCone = cone;
  return factorIterate(problem, iterate);
}
