// The map x ↦ Σ xᵢGᵢ and its adjoint, for sparse Gᵢ.
import { clear, Doubles, Ints, Records } from "../arrays";
import { newDoubles, newInts, newRecord, newRecords } from "../layout";
import { axpy, dot } from "../linalg";
import { Block } from "./block";
import { Cone } from "./cone";

/** The part of one Gᵢ in the matrix of one block: a run of entries. */
@unmanaged
export class Term {
  variable: i32;
  first: i32;
  end: i32;
  /** How the Schur complement treats it: see schur-plan.ts. */
  formula: i32;
  usesCover: i32;
}

/** A place in the lower triangle of a block's matrix where some Gᵢ is not zero. */
@unmanaged
export class Cell {
  row: i32;
  column: i32;
}

/**
 * Entry e stands for value[e]·(E + Eᵀ) in the matrix of variable[e], where E has a single 1 at (row[e], column[e]) of
 * its block's matrix. So a value on the diagonal is stored halved, and no loop needs a special case for it. A scalar
 * counts as a diagonal entry, whose row is its place in the block.
 */
@unmanaged
export class LinearMap {
  /** The multiply-adds of the matrix blocks' Schur complement, as planned. */
  schurOperations: f64;
  cone: Cone;
  variables: i32;
  value: Doubles;
  variable: Ints;
  row: Ints;
  column: Ints;
  /** Its cell, counted within its block. */
  cell: Ints;
  /** Its place among the host's entries, or the null pointer in a map whose values stay, and which keeps no zeros. */
  source: Ints;
  /** Where the entries of a scalar start, by its row; and those of a matrix, by its first row. */
  rowStarts: Ints;
  /** In each matrix block, roughly from the densest to the sparsest. */
  terms: Records<Term>;
  cells: Records<Cell>;
  /** A number for each cell of one block, free between calls. */
  cellValues: Doubles;
}

export function layOutLinearMap(cone: Cone, variables: i32, entries: i32, isRenewable: bool = false): LinearMap {
  const map = newRecord<LinearMap>();
  map.cone = cone;
  map.variables = variables;
  map.value = newDoubles(entries);
  map.variable = newInts(entries);
  map.row = newInts(entries);
  map.column = newInts(entries);
  map.cell = newInts(entries);
  map.source = isRenewable ? newInts(entries) : changetype<Ints>(0);
  map.rowStarts = newInts(cone.rows + 2);
  map.terms = newRecords<Term>(min(entries as f64, (variables as f64) * (cone.blockCount as f64)) as i32);
  map.cells = newRecords<Cell>(min(entries, cone.length));
  map.cellValues = newDoubles(cone.maxOrder, cone.maxOrder / 2 + 1);
  return map;
}

/** Two inner products for each of so many places, at a third of the dense product's rate, cost less than that product. */
export function areFew(places: i32, n: i32): bool {
  return 6 * places <= n * n;
}

/** Whether a term has an entry in every cell, so that its values line up with the cells'. */
function fillsCells(block: Block, term: Term): bool {
  return term.end - term.first === block.endCell - block.firstCell;
}

function addMatrixCombination(map: LinearMap, block: Block, weight: f64, x: Doubles, X: Doubles): void {
  const value = map.value;
  const cell = map.cell;
  const sums = map.cellValues;
  const count = block.endCell - block.firstCell;
  clear(count, sums);
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    const factor = weight * x[term.variable];
    if (fillsCells(block, term)) axpy(count, factor, value.from(term.first).ptr, sums.ptr);
    else for (let e = term.first, end = term.end; e < end; e++) sums[cell[e]] += factor * value[e];
  }
  const n = block.order;
  for (let k = 0; k < count; k++) {
    const at = map.cells.at(block.firstCell + k);
    X[at.row * n + at.column] += sums[k];
    X[at.column * n + at.row] += sums[k];
  }
}

/** X += weight·Σ xᵢGᵢ */
export function addCombination(map: LinearMap, weight: f64, x: Doubles, X: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const part = X.from(block.offset);
    for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.matrixRow]; e < end; e++) {
      part[map.row[e]] += 2 * weight * map.value[e] * x[map.variable[e]];
    }
    if (block.hasTerms) addMatrixCombination(map, block, weight, x, part.from(block.scalars));
  }
}

/** cellValues ← X + Xᵀ in the block's cells. */
export function gatherCells(map: LinearMap, block: Block, X: Doubles): void {
  const n = block.order;
  const cells = map.cells;
  const cellValues = map.cellValues.from(-block.firstCell);
  for (let k = block.firstCell, end = block.endCell; k < end; k++) {
    const cell = cells.at(k);
    cellValues[k] = X[cell.row * n + cell.column] + X[cell.column * n + cell.row];
  }
}

/** ⟨Gᵢ, X⟩, where `cellValues` holds X + Xᵀ. */
export function innerProduct(map: LinearMap, block: Block, term: Term): f64 {
  const value = map.value;
  const cell = map.cell;
  const cellValues = map.cellValues;
  const end = term.end;
  let e = term.first;
  if (fillsCells(block, term)) return dot(end - e, value.from(e).ptr, cellValues.ptr);
  let even: f64 = 0;
  let odd: f64 = 0;
  for (; e + 1 < end; e += 2) {
    even += value[e] * cellValues[cell[e]];
    odd += value[e + 1] * cellValues[cell[e + 1]];
  }
  return even + odd + (e < end ? value[e] * cellValues[cell[e]] : 0);
}

/** outᵢ += weight·⟨Gᵢ, X⟩, over the scalars of a block. */
export function addScalarAdjoint(map: LinearMap, block: Block, weight: f64, X: Doubles, out: Doubles): void {
  for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.matrixRow]; e < end; e++) {
    out[map.variable[e]] += 2 * weight * map.value[e] * X[map.row[e]];
  }
}

/** The same over its matrix. */
export function addMatrixAdjoint(map: LinearMap, block: Block, weight: f64, X: Doubles, out: Doubles): void {
  gatherCells(map, block, X);
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    out[term.variable] += weight * innerProduct(map, block, term);
  }
}

/** outᵢ += weight·⟨Gᵢ, X⟩ */
export function addAdjoint(map: LinearMap, weight: f64, X: Doubles, out: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    addScalarAdjoint(map, block, weight, X.from(block.offset), out);
    if (block.hasTerms) addMatrixAdjoint(map, block, weight, X.from(block.matrixOffset), out);
  }
}
