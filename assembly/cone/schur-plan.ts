// Chooses, for each term Gⱼ, the cheapest way to its row of [⟨Gᵢ, M·Gⱼ·S⁻¹⟩]. The three formulas are those of Fujisawa,
// Kojima and Nakata (1997). The first two start from thin factors, M·Gⱼ·S⁻¹ = UᵀV:
// - by support, U and V have a row for each row in which Gⱼ is not zero;
// - by cover, Gⱼ = L + Lᵀ with few nonzero rows in L, and they have two for each of those. A Lyapunov term AᵀE + EA
//   touches every row, but two rows cover it.
import { Ints } from "../arrays";
import { Block } from "./block";
import { LinearMap, Term } from "./linear-map";

/** Form all of UᵀV. */
export const WHOLE_PRODUCT = 0;
/** Form UᵀV only in the block's cells. */
export const CELLS_OF_PRODUCT = 1;
/** Sum over pairs of entries, with no factors. */
export const ENTRY_PAIRS = 2;

// Measured costs, in multiply-adds of the dense product.
const PAIR_COST: f64 = 14;
const GATHER_COST: f64 = 4;
const ROW_OPERATION_COST: f64 = 2;
const CALL_COST: f64 = 40;

/** Counts the term's entries in each row, both triangles together, and returns the number of rows that have any. */
function countByRow(map: LinearMap, term: Term, counts: Ints): i32 {
  let support = 0;
  for (let e = term.first; e < term.end; e++) {
    if (counts[map.row[e]] === 0) support++;
    counts[map.row[e]] += 1;
    if (counts[map.column[e]] === 0) support++;
    counts[map.column[e]] += 1;
  }
  return support;
}

/** Moves each entry to the fuller of its two rows, and returns the number of rows that then hold any. Clears `counts`. */
function gatherIntoCover(map: LinearMap, term: Term, counts: Ints): i32 {
  for (let e = term.first; e < term.end; e++) {
    const row = map.row[e];
    if (counts[map.column[e]] <= counts[row]) continue;
    map.row[e] = map.column[e];
    map.column[e] = row;
  }
  let cover = 0;
  for (let e = term.first; e < term.end; e++) {
    if (counts[map.row[e]] > 0) cover++;
    counts[map.row[e]] = 0;
  }
  for (let e = term.first; e < term.end; e++) counts[map.column[e]] = 0;
  return cover;
}

function planTerm(map: LinearMap, block: Block, term: Term, counts: Ints): void {
  const support = countByRow(map, term, counts);
  const cover = gatherIntoCover(map, term, counts);
  term.usesCover = (2 * cover < support) as i32;

  const n = block.order as f64;
  const rank = min(2 * cover, support) as f64;
  const entries = (term.end - term.first) as f64;
  const remaining = (map.rowStarts[block.endRow] - term.first) as f64;
  const cells = (block.endCell - block.firstCell) as f64;
  const factors = min(2 * entries * (ROW_OPERATION_COST * n + CALL_COST), rank * n * n + 4 * CALL_COST);
  const common = factors + rank * (ROW_OPERATION_COST * n + CALL_COST) + GATHER_COST * remaining;
  const whole = common + (rank + 1) * n * n + 2 * GATHER_COST * cells + 4 * CALL_COST;
  const partial = common + (2 * rank + 2) * GATHER_COST * cells;
  const pairs = PAIR_COST * entries * remaining;
  map.schurOperations += min(pairs, min(whole, partial));
  term.formula = pairs <= min(whole, partial) ? ENTRY_PAIRS : partial < whole ? CELLS_OF_PRODUCT : WHOLE_PRODUCT;
}

export function planSchur(map: LinearMap): void {
  map.schurOperations = 0;
  const counts = changetype<Ints>(map.cone.scratch);
  for (let i = 0; i < map.cone.maxOrder; i++) counts[i] = 0;
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    for (let t = block.firstTerm; t < block.endTerm; t++) planTerm(map, block, map.terms.at(t), counts);
  }
}
