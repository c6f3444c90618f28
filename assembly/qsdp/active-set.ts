// A strictly convex problem with scalar constraints alone is a quadratic program. The dual method of Goldfarb and Idnani
// (1983) solves it exactly, at about the cost of two interior-point iterations: from the free minimum, it adds one
// violated constraint at a time, and drops any whose multiplier reaches zero.
import { clear, copy, Doubles, Ints, larger } from "../arrays";
import { axpy, dot, gemv, maxAbs } from "../linalg";
import { copyRow } from "../linalg/rows";
import { ActiveSet, addActive, dropActive, resetActiveSet } from "./active-factors";
import { Iterate } from "./iterate";
import { Problem } from "./problem";
import { DEPENDENT_NORMAL, LARGEST_ACTIVE_SET, VERTEX_CONDITION, VIOLATION_ROUNDING } from "./settings";

/** The dense solver that backs the method up stores a square of the equalities, however many of them are redundant. */
export function isQuadraticProgram(problem: Problem): bool {
  const fits = problem.n <= LARGEST_ACTIVE_SET && problem.p <= 3 * LARGEST_ACTIVE_SET;
  return problem.isQuadratic && problem.cone.isPolyhedral && fits;
}

/** The inequality with the largest violation for its size, or −1. `largestX` is the largest entry that x has had. */
function mostViolated(problem: Problem, x: Doubles, largestX: f64): i32 {
  const map = problem.map;
  let worst = -1;
  let worstDepth: f64 = 0;
  for (let row = 0; row < problem.cone.rows; row++) {
    let value = problem.C[row];
    let size: f64 = 0;
    for (let e = map.rowStarts[row]; e < map.rowStarts[row + 1]; e++) {
      value += 2 * map.value[e] * x[map.variable[e]];
      size += 2 * abs(map.value[e]);
    }
    if (value <= VIOLATION_ROUNDING * (abs(problem.C[row]) + size * largestX) || value <= worstDepth * size) continue;
    worst = row;
    worstDepth = value / size;
  }
  return worst;
}

/** Writes a constraint's gradient to `set.normal`, and returns its constant. The equalities follow the cone's rows. */
function loadConstraint(problem: Problem, set: ActiveSet, row: i32): f64 {
  const map = problem.map;
  if (row >= problem.cone.rows) {
    copyRow(problem.A, row - problem.cone.rows, set.normal);
    return -problem.b[row - problem.cone.rows];
  }
  clear(problem.n, set.normal);
  for (let e = map.rowStarts[row]; e < map.rowStarts[row + 1]; e++) set.normal[map.variable[e]] = 2 * map.value[e];
  return problem.C[row];
}

/** r ← R⁻¹d: how fast each active multiplier falls as the new one grows. */
function multiplierRates(set: ActiveSet): void {
  const r = set.rates;
  copy(set.count, set.projection, r);
  for (let j = set.count - 1; j >= 0; j--) {
    const column = set.R.from(j * set.n);
    r[j] /= column[j];
    axpy(j, -r[j], column.ptr, r.ptr);
  }
}

/** Raises the multiplier of `row` until the constraint holds. False if nothing can make it hold. */
function enforce(problem: Problem, set: ActiveSet, row: i32, x: Doubles): bool {
  const n = problem.n;
  const d = set.projection;
  const constant = loadConstraint(problem, set, row);
  let multiplier: f64 = 0;
  while (true) {
    const count = set.count;
    gemv(false, n, n, 1, set.J.ptr, n, set.normal.ptr, 0, d.ptr);
    multiplierRates(set);
    const free = dot(n - count, d.from(count).ptr, d.from(count).ptr);
    const canMove = free > DEPENDENT_NORMAL * dot(n, d.ptr, d.ptr);
    let step = canMove ? (constant + dot(n, set.normal.ptr, x.ptr)) / free : Infinity;
    let leaving = -1;
    for (let j = 0; j < count; j++) {
      if (set.row[j] >= problem.cone.rows || !(set.rates[j] > 0 && set.multiplier[j] < step * set.rates[j])) continue;
      step = set.multiplier[j] / set.rates[j];
      leaving = j;
    }
    if (!F64.isFinite(step)) return false;
    if (canMove) gemv(true, n - count, n, -step, set.J.from(count * n).ptr, n, d.from(count).ptr, 1, x.ptr);
    axpy(count, -step, set.rates.ptr, set.multiplier.ptr);
    multiplier += step;
    if (leaving < 0) break;
    dropActive(set, leaving);
  }
  addActive(set, row, multiplier);
  return true;
}

/** Fills x, M and λ of the iterate. False if H is not positive definite, or the constraints conflict, or it cycles. */
export function solveByActiveSet(problem: Problem, set: ActiveSet, isRedundant: Ints, iterate: Iterate): bool {
  const n = problem.n;
  const rows = problem.cone.rows;
  const x = iterate.x;
  if (!resetActiveSet(set, problem.H)) return false;
  gemv(false, n, n, 1, set.J.ptr, n, problem.c.ptr, 0, set.projection.ptr);
  gemv(true, n, n, -1, set.J.ptr, n, set.projection.ptr, 0, x.ptr);
  let largestX = maxAbs(n, x.ptr);
  for (let k = 0; k < problem.p; k++) if (!isRedundant[k] && !enforce(problem, set, rows + k, x)) return false;
  let row = mostViolated(problem, x, largestX);
  for (let stepsLeft = 3 * (rows + n); row >= 0 && stepsLeft > 0 && enforce(problem, set, row, x); stepsLeft--) {
    largestX = larger(largestX, maxAbs(n, x.ptr));
    row = mostViolated(problem, x, largestX);
  }
  if (row >= 0 && mostViolated(problem, x, VERTEX_CONDITION * largestX) >= 0) return false;
  clear(rows, iterate.M);
  clear(problem.p, iterate.lambda);
  for (let j = 0; j < set.count; j++) {
    if (set.row[j] < rows) iterate.M[set.row[j]] = larger(set.multiplier[j], 0);
    else iterate.lambda[set.row[j] - rows] = set.multiplier[j];
  }
  return true;
}
