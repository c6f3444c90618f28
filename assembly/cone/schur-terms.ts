// The part of one block's matrix in the Schur complement [⟨Gᵢ, M·Gⱼ·S⁻¹⟩], row by row, by the formulas of schur-plan.ts.
import { clear, copy, Doubles } from "../arrays";
import { axpy, gemm, gemv } from "../linalg";
import { Block } from "./block";
import { gatherCells, innerProduct, LinearMap, Term } from "./linear-map";
import { ENTRY_PAIRS, WHOLE_PRODUCT } from "./schur-plan";
import { Schur } from "./schur-workspace";

/** From this order on, a dense term is tested for rank one, as the coefficient of vᵀXv has. */
const SMALLEST_OUTER_PRODUCT = 8;
const ROUNDING: f64 = 8 * f64.EPSILON;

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

/** The row p with G = gₚgₚᵀ/Gₚₚ to rounding, or −1 if G has a higher rank. */
function generatingRow(n: i32, G: Doubles): i32 {
  let p = 0;
  for (let i = 1; i < n; i++) if (abs(G[i * (n + 1)]) > abs(G[p * (n + 1)])) p = i;
  const g = G.from(p * n);
  for (let i = 0; i < n; i++) {
    const row = G.from(i * n);
    const factor = g[i] / g[p];
    for (let j = 0; j <= i; j++) if (!(abs(row[j] - factor * g[j]) <= ROUNDING * abs(row[j]))) return -1;
  }
  return p;
}

/** Builds the factors of a dense Gⱼ, and returns their number of rows. With n rows, V is Gⱼ·S⁻¹, and M stands for U. */
function denseFactors(schur: Schur, term: Term, n: i32, M: Doubles, inverse: Doubles): i32 {
  const map = schur.map;
  const G = schur.U;
  clear(n * n, G);
  for (let e = term.first; e < term.end; e++) {
    G[map.row[e] * n + map.column[e]] = map.value[e];
    G[map.column[e] * n + map.row[e]] += map.value[e];
  }
  const p = n < SMALLEST_OUTER_PRODUCT ? -1 : generatingRow(n, G);
  if (p < 0) {
    gemm(false, false, n, n, n, 1, G.ptr, n, inverse.ptr, n, 0, schur.V.ptr, n);
    return n;
  }
  const g = schur.V.from(n);
  copy(n, G.from(p * n), g);
  gemv(false, n, n, 1 / g[p], inverse.ptr, n, g.ptr, 0, schur.V.ptr);
  gemv(false, n, n, 1, M.ptr, n, g.ptr, 0, schur.U.ptr);
  return 1;
}

/** The map's `cellValues` ← UᵀV + VᵀU */
function fillCells(schur: Schur, block: Block, term: Term, M: Doubles, inverse: Doubles): void {
  const n = block.order;
  const isDense = term.usesCover === 0 && 6 * (term.end - term.first) > n * n;
  const rank = isDense ? denseFactors(schur, term, n, M, inverse) : sparseFactors(schur, term, n, M, inverse);
  const U = isDense && rank === n ? M : schur.U;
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
  const end = map.rowStarts[block.endRow];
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

/** Adds to out[i] the entry of term t and variable i, for that term itself and for those after it. */
export function addTermRow(schur: Schur, block: Block, t: i32, M: Doubles, inverse: Doubles, out: Doubles): void {
  const map = schur.map;
  const term = map.terms.at(t);
  if (t === block.firstTerm) for (let i = 0; i < block.order; i++) schur.slot[i] = -1;
  if (term.formula === ENTRY_PAIRS) {
    addEntryPairs(map, block, term, M, inverse, out);
    return;
  }
  fillCells(schur, block, term, M, inverse);
  for (let other = t; other < block.endTerm; other++) {
    out[map.terms.at(other).variable] += innerProduct(map, block, map.terms.at(other));
  }
}
