// The linear functions of the matrix that its Kronecker operator P leaves out, and their Schur complement E = Δ + R·P⁻¹·Rᵀ.
// They are the equalities and the entries that have no variable, with Δ = 0; and with Δ = 1 the scalar inequalities and
// the outer products of the scaling, times the root of their weight.
import { clear, Doubles, Ints } from "../../arrays";
import { Block } from "../../cone/block";
import { newDoubles, newInts } from "../../layout";
import { cholesky, maxAbs } from "../../linalg";
import { compose, decompose } from "../../linalg/spectral";
import { DEPENDENCE_MARGIN, LEAST_CURVATURE, System } from "../system";
import { applyInverse, Kronecker } from "./kronecker";
import { BORDER, Shape } from "./shape";

/** A longer constraint gets its column of E from one application of P⁻¹, and a shorter one from pairs of entries. */
const LONGEST_PAIRED = 16;
/** Eigenvalues of the matrix of reciprocals below this share of the largest are rounding. */
const NEGLIGIBLE: f64 = 2e-15;
/** The usual number of the others, and the cost of a pair of entries in multiply-adds of the dense product. */
const USUAL_RANK: f64 = 30;
const PAIR_COST: f64 = 10;

/** Constraint k is Σ value[e]·Y[row[e], column[e]], over its entries e. The equalities come first. */
@unmanaged
export class Constraints {
  isCounting: bool;
  count: i32;
  /** Those with Δ = 0. */
  exactCount: i32;
  entries: i32;
  firstEntry: i32;
  /** The entries of the short constraints, and the number of long ones. */
  pairedEntries: i32;
  longCount: i32;
  starts: Ints;
  row: Ints;
  column: Ints;
  value: Doubles;
  E: Doubles;
  vector: Doubles;
}

function addEntry(list: Constraints, order: i32, place: i32, value: f64): void {
  const e = list.entries++;
  if (list.isCounting) return;
  list.row[e] = place / order;
  list.column[e] = place % order;
  list.value[e] = value;
}

function addVariable(list: Constraints, shape: Shape, variable: i32, value: f64): void {
  if (shape.place[variable] !== BORDER)
    addEntry(list, shape.order, shape.place[variable], value / shape.scale[variable]);
}

/** Ends a constraint, unless it has no entry. */
function close(list: Constraints): bool {
  const length = list.entries - list.firstEntry;
  if (length === 0) return false;
  if (length > LONGEST_PAIRED) list.longCount++;
  else list.pairedEntries += length;
  list.firstEntry = list.entries;
  list.count++;
  if (!list.isCounting) list.starts[list.count] = list.entries;
  return true;
}

/** Adds weight times the row of a scalar to the open constraint. */
function addScalar(system: System, shape: Shape, list: Constraints, row: i32, weight: f64): void {
  const map = system.map;
  for (let e = map.rowStarts[row]; e < map.rowStarts[row + 1]; e++) {
    addVariable(list, shape, map.variable[e], weight * map.value[e]);
  }
}

/** Beside outer products, the weights of the scalars are part of P. While counting there is no scaling to read. */
function gatherScaling(system: System, shape: Shape, list: Constraints, block: Block): void {
  for (let row = block.firstRow; row < block.matrixRow && block.outerProducts === 0; row++) {
    addScalar(system, shape, list, row, list.isCounting ? 0 : sqrt(system.rowWeights[row]));
    close(list);
  }
  for (let k = 0; k < block.outerProducts; k++) {
    const root = list.isCounting ? 0 : sqrt(4 * block.outerWeight(k, system.left.from(block.offset)));
    for (let r = 0; r < block.scalars; r++) {
      const weight = list.isCounting ? 0 : root * block.outerVector(k, system.right.from(block.offset))[r];
      addScalar(system, shape, list, block.firstRow + r, weight);
    }
    close(list);
  }
}

/** False if an equality holds the border alone. */
function gather(system: System, shape: Shape, list: Constraints): bool {
  const A = system.A;
  const order = shape.order;
  list.count = list.entries = list.firstEntry = list.pairedEntries = list.longCount = 0;
  for (let k = 0; k < system.p; k++) {
    for (let e = A.first(k); e < A.end(k); e++) {
      if (A.values[e] !== 0 || system.isNonlinear) addVariable(list, shape, A.column(k, e), A.values[e]);
    }
    if (!close(list)) return false;
  }
  for (let i = 0; i < order; i++) {
    for (let place = i * order; place <= i * order + i; place++) {
      if (shape.variableAt[place] === BORDER) addEntry(list, order, place, 1);
      close(list);
    }
  }
  list.exactCount = list.count;
  const cone = system.map.cone;
  for (let b = 0; b < cone.blockCount; b++) gatherScaling(system, shape, list, cone.blocks.at(b));
  return true;
}

/** Returns the multiply-adds of forming and factorising E. */
export function countConstraints(system: System, shape: Shape, list: Constraints): f64 {
  list.isCounting = true;
  if (!gather(system, shape, list)) return Infinity;
  const m = list.count as f64;
  const n = shape.order as f64;
  const paired = list.pairedEntries as f64;
  return (
    (m * m * m) / 6 +
    (USUAL_RANK * PAIR_COST * paired * paired) / 2 +
    (list.longCount as f64) * (3 * n * n * n + 4 * (list.entries as f64))
  );
}

export function layOutConstraints(list: Constraints): void {
  list.isCounting = false;
  list.starts = newInts(list.count + 1);
  list.row = newInts(list.entries);
  list.column = newInts(list.entries);
  list.value = newDoubles(list.entries);
  list.E = newDoubles(list.count, list.count);
  list.vector = newDoubles(list.count);
}

/** The value of constraint k, from the lower triangle of Y. */
export function evaluate(list: Constraints, k: i32, n: i32, Y: Doubles): f64 {
  let sum: f64 = 0;
  for (let e = list.starts[k]; e < list.starts[k + 1]; e++) sum += list.value[e] * Y[list.row[e] * n + list.column[e]];
  return sum;
}

/** Adds weight times the gradient of constraint k to the lower triangle of Y. */
export function addGradient(list: Constraints, k: i32, weight: f64, n: i32, Y: Doubles): void {
  for (let e = list.starts[k]; e < list.starts[k + 1]; e++) {
    Y[list.row[e] * n + list.column[e]] += (list.row[e] === list.column[e] ? weight : weight / 2) * list.value[e];
  }
}

function isLong(list: Constraints, k: i32): bool {
  return list.starts[k + 1] - list.starts[k] > LONGEST_PAIRED;
}

/** Eₖₗ += weight·⟨Rₖ, F·Rₗ·F⟩, for the short constraints. */
function addPairs(list: Constraints, weight: f64, n: i32, F: Doubles): void {
  const starts = list.starts;
  const row = list.row;
  const column = list.column;
  const value = list.value;
  for (let k = 0; k < list.count; k++) {
    const out = list.E.from(k * list.count);
    for (let own = starts[k]; own < starts[k + 1] && !isLong(list, k); own++) {
      const factor = (weight * value[own]) / 2;
      const Fa = F.from(row[own] * n);
      const Fb = F.from(column[own] * n);
      for (let l = 0; l <= k; l++) {
        const end = starts[l + 1];
        if (end - starts[l] > LONGEST_PAIRED) continue;
        for (let e = starts[l]; e < end; e++)
          out[l] += factor * value[e] * (Fa[row[e]] * Fb[column[e]] + Fa[column[e]] * Fb[row[e]]);
      }
    }
  }
}

/**
 * The reciprocals form a matrix of Cauchy's kind, so a few terms σ·ffᵀ give it to rounding. Then P⁻¹·Y = Σ σ·F·Y·F, with
 * F = Qᵀ·diag(f)·Q, and each term costs one product, whatever the number of constraints.
 */
function addShortConstraints(list: Constraints, operator: Kronecker, F: Doubles): bool {
  const n = operator.order;
  const terms = operator.scaled;
  const size = operator.r;
  const sigma = operator.l;
  for (let i = 0; i < n; i++) size[i] = sqrt(maxAbs(n, operator.reciprocals.from(i * n).ptr));
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) terms[i * n + j] = operator.reciprocals[i * n + j] / (size[i] * size[j]);
  if (!decompose(n, terms, sigma, operator.work)) return false;
  for (let k = 0; k < n; k++) {
    if (abs(sigma[k]) <= NEGLIGIBLE * sigma[n - 1]) continue;
    const f = terms.from(k * n);
    for (let i = 0; i < n; i++) f[i] *= size[i];
    compose(n, operator.Q, f, F, operator.product);
    addPairs(list, sigma[k], n, F);
  }
  return true;
}

/** `Y` is room for a matrix. */
export function factorConstraints(
  system: System,
  shape: Shape,
  operator: Kronecker,
  list: Constraints,
  Y: Doubles,
): bool {
  const n = shape.order;
  const m = list.count;
  const E = list.E;
  list.starts[0] = 0;
  gather(system, shape, list);
  clear(m * m, E);
  if (list.pairedEntries > 0 && !addShortConstraints(list, operator, Y)) return false;
  for (let k = 0; k < m; k++) {
    if (!isLong(list, k)) continue;
    clear(n * n, Y);
    addGradient(list, k, 1, n, Y);
    applyInverse(operator, Y);
    for (let l = 0; l < m; l++) E[max(k, l) * m + min(k, l)] = evaluate(list, l, n, Y);
  }
  for (let k = 0; k < m; k++) {
    E[k * m + k] =
      E[k * m + k] * (1 + DEPENDENCE_MARGIN * system.regularisation) + (k < list.exactCount ? LEAST_CURVATURE : 1);
  }
  return cholesky(m, E.ptr, m);
}
