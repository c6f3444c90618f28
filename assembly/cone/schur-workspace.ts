// The room in which the Schur complement is formed, densely or as a list of entries.
import { Doubles, Ints } from "../arrays";
import { newDoubles, newInts, newRecord } from "../layout";
import { Block } from "./block";
import { LinearMap } from "./linear-map";

/** So many dense rows are added in one product, if there are at least as many variables. */
export const BATCH = 32;

@unmanaged
export class Schur {
  map: LinearMap;
  /** The factors of M·Gⱼ·S⁻¹ = UᵀV. */
  U: Doubles;
  V: Doubles;
  /** For each row of the block, its row in the factors, or −1. */
  slot: Ints;
  /** What `combineRows` gives, and each variable's place in it. */
  support: Ints;
  combination: Doubles;
  place: Ints;
  /** Dense rows that wait to be added. */
  batch: Doubles;
}

/** Without `isDense`, it cannot serve `buildSchur`. */
export function layOutSchur(map: LinearMap, isDense: bool = true): Schur {
  const schur = newRecord<Schur>();
  const order = map.cone.maxOrder;
  const n = map.variables;
  schur.map = map;
  schur.U = newDoubles(order, order);
  schur.V = newDoubles(order, order);
  schur.slot = newInts(order);
  schur.support = newInts(n);
  schur.combination = newDoubles(n);
  schur.place = newInts(n);
  schur.batch = newDoubles(isDense ? (n < BATCH ? 1 : BATCH) : 0, n);
  return schur;
}

/** [⟨Gᵢ, u⟩] for a point u of the block, halved as in the map. Returns the number of its variables. */
export function combineRows(schur: Schur, block: Block, u: Doubles): i32 {
  const map = schur.map;
  const firstOfMatrix = map.rowStarts[block.matrixRow];
  let count = 0;
  for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.endRow]; e < end; e++) {
    const variable = map.variable[e];
    // A place that is left from before does not point back to its variable.
    let k = schur.place[variable];
    if ((k as u32) >= (count as u32) || schur.support[k] !== variable) {
      schur.place[variable] = k = count++;
      schur.support[k] = variable;
      schur.combination[k] = 0;
    }
    const place = e < firstOfMatrix ? map.row[e] : block.scalars + map.row[e] * block.order + map.column[e];
    schur.combination[k] += u[place] * map.value[e];
  }
  return count;
}
