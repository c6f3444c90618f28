// The Schur complement B = [⟨Gᵢ, M·Gⱼ·S⁻¹⟩]. Each term meets itself and the terms after it, and adds to its own row of B
// alone, in whichever triangle that falls. Adding Bᵀ at the end completes the matrix, so a diagonal entry is added halved.
import { clear, copy, Doubles, Ints } from "../arrays";
import { newDoubles, newInts, newRecord } from "../layout";
import { axpy, gemm } from "../linalg";
import { Block } from "./cone";
import { gatherCells, innerProduct, LinearMap, Term } from "./linear-map";
import { addTranspose } from "./products";
import { ENTRY_PAIRS, WHOLE_PRODUCT } from "./schur-plan";

@unmanaged
export class Schur {
  map: LinearMap;
  /** The factors of M·Gⱼ·S⁻¹ = UᵀV. */
  U: Doubles;
  V: Doubles;
  /** For each row of the block, its row in the factors, or −1. */
  slot: Ints;
  /** One scalar constraint's coefficients, dense. */
  denseRow: Doubles;
}

export function layOutSchur(map: LinearMap): Schur {
  const schur = newRecord<Schur>();
  const order = map.cone.maxOrder;
  schur.map = map;
  schur.U = newDoubles(order, order);
  schur.V = newDoubles(order, order);
  schur.slot = newInts(order);
  schur.denseRow = newDoubles(map.variables);
  return schur;
}

/** Gives `row` the next rows of the factors, unless it has some, and returns the new rank. */
function claimRows(schur: Schur, n: i32, row: i32, rank: i32, usesCover: bool, M: Doubles, inverse: Doubles): i32 {
  if (schur.slot[row] >= 0) return rank;
  schur.slot[row] = rank;
  copy(n, M.from(row * n), schur.U.from(rank * n));
  clear(n, schur.V.from(rank * n));
  if (!usesCover) return rank + 1;
  clear(n, schur.U.from((rank + 1) * n));
  copy(n, inverse.from(row * n), schur.V.from((rank + 1) * n));
  return rank + 2;
}

/** Builds U and V by a row operation per entry, and returns their number of rows. */
function sparseFactors(schur: Schur, term: Term, n: i32, M: Doubles, inverse: Doubles): i32 {
  const map = schur.map;
  const slot = schur.slot;
  const usesCover = term.usesCover !== 0;
  let rank = 0;
  for (let e = term.first; e < term.end; e++) {
    const i = map.row[e];
    const j = map.column[e];
    rank = claimRows(schur, n, i, rank, usesCover, M, inverse);
    axpy(n, map.value[e], inverse.from(j * n).ptr, schur.V.from(slot[i] * n).ptr);
    if (usesCover) {
      axpy(n, map.value[e], M.from(j * n).ptr, schur.U.from((slot[i] + 1) * n).ptr);
    } else {
      rank = claimRows(schur, n, j, rank, false, M, inverse);
      axpy(n, map.value[e], inverse.from(i * n).ptr, schur.V.from(slot[j] * n).ptr);
    }
  }
  for (let e = term.first; e < term.end; e++) {
    slot[map.row[e]] = -1;
    slot[map.column[e]] = -1;
  }
  return rank;
}

/** V ← Gⱼ·S⁻¹ by a dense product. Its partner U is M itself. */
function denseFactor(schur: Schur, term: Term, n: i32, inverse: Doubles): void {
  const map = schur.map;
  const G = schur.U;
  clear(n * n, G);
  for (let e = term.first; e < term.end; e++) {
    G[map.row[e] * n + map.column[e]] = map.value[e];
    G[map.column[e] * n + map.row[e]] += map.value[e];
  }
  gemm(false, false, n, n, n, 1, G.ptr, n, inverse.ptr, n, 0, schur.V.ptr, n);
}

/** The map's `cellValues` ← UᵀV + VᵀU */
function fillCells(schur: Schur, block: Block, term: Term, M: Doubles, inverse: Doubles): void {
  const n = block.order;
  const isDense = term.usesCover === 0 && 6 * (term.end - term.first) > n * n;
  if (isDense) denseFactor(schur, term, n, inverse);
  const rank = isDense ? n : sparseFactors(schur, term, n, M, inverse);
  const U = isDense ? M : schur.U;
  const V = schur.V;
  const cells = schur.map.cells;
  const cellValues = schur.map.cellValues.from(-block.firstCell);
  if (term.formula === WHOLE_PRODUCT) {
    const W = schur.map.cone.scratch;
    gemm(true, false, n, n, rank, 1, U.ptr, n, V.ptr, n, 0, W.ptr, n);
    gatherCells(schur.map, block, W);
    return;
  }
  for (let k = block.firstCell; k < block.endCell; k++) {
    const i = cells.at(k).row;
    const j = cells.at(k).column;
    let sum: f64 = 0;
    for (let at = 0; at < rank * n; at += n) sum += U[at + i] * V[at + j] + U[at + j] * V[at + i];
    cellValues[k] = sum;
  }
}

function addEntryPairs(map: LinearMap, block: Block, term: Term, M: Doubles, inverse: Doubles, out: Doubles): void {
  const n = block.order;
  const value = map.value;
  const variable = map.variable;
  const row = map.row;
  const column = map.column;
  const end = map.rowStarts[block.firstRow + 1];
  for (let own = term.first; own < term.end; own++) {
    const weight = value[own];
    const Ma = M.from(row[own] * n);
    const Mb = M.from(column[own] * n);
    const Sa = inverse.from(row[own] * n);
    const Sb = inverse.from(column[own] * n);
    for (let e = term.first; e < end; e++) {
      const i = row[e];
      const j = column[e];
      out[variable[e]] += weight * value[e] * (Ma[i] * Sb[j] + Ma[j] * Sb[i] + (Mb[i] * Sa[j] + Mb[j] * Sa[i]));
    }
  }
}

function addMatrixBlock(schur: Schur, block: Block, M: Doubles, inverse: Doubles, B: Doubles): void {
  const map = schur.map;
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    const out = B.from(term.variable * map.variables);
    const diagonal = out[term.variable];
    out[term.variable] = 0;
    if (term.formula === ENTRY_PAIRS) {
      addEntryPairs(map, block, term, M, inverse, out);
    } else {
      fillCells(schur, block, term, M, inverse);
      for (let other = t; other < block.endTerm; other++) {
        out[map.terms.at(other).variable] += innerProduct(map, block, map.terms.at(other));
      }
    }
    out[term.variable] = diagonal + out[term.variable] / 2;
  }
}

/** Adds ratio·ggᵀ, where g holds the coefficients of the scalar constraint in `row`. */
function addScalarRow(schur: Schur, row: i32, ratio: f64, B: Doubles): void {
  const map = schur.map;
  const value = map.value;
  const variable = map.variable;
  const first = map.rowStarts[row];
  const end = map.rowStarts[row + 1];
  const isDense = end - first > 8 && 3 * (end - first) > map.variables;
  if (isDense) {
    clear(map.variables, schur.denseRow);
    for (let e = first; e < end; e++) schur.denseRow[variable[e]] = value[e];
  }
  for (let own = first; own < end; own++) {
    const out = B.from(variable[own] * map.variables);
    const weight = 4 * ratio * value[own];
    out[variable[own]] += 0.5 * weight * value[own];
    if (isDense) axpy(variable[own], weight, schur.denseRow.ptr, out.ptr);
    else for (let e = first; e < own; e++) out[variable[e]] += weight * value[e];
  }
}

/** B ← [⟨Gᵢ, M·Gⱼ·S⁻¹⟩], in both triangles. `inverse` is S⁻¹, and `planSchur` has seen the map. */
export function buildSchur(schur: Schur, M: Doubles, inverse: Doubles, B: Doubles): void {
  const cone = schur.map.cone;
  const n = schur.map.variables;
  clear(n * n, B);
  for (let i = 0; i < cone.maxOrder; i++) schur.slot[i] = -1;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const start = block.offset;
    if (block.isMatrix) addMatrixBlock(schur, block, M.from(start), inverse.from(start), B);
    else
      for (let i = 0; i < block.order; i++)
        addScalarRow(schur, block.firstRow + i, M[start + i] * inverse[start + i], B);
  }
  addTranspose(n, 1, B);
}

/** out ← what the diagonal of B would be if M and S⁻¹ were diagonal. Nothing cancels in it, so it sizes B's rounding. */
export function schurMagnitudes(map: LinearMap, M: Doubles, inverse: Doubles, out: Doubles): void {
  clear(map.variables, out);
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    if (!block.isMatrix) continue;
    for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.firstRow + 1]; e < end; e++) {
      const i = block.diagonal(map.row[e]);
      const j = block.diagonal(map.column[e]);
      out[map.variable[e]] += map.value[e] * map.value[e] * (M[i] * inverse[j] + M[j] * inverse[i]);
    }
  }
}
