// The first iterate: well inside the cone, and near the central path.
import { clear, copy, Doubles, larger } from "../arrays";
import { Block, factor } from "../cone/cone";
import { addCombination } from "../cone/linear-map";
import { knob } from "../knob";
import { axpy, gemm, maxAbs, mirrorLower, symmetricEigen } from "../linalg";
import { Iterate, Point, slack } from "./iterate";
import { Problem } from "./problem";
import { Units } from "./units";

/** A bound on the norm of a matrix block of C, in the rows' units. */
function constantSize(problem: Problem, units: Units, block: Block): f64 {
  const n = block.order;
  const unit = units.row.from(block.firstRow);
  let largest: f64 = 1;
  for (let r = 0; r < n; r++) {
    let sum: f64 = 0;
    for (let c = 0; c < n; c++) sum += abs(problem.C[block.offset + r * n + c]) / unit[c];
    largest = larger(largest, sum / unit[r]);
  }
  return largest;
}

/** How much of the objective one unit of a variable can be worth. */
function multiplierSize(problem: Problem, units: Units): f64 {
  let size = units.objective;
  for (let i = 0; i < problem.n; i++) {
    const unit = units.variable[i];
    size = larger(size, abs(problem.c[i]) * unit);
    if (problem.isQuadratic) size = larger(size, problem.H[i * problem.n + i] * unit * unit);
  }
  return size;
}

function factorBoth(problem: Problem, iterate: Iterate): bool {
  return factor(problem.cone, iterate.S, iterate.factorS) && factor(problem.cone, iterate.M, iterate.factorM);
}

/** x = 0, with R and M diagonal and `spread` times the sizes that the data suggest. False if the data overflow. */
export function startCold(problem: Problem, units: Units, iterate: Iterate, spread: f64): bool {
  const cone = problem.cone;
  clear(problem.n, iterate.x);
  clear(problem.p, iterate.lambda);
  clear(cone.length, iterate.R);
  clear(cone.length, iterate.M);
  let widest: f64 = 1;
  const slackSpread = spread * knob(0);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const size = block.isMatrix ? constantSize(problem, units, block) : 1;
    widest = larger(widest, size);
    for (let r = 0; r < block.order; r++) {
      const unit = units.row[block.firstRow + r];
      const at = block.diagonal(r);
      const wanted = slackSpread * size * unit * unit;
      iterate.R[at] = block.isMatrix ? wanted : larger(wanted + larger(problem.C[at], slackSpread * problem.C[at]), 0);
    }
  }
  iterate.theta = 1;
  slack(problem, iterate, 1, iterate.S);
  const mu = slackSpread * widest * spread * knob(1) * multiplierSize(problem, units);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    for (let r = 0; r < block.order; r++) iterate.M[block.diagonal(r)] = mu / iterate.S[block.diagonal(r)];
  }
  return factorBoth(problem, iterate);
}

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
  if (!(miss < knob(2))) return false;

  const mu = larger(knob(3) * miss * (knob(4) > 0 ? sqrt(miss) : miss), knob(5));
  assemble(problem, Z, values, -1, mu, iterate.M);
  convert(problem, units, iterate.M, units.objective, true);
  assemble(problem, Z, values, 1, mu, iterate.S);
  convert(problem, units, iterate.S, 1, false);
  copy(length, iterate.S, iterate.R);
  axpy(length, 1, problem.C.ptr, iterate.R.ptr);
  addCombination(problem.map, 1, iterate.x, iterate.R);
  iterate.theta = 1;
  return factorBoth(problem, iterate);
}
