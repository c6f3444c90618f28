// The sparse solver: L·D·Lᵀ of the quasi-definite matrix of triplets.ts, in an order that is found once.
import { clear, copy, Doubles, larger } from "../arrays";
import { LiftedScaling } from "../cone/block";
import { layOutSchur } from "../cone/schur-workspace";
import { claimLayout, newDoubles, newInts, newRecord } from "../layout";
import { addRow } from "../linalg/rows";
import { Analysis, analyse, layOutAnalysis } from "../sparse/analysis";
import { factorLdl } from "../sparse/factor";
import { Ldl, layOutLdl, loadLdl, solveLdl } from "../sparse/ldl";
import { DEPENDENCE_MARGIN, diagonalShift, LEAST_CURVATURE, System } from "./system";
import { Pass, Triplets, walk } from "./triplets";

// Measured costs, in multiply-adds of the dense product.
const OPERATION_COST: f64 = 1.6;
const TRIPLET_COST: f64 = 60;
const FACTOR_ENTRY_COST: f64 = 40;
/** A pivot below this is taken for zero. */
const LEAST_PIVOT: f64 = 1e-300;

@unmanaged
export class Sparse {
  list: Triplets;
  analysis: Analysis;
  ldl: Ldl;
  /** How many pivots are negative if K is positive definite where Ax = 0. */
  negatives: i32;
  shifts: Doubles;
  floors: Doubles;
  vector: Doubles;
}

/** Counts the entries, which takes memory only in proportion to the data. */
export function countSparse(system: System): Sparse {
  const sparse = newRecord<Sparse>();
  const list = newRecord<Triplets>();
  const cone = system.map.cone;
  sparse.list = list;
  list.schur = layOutSchur(system.map, false);
  list.weights = newDoubles(system.p);
  list.row = newDoubles(max(system.n, cone.rows));
  list.lifted = newRecord<LiftedScaling>();
  list.lifted.outer = list.row;
  list.lifted.coupling = newDoubles(cone.rows);
  system.left = system.right = newDoubles(cone.length);
  claimLayout();
  walk(system, list, Pass.Count);
  return sparse;
}

/** Whether an analysis could find fewer operations than these. Entries that fill half of K leave nothing to gain. */
export function mayBeSparse(system: System, sparse: Sparse, operations: f64): bool {
  const count = sparse.list.count;
  const isFull = 4 * count > (system.n as f64) * (system.n as f64) && 4 * system.p < system.n;
  return operations === Infinity || (!isFull && (TRIPLET_COST + FACTOR_ENTRY_COST) * count < operations);
}

/** Orders the unknowns, and returns the cost of a factorisation and its solves. */
export function analyseSparse(system: System, sparse: Sparse): f64 {
  const list = sparse.list;
  const count = min(list.count, i32.MAX_VALUE as f64) as i32;
  list.rows = newInts(count);
  list.columns = newInts(count);
  list.values = newDoubles(count);
  list.isNegative = newInts(list.order);
  const analysis = layOutAnalysis(list.order, count);
  claimLayout();
  sparse.analysis = analysis;
  walk(system, list, Pass.Record);
  analyse(analysis, list.rows, list.columns, list.order - system.p);
  return sparseOperations(sparse);
}

export function sparseOperations(sparse: Sparse): f64 {
  const analysis = sparse.analysis;
  return (
    OPERATION_COST * analysis.operations + FACTOR_ENTRY_COST * analysis.factorEntries + TRIPLET_COST * sparse.list.count
  );
}

export function loadSparse(sparse: Sparse): void {
  const order = sparse.list.order;
  sparse.ldl = layOutLdl(sparse.analysis);
  sparse.shifts = newDoubles(order);
  sparse.floors = newDoubles(order);
  sparse.vector = newDoubles(order);
  claimLayout();
  loadLdl(sparse.ldl);
  sparse.negatives = 0;
  for (let i = 0; i < order; i++) {
    sparse.negatives += sparse.list.isNegative[i];
    sparse.floors[i] = sparse.list.isNegative[i] ? -LEAST_PIVOT : LEAST_PIVOT;
  }
}

/**
 * A variable that is eliminated before a row of its own adds a²/Kᵢᵢ to that row's pivot, whose δ is a share of those terms.
 * If only long rows hold the variable, Kᵢᵢ = 0: it gets the root of that share, as much as δ then comes to.
 */
function regularise(system: System, sparse: Sparse): void {
  const list = sparse.list;
  const n = system.n;
  const share = system.regularisation;
  const shifts = sparse.shifts;
  const position = sparse.analysis.position;
  const firstEquality = list.order - system.p;
  for (let i = 0; i < list.order; i++) {
    shifts[i] =
      i < n ? diagonalShift(system, i, list.values[i]) : i < firstEquality ? share * list.values[i] : -LEAST_CURVATURE;
  }
  for (let e = list.order; e < sparse.analysis.entries && sparse.negatives > 0; e++) {
    const row = list.rows[e];
    const i = list.columns[e];
    const isEarlier = position[i] < position[row];
    if (!list.isNegative[row] || !(isEarlier || row >= firstEquality)) continue;
    const isFlat = i < n && list.values[i] === 0;
    if (isFlat && isEarlier) shifts[i] = larger(shifts[i], sqrt(share) * system.curvature[i]);
    const pivot = isFlat && !isEarlier ? system.curvature[i] : abs(list.values[i]) + shifts[i];
    const square = share * list.values[e] * list.values[e];
    shifts[row] -= ((row < firstEquality ? 1 : DEPENDENCE_MARGIN) * square) / pivot;
  }
}

export function factorSparse(system: System, sparse: Sparse): bool {
  walk(system, sparse.list, Pass.Evaluate);
  regularise(system, sparse);
  const ldl = sparse.ldl;
  const isFactored = factorLdl(ldl, sparse.list.values, sparse.shifts, sparse.floors, 1, false);
  return isFactored && ldl.replaced === 0 && ldl.negatives === sparse.negatives;
}

export function solveSparse(system: System, sparse: Sparse, x: Doubles, y: Doubles): void {
  const vector = sparse.vector;
  const firstEquality = sparse.list.order - system.p;
  copy(system.n, x, vector);
  clear(firstEquality - system.n, vector.from(system.n));
  copy(system.p, y, vector.from(firstEquality));
  for (let k = 0; k < system.p; k++) addRow(system.A, k, sparse.list.weights[k] * y[k], vector);
  solveLdl(sparse.ldl, vector);
  copy(system.n, vector, x);
  copy(system.p, vector.from(firstEquality), y);
}
