// The Newton system as a list of entries, which may repeat. The unknowns are x, then extra ones, then y. A long row g of
// weight w would fill its square, so it has an unknown of its own: [K, √w·g; √w·gᵀ, −1]. The same walk over the data counts
// the entries, then records their places, and from then on gives their values.
import { clear, Doubles, Ints } from "../arrays";
import { Block, LiftedScaling } from "../cone/block";
import { addTermRow } from "../cone/schur-terms";
import { combineRows, Schur } from "../cone/schur-workspace";
import { equalityWeight, System } from "./system";

/** The square of a longer row, or of an outer product with more variables, is kept out of the matrix. */
const LONGEST_SQUARED = 16;

export enum Pass {
  Count,
  Record,
  Evaluate,
}

@unmanaged
export class Triplets {
  /** A double, since a count that is refused may pass 2³¹. */
  count: f64;
  pass: Pass;
  /** The unknowns. The first so many entries are the diagonal. */
  order: i32;
  /** During a walk, the next extra unknown and the next entry. */
  extra: i32;
  next: i32;
  rows: Ints;
  columns: Ints;
  values: Doubles;
  /** Whether the pivot of an unknown is negative. */
  isNegative: Ints;
  /** The diagonal of W, which is zero for a long equality. */
  weights: Doubles;
  schur: Schur;
  /** Room for one row of the matrix, and for the scaling of one block. */
  row: Doubles;
  lifted: LiftedScaling;
}

function add(list: Triplets, i: i32, j: i32, value: f64): void {
  if (list.pass === Pass.Evaluate) {
    if (i === j) list.values[i] += value;
    else list.values[list.next++] = value;
  } else if (i !== j && list.pass === Pass.Count) {
    list.count += 1;
  } else if (i !== j) {
    list.rows[list.next] = i;
    list.columns[list.next++] = j;
  }
}

function newUnknown(list: Triplets, isNegative: bool, diagonal: f64): i32 {
  const unknown = list.extra++;
  if (list.pass === Pass.Record) list.isNegative[unknown] = isNegative as i32;
  add(list, unknown, unknown, diagonal);
  return unknown;
}

/** Adds weight·ggᵀ for a sparse g, which has one more entry, `coupling`, for the unknown `partner` unless that is −1. */
// biome-ignore format: the further entry on one line
function addSquare(
  list: Triplets, count: i32, variable: Ints, value: Doubles, weight: f64,
  partner: i32 = -1, coupling: f64 = 0,
): void {
  if (count > LONGEST_SQUARED) {
    const unknown = newUnknown(list, true, -1);
    const root = sqrt(weight);
    for (let e = 0; e < count; e++) add(list, unknown, variable[e], root * value[e]);
    if (partner >= 0) add(list, unknown, partner, root * coupling);
    return;
  }
  for (let own = 0; own < count; own++) {
    const factor = weight * value[own];
    for (let e = 0; e <= own; e++) inline.always(add(list, variable[own], variable[e], factor * value[e]));
    if (partner >= 0) add(list, variable[own], partner, factor * coupling);
  }
  if (partner >= 0) add(list, partner, partner, weight * coupling * coupling);
}

function addRow(list: Triplets, row: i32, weight: f64, partner: i32 = -1, coupling: f64 = 0): void {
  const map = list.schur.map;
  const first = map.rowStarts[row];
  addSquare(
    list,
    map.rowStarts[row + 1] - first,
    map.variable.from(first),
    map.value.from(first),
    weight,
    partner,
    coupling,
  );
}

/** With one more unknown t, so that no square is negative. */
function addLifted(list: Triplets, block: Block, left: Doubles, right: Doubles): void {
  const lifted = list.lifted;
  const schur = list.schur;
  block.liftScaling(left, right, lifted);
  const t = newUnknown(list, false, lifted.pivot);
  for (let r = 0; r < block.scalars; r++)
    addRow(list, block.firstRow + r, 4 * lifted.rowWeight, t, lifted.coupling[r] / 2);
  addSquare(list, combineRows(schur, block, lifted.outer), schur.support, schur.combination, 4 * lifted.outerWeight);
}

/** The outer products of a block, and the squares of its scalars' rows. */
function addSquares(system: System, list: Triplets, block: Block): void {
  const left = system.left.from(block.offset);
  const right = system.right.from(block.offset);
  const schur = list.schur;
  for (let k = 0; k < block.outerProducts; k++) {
    const count = combineRows(schur, block, block.outerVector(k, right));
    // Every outer product has all the variables of the block, so the first decides.
    if (count > LONGEST_SQUARED && block.negativeWeights > 0) {
      addLifted(list, block, left, right);
      return;
    }
    addSquare(list, count, schur.support, schur.combination, 4 * block.outerWeight(k, left));
  }
  for (let row = block.firstRow, end = block.matrixRow; row < end; row++) addRow(list, row, system.rowWeights[row]);
}

function addTerms(system: System, list: Triplets, block: Block): void {
  const terms = system.map.terms;
  const row = list.row;
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    if (list.pass === Pass.Count) {
      list.count += (block.endTerm - t - 1) as f64;
      continue;
    }
    if (list.pass === Pass.Evaluate) {
      for (let other = t; other < block.endTerm; other++) row[terms.at(other).variable] = 0;
      addTermRow(
        list.schur,
        block,
        t,
        system.right.from(block.matrixOffset),
        system.left.from(block.matrixOffset),
        row,
      );
    }
    for (let other = t; other < block.endTerm; other++) {
      add(list, terms.at(t).variable, terms.at(other).variable, row[terms.at(other).variable]);
    }
  }
}

function addEqualities(system: System, list: Triplets): void {
  const A = system.A;
  const variable = list.schur.support;
  const value = list.schur.combination;
  for (let k = 0; k < system.p && list.pass === Pass.Evaluate; k++)
    list.weights[k] = equalityWeight(system, k, list.values, 1);
  for (let k = 0; k < system.p; k++) {
    const unknown = newUnknown(list, true, 0);
    let count = 0;
    for (let e = A.first(k), end = A.end(k); e < end; e++) {
      if (A.values[e] === 0 && !system.isNonlinear) continue;
      variable[count] = A.column(k, e);
      value[count++] = A.values[e];
      add(list, unknown, A.column(k, e), A.values[e]);
    }
    if (count > LONGEST_SQUARED) list.weights[k] = 0;
    else addSquare(list, count, variable, value, list.weights[k]);
  }
}

/** Only the last pass needs a scaling: the others read it, and ignore what they find. */
export function walk(system: System, list: Triplets, pass: Pass): void {
  const H = system.H;
  const cone = system.map.cone;
  list.pass = pass;
  list.extra = system.n;
  list.next = list.order;
  if (pass === Pass.Count) list.count = 0;
  if (pass === Pass.Evaluate) clear(list.order, list.values);
  for (let i = 0; i < list.order && pass === Pass.Record; i++) {
    list.rows[i] = list.columns[i] = i;
    list.isNegative[i] = 0;
  }
  for (let i = 0; i < H.count; i++) {
    for (let e = H.first(i), end = H.endOfLower(i); e < end; e++) {
      if (H.values[e] !== 0 || system.isNonlinear) add(list, i, H.column(i, e), H.values[e]);
    }
  }
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    addSquares(system, list, block);
    addTerms(system, list, block);
  }
  addEqualities(system, list);
  if (pass !== Pass.Count) return;
  list.order = list.extra;
  list.count += list.order as f64;
}
