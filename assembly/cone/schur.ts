// The Schur complement B = [⟨Gᵢ, left·Gⱼ·right⟩] of a scaling, as a dense matrix. Each pair of variables adds to one of
// its two entries, whichever is at hand. Adding Bᵀ at the end completes the matrix, so a diagonal entry is added halved.
import { clear, Doubles, Ints } from "../arrays";
import { newDoubles, newInts, newRecord } from "../layout";
import { axpy, syrk } from "../linalg";
import { Block, Kind } from "./cone";
import { LinearMap } from "./linear-map";
import { addTranspose } from "./products";
import { addTermRow } from "./schur-terms";

/** So many dense rows are added in one product, if there are at least as many variables. */
const BATCH = 32;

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

/** Σ weightᵣ·(row r) of a block that is no matrix, halved as in the map. Returns the number of its variables. */
export function combineRows(schur: Schur, block: Block, weights: Doubles): i32 {
  const map = schur.map;
  let count = 0;
  for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.firstRow + block.order]; e < end; e++) {
    const variable = map.variable[e];
    // A place that is left from before does not point back to its variable.
    let k = schur.place[variable];
    if ((k as u32) >= (count as u32) || schur.support[k] !== variable) {
      schur.place[variable] = k = count++;
      schur.support[k] = variable;
      schur.combination[k] = 0;
    }
    schur.combination[k] += weights[map.row[e]] * map.value[e];
  }
  return count;
}

/** The weight of the square of a row of the map. A second-order cone has −ηJ, and 2η for the rows combined by w. */
export function rowWeight(block: Block, r: i32, right: Doubles, left: Doubles): f64 {
  const at = block.offset + r;
  return 4 * left[at] * (block.kind === Kind.Nonnegative ? right[at] : r === 0 ? -1 : 1);
}

function isDenseRow(count: i32, n: i32): bool {
  return count > 8 && 3 * count > n;
}

function scatter(count: i32, variable: Ints, value: Doubles, weight: f64, n: i32, out: Doubles): void {
  clear(n, out);
  for (let e = 0; e < count; e++) out[variable[e]] = weight * value[e];
}

/** Adds weight·ggᵀ, for the sparse vector g. */
function addSquare(schur: Schur, count: i32, variable: Ints, value: Doubles, weight: f64, B: Doubles): void {
  const n = schur.map.variables;
  const isDense = isDenseRow(count, n);
  if (isDense) scatter(count, variable, value, 1, n, schur.batch);
  for (let own = 0; own < count; own++) {
    const out = B.from(variable[own] * n);
    const factor = weight * value[own];
    out[variable[own]] += 0.5 * factor * value[own];
    if (isDense) axpy(variable[own], factor, schur.batch.ptr, out.ptr);
    else for (let e = 0; e < own; e++) out[variable[e]] += factor * value[e];
  }
}

function isBatched(count: i32, n: i32, weight: f64): bool {
  return n >= BATCH && weight > 0 && isDenseRow(count, n);
}

/** B ← the squares of the dense rows. */
function startWithDenseRows(schur: Schur, right: Doubles, left: Doubles, B: Doubles): void {
  const map = schur.map;
  const n = map.variables;
  let rows = 0;
  clear(n * n, B);
  for (let b = 0; b < map.cone.blockCount && n >= BATCH; b++) {
    const block = map.cone.blocks.at(b);
    for (let r = 0; r < block.order && !block.isMatrix; r++) {
      const first = map.rowStarts[block.firstRow + r];
      const count = map.rowStarts[block.firstRow + r + 1] - first;
      const weight = rowWeight(block, r, right, left);
      if (!isBatched(count, n, weight)) continue;
      scatter(
        count,
        map.variable.from(first),
        map.value.from(first),
        sqrt(weight),
        n,
        schur.batch.from((rows % BATCH) * n),
      );
      if (++rows % BATCH === 0) syrk(true, n, BATCH, 1, schur.batch.ptr, n, 1, B.ptr, n);
    }
  }
  if (rows === 0) return;
  syrk(true, n, rows % BATCH, 1, schur.batch.ptr, n, 1, B.ptr, n);
  for (let i = 0; i < n; i++) {
    B[i * n + i] /= 2;
    clear(n - i - 1, B.from(i * n + i + 1));
  }
}

function addRows(schur: Schur, block: Block, right: Doubles, left: Doubles, B: Doubles): void {
  const map = schur.map;
  for (let r = 0; r < block.order; r++) {
    const first = map.rowStarts[block.firstRow + r];
    const count = map.rowStarts[block.firstRow + r + 1] - first;
    const weight = rowWeight(block, r, right, left);
    if (!isBatched(count, map.variables, weight))
      addSquare(schur, count, map.variable.from(first), map.value.from(first), weight, B);
  }
  if (block.kind !== Kind.SecondOrder) return;
  const count = combineRows(schur, block, right.from(block.offset));
  addSquare(schur, count, schur.support, schur.combination, 8 * left[block.offset], B);
}

function addTerms(schur: Schur, block: Block, right: Doubles, left: Doubles, B: Doubles): void {
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const variable = schur.map.terms.at(t).variable;
    const out = B.from(variable * schur.map.variables);
    const diagonal = out[variable];
    out[variable] = 0;
    addTermRow(schur, block, t, right.from(block.offset), left.from(block.offset), out);
    out[variable] = diagonal + out[variable] / 2;
  }
}

/** B ← the Schur complement, in both triangles. For the HKM direction pass M and S⁻¹. `planSchur` has seen the map. */
export function buildSchur(schur: Schur, right: Doubles, left: Doubles, B: Doubles): void {
  const cone = schur.map.cone;
  startWithDenseRows(schur, right, left, B);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (block.isMatrix) addTerms(schur, block, right, left, B);
    else addRows(schur, block, right, left, B);
  }
  addTranspose(schur.map.variables, 1, B);
}

/** out ← the size of those terms of B's diagonal that may cancel, which sizes its rounding. */
export function schurMagnitudes(map: LinearMap, right: Doubles, left: Doubles, out: Doubles): void {
  clear(map.variables, out);
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    if (block.kind === Kind.Nonnegative) continue;
    for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.firstRow + block.order]; e < end; e++) {
      const i = block.diagonal(map.row[e]);
      const j = block.diagonal(map.column[e]);
      const weight = block.isMatrix ? abs(right[i] * left[j] + right[j] * left[i]) : 4 * left[i];
      out[map.variable[e]] += map.value[e] * map.value[e] * weight;
    }
  }
}
