// The dense solver: Cholesky factors of K + AᵀWA, and of the equalities' Schur complement.
import { clear, Doubles, Ints } from "../arrays";
import { buildSchur } from "../cone/schur";
import { layOutSchur, Schur } from "../cone/schur-workspace";
import { newDoubles, newInts, newRecord } from "../layout";
import { axpy, cholesky, dot, gemv, scale, solveLower, solveLowerTransposed, syrk, trsm } from "../linalg";
import { addRow, copyRow } from "../linalg/rows";
import {
  diagonalShift,
  equalityWeight,
  LEAST_CURVATURE,
  LEAST_REGULARISATION,
  MOST_REGULARISATION,
  REGULARISATION_GROWTH,
  System,
} from "./system";

/**
 * An indefinite K that is positive definite where Ax = 0 becomes so everywhere once W is large enough (Finsler). Beyond
 * this many times the usual weights, rounding would hide K.
 */
const HEAVY_WEIGHT: f64 = 1e6;
/** A row that keeps less than this share of its length, once the earlier rows are taken out of it, depends on them. */
const DEPENDENT: f64 = 1e-12;
/** Its right-hand side then has to cancel to this share, or the equalities conflict, and it stays to prove that. */
const CONSISTENT: f64 = 1e-9;

@unmanaged
export class Dense {
  schur: Schur;
  /** The factor L of K + AᵀWA. */
  L: Doubles;
  /** The diagonal of W. */
  weights: Doubles;
  /** A·L⁻ᵀ, and the factor of Y·Yᵀ. */
  Y: Doubles;
  equalityFactor: Doubles;
  isRedundant: Ints;
}

/** In multiply-adds, with the passes over the matrix. */
export function denseOperations(system: System): f64 {
  const n = system.n as f64;
  const p = system.p as f64;
  return n * n * (n / 6 + p + 20) + p * p * (n / 2 + p / 6);
}

export function layOutDense(system: System): Dense {
  const dense = newRecord<Dense>();
  dense.schur = layOutSchur(system.map);
  dense.L = newDoubles(system.n, system.n);
  dense.isRedundant = newInts(system.p);
  dense.weights = newDoubles(system.p);
  dense.Y = newDoubles(system.p, system.n);
  dense.equalityFactor = newDoubles(system.p, system.p);
  return dense;
}

/**
 * Finds the equalities of Ax = b that earlier ones imply, by Gram-Schmidt in the natural units. Left in the system, they
 * would let rounding drive y without bound.
 */
export function findRedundantEqualities(system: System, dense: Dense, b: Doubles): void {
  const n = system.n;
  const Q = dense.Y;
  const right = dense.weights;
  const unit = system.magnitudes;
  for (let i = 0; i < n && system.p > 0; i++) unit[i] = 1 / sqrt(system.curvature[i]);
  for (let k = 0, rank = 0; k < system.p; k++) {
    const q = Q.from(rank * n);
    copyRow(system.A, k, q);
    for (let i = 0; i < n; i++) q[i] *= unit[i];
    const length = sqrt(dot(n, q.ptr, q.ptr));
    let rest = b[k];
    let size = abs(rest) + DEPENDENT * length;
    for (let j = 0; j < rank; j++) {
      const along = dot(n, q.ptr, Q.from(j * n).ptr);
      axpy(n, -along, Q.from(j * n).ptr, q.ptr);
      rest -= along * right[j];
      size += abs(along * right[j]);
    }
    const left = sqrt(dot(n, q.ptr, q.ptr));
    dense.isRedundant[k] = (left <= DEPENDENT * length && abs(rest) <= CONSISTENT * size) as i32;
    if (left <= DEPENDENT * length) continue;
    scale(n, 1 / left, q.ptr);
    right[rank++] = rest / left;
  }
}

function addEqualities(system: System, dense: Dense, heaviness: f64): void {
  const n = system.n;
  const A = system.A;
  let rows = 0;
  for (let k = 0; k < system.p; k++) dense.weights[k] = heaviness * equalityWeight(system, k, dense.L, n + 1);
  for (let k = 0; k < system.p; k++) {
    if (4 * (A.end(k) - A.first(k)) < n) {
      for (let e = A.first(k); e < A.end(k); e++)
        addRow(A, k, dense.weights[k] * A.values[e], dense.L.from(A.indices[e] * n));
      continue;
    }
    const row = dense.Y.from(n * rows++);
    copyRow(A, k, row);
    scale(n, sqrt(dense.weights[k]), row.ptr);
  }
  syrk(true, n, rows, 1, dense.Y.ptr, n, 1, dense.L.ptr, n);
}

function factorEqualities(system: System, dense: Dense): bool {
  const n = system.n;
  const p = system.p;
  const E = dense.equalityFactor;
  for (let k = 0; k < p; k++) {
    if (dense.isRedundant[k]) clear(n, dense.Y.from(k * n));
    else copyRow(system.A, k, dense.Y.from(k * n));
  }
  trsm(true, true, p, n, dense.L.ptr, n, dense.Y.ptr, n);
  for (let share = LEAST_REGULARISATION; share <= MOST_REGULARISATION; share *= REGULARISATION_GROWTH) {
    syrk(false, p, n, 1, dense.Y.ptr, n, 0, E.ptr, p);
    for (let k = 0; k < p; k++) E[k * p + k] = E[k * p + k] > 0 ? (1 + share) * E[k * p + k] : LEAST_CURVATURE;
    if (cholesky(p, E.ptr, p)) return true;
  }
  return false;
}

/** Each factorisation builds K anew: a second one is rare, and this saves a copy of it. */
function factorWeighted(system: System, dense: Dense, heaviness: f64): bool {
  const n = system.n;
  const K = dense.L;
  buildSchur(dense.schur, system.right, system.left, system.rowWeights, K);
  for (let i = 0; i < system.H.count; i++) addRow(system.H, i, 1, K.from(i * n));
  if (system.p > 0) addEqualities(system, dense, heaviness);
  for (let i = 0; i < n; i++) K[i * n + i] += diagonalShift(system, i, K[i * n + i]);
  return cholesky(n, K.ptr, n);
}

export function factorDense(system: System, dense: Dense): bool {
  if (system.p === 0) return factorWeighted(system, dense, 1);
  const isDefinite =
    factorWeighted(system, dense, 1) || (system.isNonlinear && factorWeighted(system, dense, HEAVY_WEIGHT));
  return isDefinite && factorEqualities(system, dense);
}

export function solveDense(system: System, dense: Dense, x: Doubles, y: Doubles): void {
  const n = system.n;
  const p = system.p;
  for (let k = 0; k < p; k++) addRow(system.A, k, dense.weights[k] * y[k], x);
  solveLower(n, dense.L.ptr, n, x.ptr);
  if (p > 0) {
    gemv(false, p, n, 1, dense.Y.ptr, n, x.ptr, -1, y.ptr);
    for (let k = 0; k < p; k++) if (dense.isRedundant[k]) y[k] = 0;
    solveLower(p, dense.equalityFactor.ptr, p, y.ptr);
    solveLowerTransposed(p, dense.equalityFactor.ptr, p, y.ptr);
    gemv(true, p, n, -1, dense.Y.ptr, n, y.ptr, 1, x.ptr);
  }
  solveLowerTransposed(n, dense.L.ptr, n, x.ptr);
}
