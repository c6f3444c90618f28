// A first iterate from the solution of a nearby problem.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { addCombination } from "../cone/linear-map";
import { axpy, gemm, maxAbs, mirrorLower, symmetricEigen } from "../linalg";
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
      const end = block.isMatrix ? block.order : r + 1;
      for (let c = block.isMatrix ? 0 : r; c < end; c++) {
        row[c] *= divide ? weight / (unit[r] * unit[c]) : weight * (unit[r] * unit[c]);
      }
    }
  }
}

/** X ← positivePart(sign·Z), where the rows of Q and the values are the eigendecomposition of Z. */
function assemble(problem: Problem, Q: Doubles, values: Doubles, sign: f64, mu: f64, X: Doubles): void {
  const scaled = problem.cone.scratch;
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    const n = block.order;
    const vectors = Q.from(block.offset);
    const part = X.from(block.offset);
    for (let k = 0; k < n; k++) {
      const value = positivePart(sign * values[block.firstRow + k], mu);
      if (!block.isMatrix) part[k] = value;
      else for (let i = k * n; i < (k + 1) * n; i++) scaled[i] = value * vectors[i];
    }
    if (!block.isMatrix) continue;
    gemm(true, false, n, n, n, 1, vectors.ptr, n, scaled.ptr, n, 0, part.ptr, n);
    mirrorLower(n, part.ptr, n);
  }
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
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const part = Z.from(block.offset);
    const own = values.from(block.firstRow);
    if (!block.isMatrix) copy(block.order, part, own);
    else if (!symmetricEigen(block.order, part.ptr, block.order, own.ptr, true, work.from(cone.rows).ptr)) return false;
  }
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
  return factorIterate(problem, iterate);
}
