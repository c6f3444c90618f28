// Finds a symmetric matrix among the variables: those that are each one entry of the largest block. The few others are
// its border. In the coordinates Y = T·(that block)·T, for a diagonal T, the rest of K is about a multiple of the identity.
import { clear, Doubles, Ints } from "../../arrays";
import { Block } from "../../cone/block";
import { LinearMap } from "../../cone/linear-map";
import { newDoubles, newInts, newRecord } from "../../layout";
import { diagonalEntry } from "../../linalg/rows";
import { System } from "../system";

export const BORDER = -1;
/** Two blocks hold the same matrix if their coefficients agree to this share, up to a diagonal congruence. */
const CONGRUENT: f64 = 1e-6;

@unmanaged
export class Shape {
  /** The rest of K is about this multiple of the identity in Y. */
  meanWeight: f64;
  block: Block;
  order: i32;
  borderSize: i32;
  /** For each variable its place in the lower triangle, or BORDER; and for each place its variable, or BORDER. */
  place: Ints;
  variableAt: Ints;
  /** The entry of Y is its variable times this. */
  scale: Doubles;
  /** The diagonal of T⁻¹, and that of the congruence that `findCongruence` found. */
  inverseT: Doubles;
  congruence: Doubles;
  /** Room for a number for each variable. */
  diagonal: Doubles;
}

export function layOutShape(system: System): Shape {
  const shape = newRecord<Shape>();
  const order = system.map.cone.maxOrder;
  shape.order = order;
  shape.place = newInts(system.n);
  shape.variableAt = newInts(order * order);
  shape.scale = newDoubles(system.n);
  shape.inverseT = newDoubles(order);
  shape.congruence = newDoubles(order);
  shape.diagonal = newDoubles(system.n);
  return shape;
}

function placeOf(map: LinearMap, order: i32, e: i32): i32 {
  return max(map.row[e], map.column[e]) * order + min(map.row[e], map.column[e]);
}

function coefficient(map: LinearMap, e: i32): f64 {
  return map.row[e] === map.column[e] ? 2 * map.value[e] : map.value[e];
}

/** The number of the block's terms that belong to entries of the matrix. */
export function countEntries(map: LinearMap, shape: Shape, block: Block): i32 {
  let count = 0;
  for (let t = block.firstTerm; t < block.endTerm; t++)
    count += (shape.place[map.terms.at(t).variable] !== BORDER) as i32;
  return count;
}

/** Finds the diagonal D for which a block that holds the matrix is ±D·Y·D, and returns that sign. */
export function findCongruence(map: LinearMap, shape: Shape, block: Block): f64 {
  const D = shape.congruence;
  let ratio: f64 = 0;
  clear(shape.order, D);
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    if (shape.place[term.variable] === BORDER) continue;
    const i = map.row[term.first];
    const j = map.column[term.first];
    const own = coefficient(map, term.first) / shape.scale[term.variable];
    if (i === j) D[i] = sqrt(abs(own));
    ratio = own / (shape.inverseT[i] * shape.inverseT[j]);
  }
  // A row whose diagonal entry is constant is taken to be scaled as the last entry is.
  for (let i = 0; i < shape.order; i++) if (D[i] === 0) D[i] = sqrt(abs(ratio)) * shape.inverseT[i];
  return copysign(1, ratio);
}

function holdsMatrix(system: System, shape: Shape, block: Block): bool {
  const map = system.map;
  if (block.order !== shape.order || countEntries(map, shape, block) !== system.n - shape.borderSize) return false;
  const sign = findCongruence(map, shape, block);
  for (let t = block.firstTerm; t < block.endTerm; t++) {
    const term = map.terms.at(t);
    const e = term.first;
    if (shape.place[term.variable] === BORDER) continue;
    if (term.end !== e + 1 || placeOf(map, shape.order, e) !== shape.place[term.variable]) return false;
    const expected = sign * shape.congruence[map.row[e]] * shape.congruence[map.column[e]] * shape.scale[term.variable];
    if (!system.isNonlinear && !(abs(coefficient(map, e) - expected) <= CONGRUENT * abs(expected))) return false;
  }
  return true;
}

/** Whether the scalars of a block weigh entries of the matrix one by one, and positively, as in a Frobenius norm. */
function isEntrywise(map: LinearMap, shape: Shape, block: Block): bool {
  for (let r = 0; r < block.scalars; r++) {
    let room = r < block.negativeWeights ? 0 : 1;
    for (let e = map.rowStarts[block.firstRow + r]; e < map.rowStarts[block.firstRow + r + 1]; e++) {
      if (shape.place[map.variable[e]] !== BORDER && --room < 0) return false;
    }
  }
  return true;
}

function couplesEntries(system: System, shape: Shape): bool {
  const H = system.H;
  for (let i = 0; i < H.count; i++) {
    for (let e = H.first(i); e < H.endOfLower(i) && shape.place[i] !== BORDER; e++) {
      const j = H.column(i, e);
      if (j !== i && shape.place[j] !== BORDER && (H.values[e] !== 0 || system.isNonlinear)) return true;
    }
  }
  return false;
}

/** Y ← the largest block itself. */
function resetCoordinates(map: LinearMap, shape: Shape): void {
  for (let i = 0; i < shape.order; i++) shape.inverseT[i] = 1;
  for (let t = shape.block.firstTerm; t < shape.block.endTerm; t++) {
    shape.scale[map.terms.at(t).variable] = coefficient(map, map.terms.at(t).first);
  }
}

/** Returns how many blocks hold the matrix, or 0 if anything else but scalar rows ties its entries together. */
export function findShape(system: System, shape: Shape): i32 {
  const map = system.map;
  const cone = map.cone;
  for (let b = cone.blockCount - 1; b >= 0; b--) {
    if (cone.blocks.at(b).order === shape.order) shape.block = cone.blocks.at(b);
  }
  for (let i = 0; i < system.n; i++) shape.place[i] = BORDER;
  for (let at = 0; at < shape.order * shape.order; at++) shape.variableAt[at] = BORDER;
  shape.borderSize = system.n;
  for (let t = shape.block.firstTerm; t < shape.block.endTerm; t++) {
    const term = map.terms.at(t);
    const place = placeOf(map, shape.order, term.first);
    if (term.end !== term.first + 1 || shape.variableAt[place] !== BORDER) continue;
    shape.variableAt[place] = term.variable;
    shape.place[term.variable] = place;
    shape.borderSize--;
  }
  resetCoordinates(map, shape);
  let holders = 0;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (block.outerProducts > 0 && !isEntrywise(map, shape, block)) return 0;
    if (countEntries(map, shape, block) === 0) continue;
    if (!holdsMatrix(system, shape, block)) return 0;
    holders++;
  }
  return couplesEntries(system, shape) ? 0 : holders;
}

/** What H, the shifts and the scalars beside outer products put on the diagonal of K. */
function findDiagonal(system: System, diagonal: Doubles): void {
  const map = system.map;
  for (let i = 0; i < system.n; i++) diagonal[i] = diagonalEntry(system.H, i) + system.shifts[i];
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    if (block.outerProducts === 0) continue;
    for (let e = map.rowStarts[block.firstRow]; e < map.rowStarts[block.matrixRow]; e++) {
      diagonal[map.variable[e]] += abs(system.rowWeights[block.firstRow + map.row[e]]) * map.value[e] * map.value[e];
    }
  }
}

/** Fits the weights of the block's entries by meanWeight·(tᵢtⱼ)², from the means of their rows. */
export function chooseCoordinates(system: System, shape: Shape): void {
  const order = shape.order;
  const mean = shape.congruence;
  const count = shape.inverseT;
  resetCoordinates(system.map, shape);
  findDiagonal(system, shape.diagonal);
  clear(order, mean);
  clear(order, count);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) {
      const v = shape.variableAt[max(i, j) * order + min(i, j)];
      if (v === BORDER) continue;
      mean[i] += shape.diagonal[v] / (shape.scale[v] * shape.scale[v] * (i === j ? 1 : 2));
      count[i] += 1;
    }
  }
  let meanWeight: f64 = 0;
  for (let i = 0; i < order; i++) {
    mean[i] /= max(count[i], 1);
    meanWeight += mean[i] / (order as f64);
  }
  shape.meanWeight = meanWeight;
  for (let i = 0; i < order; i++) shape.inverseT[i] = meanWeight > 0 && mean[i] > 0 ? sqrt(meanWeight / mean[i]) : 1;
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) {
      const v = shape.variableAt[i * order + j];
      if (v !== BORDER) shape.scale[v] /= shape.inverseT[i] * shape.inverseT[j];
    }
  }
}
