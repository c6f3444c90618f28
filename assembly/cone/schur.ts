// The Schur complement B = [⟨Gᵢ, W(Gⱼ)⟩] of a scaling, as a dense matrix. Each pair of variables adds to one of
// its two entries, whichever is at hand. Adding Bᵀ at the end completes the matrix, so a diagonal entry is added halved.
import { clear, Doubles, Ints } from "../arrays";
import { axpy, syrk } from "../linalg";
import { Block } from "./block";
import { Cone } from "./cone";
import { LinearMap } from "./linear-map";
import { addTranspose } from "./products";
import { addTermRow } from "./schur-terms";
import { BATCH, combineRows, Schur } from "./schur-workspace";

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
function startWithDenseRows(schur: Schur, rowWeights: Doubles, B: Doubles): void {
  const map = schur.map;
  const n = map.variables;
  let rows = 0;
  clear(n * n, B);
  for (let b = 0; b < map.cone.blockCount && n >= BATCH; b++) {
    const block = map.cone.blocks.at(b);
    for (let r = 0; r < block.scalars; r++) {
      const first = map.rowStarts[block.firstRow + r];
      const count = map.rowStarts[block.firstRow + r + 1] - first;
      const weight = rowWeights[block.firstRow + r];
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

function addRows(schur: Schur, block: Block, rowWeights: Doubles, B: Doubles): void {
  const map = schur.map;
  for (let r = 0; r < block.scalars; r++) {
    const first = map.rowStarts[block.firstRow + r];
    const count = map.rowStarts[block.firstRow + r + 1] - first;
    const weight = rowWeights[block.firstRow + r];
    if (!isBatched(count, map.variables, weight))
      addSquare(schur, count, map.variable.from(first), map.value.from(first), weight, B);
  }
}

function addOuterProducts(schur: Schur, block: Block, right: Doubles, left: Doubles, B: Doubles): void {
  for (let k = 0; k < block.outerProducts; k++) {
    const count = combineRows(schur, block, block.outerVector(k, right.from(block.offset)));
    addSquare(schur, count, schur.support, schur.combination, 4 * block.outerWeight(k, left.from(block.offset)), B);
  }
}

function addTerms(schur: Schur, block: Block, right: Doubles, left: Doubles, B: Doubles): void {
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const variable = schur.map.terms.at(t).variable;
    const out = B.from(variable * schur.map.variables);
    const diagonal = out[variable];
    out[variable] = 0;
    addTermRow(schur, block, t, right.from(block.matrixOffset), left.from(block.matrixOffset), out);
    out[variable] = diagonal + out[variable] / 2;
  }
}

/** B ← the Schur complement, in both triangles. `planSchur` has seen the map, and `weighRows` the scaling. */
export function buildSchur(schur: Schur, right: Doubles, left: Doubles, rowWeights: Doubles, B: Doubles): void {
  const cone = schur.map.cone;
  startWithDenseRows(schur, rowWeights, B);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    addRows(schur, block, rowWeights, B);
    addTerms(schur, block, right, left, B);
    addOuterProducts(schur, block, right, left, B);
  }
  addTranspose(schur.map.variables, 1, B);
}

/** out ← the weight of the square of each scalar's row of the map, whose values are halved. */
export function weighRows(cone: Cone, right: Doubles, left: Doubles, out: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const weights = out.from(block.firstRow);
    block.weighScalars(left.from(block.offset), right.from(block.offset), weights);
    for (let r = 0, n = block.scalars; r < n; r++) weights[r] *= 4;
  }
}

/** out ← the size of those terms of B's diagonal that may cancel, which sizes its rounding. */
export function schurMagnitudes(
  map: LinearMap,
  right: Doubles,
  left: Doubles,
  rowWeights: Doubles,
  out: Doubles,
): void {
  clear(map.variables, out);
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    const firstOfMatrix = map.rowStarts[block.matrixRow];
    for (let e = map.rowStarts[block.firstRow]; e < firstOfMatrix && block.negativeWeights > 0; e++) {
      out[map.variable[e]] += map.value[e] * map.value[e] * abs(rowWeights[block.firstRow + map.row[e]]);
    }
    const at = block.matrixOffset;
    const stride = block.order + 1;
    for (let e = firstOfMatrix, end = map.rowStarts[block.endRow]; e < end; e++) {
      const i = at + map.row[e] * stride;
      const j = at + map.column[e] * stride;
      out[map.variable[e]] += map.value[e] * map.value[e] * abs(right[i] * left[j] + right[j] * left[i]);
    }
  }
}
