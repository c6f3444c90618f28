// The map x ↦ Σ xᵢGᵢ and its adjoint, for sparse Gᵢ.
import { Doubles, Ints, Records } from "../arrays";
import { newDoubles, newInts, newRecord, newRecords } from "../layout";
import { dot, transpose } from "../linalg";
import { Block, Cone } from "./cone";
import { multiplyMatrices } from "./products";

/** The part of one Gᵢ in one matrix block: a run of entries. */
@unmanaged
export class Term {
  variable: i32;
  first: i32;
  end: i32;
  /** How the Schur complement treats it: see schur-plan.ts. */
  formula: i32;
  usesCover: i32;
}

/** A place in a matrix block's lower triangle where some Gᵢ is not zero. */
@unmanaged
export class Cell {
  row: i32;
  column: i32;
}

/**
 * Entry e stands for value[e]·(E + Eᵀ) in the matrix of variable[e], where E has a single 1 at (row[e], column[e]) of
 * its block. So a value on the diagonal is stored halved, and no loop needs a special case for it.
 */
@unmanaged
export class LinearMap {
  cone: Cone;
  variables: i32;
  entryCount: i32;
  value: Doubles;
  variable: Ints;
  row: Ints;
  column: Ints;
  /** Its cell, counted within its block. */
  cell: Ints;
  /** Where the entries of a scalar constraint start, by its row; and those of a matrix block, by its first row. */
  rowStarts: Ints;
  /** In each matrix block, roughly from the densest to the sparsest. */
  terms: Records<Term>;
  cells: Records<Cell>;
}

export function layOutLinearMap(cone: Cone, variables: i32, entries: i32): LinearMap {
  const map = newRecord<LinearMap>();
  map.cone = cone;
  map.variables = variables;
  map.value = newDoubles(entries);
  map.variable = newInts(entries);
  map.row = newInts(entries);
  map.column = newInts(entries);
  map.cell = newInts(entries);
  map.rowStarts = newInts(cone.rows + 2);
  map.terms = newRecords<Term>(min(entries as f64, (variables as f64) * (cone.blockCount as f64)) as i32);
  map.cells = newRecords<Cell>(min(entries, cone.length));
  return map;
}

/** X += weight·Σ xᵢGᵢ */
export function addCombination(map: LinearMap, weight: f64, x: Doubles, X: Doubles): void {
  const value = map.value;
  const variable = map.variable;
  const row = map.row;
  const column = map.column;
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const n = block.order;
    const part = X.from(block.offset);
    const first = map.rowStarts[block.firstRow];
    const end = map.rowStarts[block.firstRow + n];
    if (block.isMatrix) {
      for (let e = first; e < end; e++) {
        const amount = weight * value[e] * x[variable[e]];
        part[row[e] * n + column[e]] += amount;
        part[column[e] * n + row[e]] += amount;
      }
    } else {
      for (let e = first; e < end; e++) part[row[e]] += 2 * weight * value[e] * x[variable[e]];
    }
  }
}

function addBlockAdjoint(map: LinearMap, block: Block, weight: f64, X: Doubles, out: Doubles): void {
  const value = map.value;
  const row = map.row;
  const column = map.column;
  const n = block.order;
  if (!block.isMatrix) {
    const end = map.rowStarts[block.firstRow + n];
    for (let e = map.rowStarts[block.firstRow]; e < end; e++) out[map.variable[e]] += 2 * weight * value[e] * X[row[e]];
    return;
  }
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    let sum: f64 = 0;
    for (let e = term.first; e < term.end; e++) {
      sum += value[e] * (X[row[e] * n + column[e]] + X[column[e] * n + row[e]]);
    }
    out[term.variable] += weight * sum;
  }
}

/** outᵢ += weight·⟨Gᵢ, X⟩ */
export function addAdjoint(map: LinearMap, weight: f64, X: Doubles, out: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    addBlockAdjoint(map, block, weight, X.from(block.offset), out);
  }
}

/** Fills the cells of C, and their mirror images, with those of A·B. Other entries are left as they happen to be. */
function multiplyOnCells(map: LinearMap, block: Block, A: Doubles, B: Doubles, C: Doubles): void {
  const n = block.order;
  // Two inner products per cell, at a third of the dense product's rate.
  if (6 * (block.endCell - block.firstCell) > n * n) {
    multiplyMatrices(n, A, B, 0, C);
    return;
  }
  const columns = map.cone.scratch;
  transpose(n, n, B.ptr, n, columns.ptr, n);
  for (let k = block.firstCell; k < block.endCell; k++) {
    const i = map.cells.at(k).row;
    const j = map.cells.at(k).column;
    C[i * n + j] = dot(n, A.from(i * n).ptr, columns.from(j * n).ptr);
    if (i !== j) C[j * n + i] = dot(n, A.from(j * n).ptr, columns.from(i * n).ptr);
  }
}

/** outᵢ += ⟨Gᵢ, A·B⟩. `work` is a flat array. */
export function addAdjointOfProduct(map: LinearMap, A: Doubles, B: Doubles, work: Doubles, out: Doubles): void {
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const start = block.offset;
    if (block.isMatrix) multiplyOnCells(map, block, A.from(start), B.from(start), work.from(start));
    else for (let i = start; i < start + block.order; i++) work[i] = A[i] * B[i];
  }
  addAdjoint(map, 1, work, out);
}
