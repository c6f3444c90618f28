// A first iterate from the solution of a nearby problem.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { addCombination } from "../cone/linear-map";
import { compose, decompose } from "../cone/spectrum";
import { axpy, maxAbs } from "../linalg";
import { factorIterate, Iterate, Point, slack } from "./iterate";
import { Problem } from "./problem";
import { Units } from "./units";

/** A point that misses by more natural units than this is no help. */
const FURTHEST: f64 = 5;
/** With a smaller μ, S or M would be singular to rounding. */
const LEAST_MU: f64 = 1e-13;

/** The root s > 0 of s·(s − z) = mu, without cancellation. */
function positivePart(z: f64, mu: f64): f64 {
  const root = sqrt(z * z + 4 * mu);
  return z >= 0 ? (z + root) / 2 : (2 * mu) / (root - z);
}

/** X[r, c] ← weight·X[r, c]·(row[r]·row[c])^±1 */
function convert(problem: Problem, units: Units, X: Doubles, weight: f64, divide: bool): void {
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    const unit = units.row.from(block.firstRow);
    for (let r = 0; r < block.order; r++) {
      const row = X.from(block.diagonal(r) - r);
      for (let c = block.firstColumn(r), end = block.endColumn(r); c < end; c++) {
        row[c] *= divide ? weight / (unit[r] * unit[c]) : weight * (unit[r] * unit[c]);
      }
    }
  }
}

/** X ← positivePart(sign·Z), from the frame and the eigenvalues of Z. There is room for as many values after them. */
function assemble(problem: Problem, frame: Doubles, values: Doubles, sign: f64, mu: f64, X: Doubles): void {
  const parts = values.from(problem.cone.rows);
  for (let r = 0; r < problem.cone.rows; r++) parts[r] = positivePart(sign * values[r], mu);
  compose(problem.cone, frame, parts, X);
}

/**
 * Starts from the solution of a nearby problem. Its Z = S − M is split into the pair with S·M = μI exactly, where μ grows
 * with how far that solution is from solving this problem. `distance` is its dual residual, in the natural units.
 */
export function startWarm(
  problem: Problem,
  units: Units,
  iterate: Iterate,
  distance: f64,
  spare: Point,
  work: Doubles,
): bool {
  const cone = problem.cone;
  const length = cone.length;
  const values = work;
  const Z = spare.S;
  const given = spare.M;
  clear(length, iterate.R);
  slack(problem, iterate, 0, Z);
  convert(problem, units, Z, 1, true);
  copy(length, iterate.M, given);
  convert(problem, units, given, 1 / units.objective, false);
  axpy(length, -1, given.ptr, Z.ptr);
  if (!decompose(cone, Z, values, work.from(cone.rows))) return false;
  assemble(problem, Z, values, -1, 1e-300, iterate.M);
  axpy(length, -1, iterate.M.ptr, given.ptr);
  const miss = larger(distance, maxAbs(length, given.ptr));
  if (!(miss < FURTHEST)) return false;

  // A Newton step leaves an error of the order miss², for which μ has to leave room.
  const mu = larger(miss * smaller(3 * miss, 0.3), LEAST_MU);
  assemble(problem, Z, values, -1, mu, iterate.M);
  convert(problem, units, iterate.M, units.objective, true);
  assemble(problem, Z, values, 1, mu, iterate.S);
  convert(problem, units, iterate.S, 1, false);
  copy(length, iterate.S, iterate.R);
  axpy(length, 1, problem.C.ptr, iterate.R.ptr);
  addCombination(problem.map, 1, iterate.x, iterate.R);
  iterate.theta = 1;
  iterate.slackCone = cone;
  return factorIterate(problem, iterate);
}
