// Sorts the host's entries, which come variable by variable, into a LinearMap, which goes block by block.
import { clear, Doubles, Ints } from "../arrays";
import { Block } from "./block";
import { Cone } from "./cone";
import { areFew, LinearMap, Term } from "./linear-map";

function blockAt(cone: Cone, position: i32): Block {
  let low = 0;
  for (let high = cone.blockCount - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (cone.blocks.at(middle).offset <= position) low = middle;
    else high = middle - 1;
  }
  return cone.blocks.at(low);
}

/** One pass of a counting sort over one variable's nonzero entries: it counts them by row, or it places them. */
function sortEntries(map: LinearMap, variable: i32, starts: Ints, positions: Ints, values: Doubles, place: bool): void {
  let block = map.cone.blocks.at(0);
  let blockEnd = -1;
  const isRenewable = changetype<usize>(map.source) !== 0;
  for (let k = starts[variable]; k < starts[variable + 1]; k++) {
    if (values[k] === 0 && !isRenewable) continue;
    if (positions[k] >= blockEnd) {
      block = blockAt(map.cone, positions[k]);
      blockEnd = block.offset + block.length;
    }
    const local = positions[k] - block.offset;
    const inMatrix = local - block.scalars;
    const group = block.firstRow + min(local, block.scalars);
    if (!place) {
      map.rowStarts[group + 2] += 1;
      continue;
    }
    const e = map.rowStarts[group + 1];
    const row = inMatrix < 0 ? local : inMatrix / block.order;
    const column = inMatrix < 0 ? local : inMatrix - row * block.order;
    map.rowStarts[group + 1] = e + 1;
    map.variable[e] = variable;
    map.row[e] = row;
    map.column[e] = column;
    map.value[e] = row === column ? values[k] / 2 : values[k];
    if (isRenewable) map.source[e] = k;
  }
}

function findTerms(map: LinearMap, block: Block): void {
  const end = map.rowStarts[block.endRow];
  for (let e = map.rowStarts[block.matrixRow]; e < end; ) {
    const term = map.terms.at(block.endTerm++);
    term.variable = map.variable[e];
    term.first = e;
    while (e < end && map.variable[e] === term.variable) e++;
    term.end = e;
  }
}

/** Numbers the cells row by row, so that a term that fills them all has them in its own order. */
function findCells(map: LinearMap, block: Block): void {
  const n = block.order;
  const first = map.rowStarts[block.matrixRow];
  const end = map.rowStarts[block.endRow];
  const cellAt = changetype<Ints>(map.cone.scratch);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) cellAt[i * n + j] = 0;
  for (let e = first; e < end; e++) cellAt[map.row[e] * n + map.column[e]] = 1;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      if (cellAt[i * n + j] === 0) continue;
      cellAt[i * n + j] = block.endCell - block.firstCell;
      const cell = map.cells.at(block.endCell++);
      cell.row = i;
      cell.column = j;
    }
  }
  for (let e = first; e < end; e++) map.cell[e] = cellAt[map.row[e] * n + map.column[e]];
}

function isMultipleOfOnes(map: LinearMap, term: Term, n: i32): bool {
  if (2 * (term.end - term.first) !== n * (n + 1)) return false;
  const c = 2 * map.value[term.first];
  for (let e = term.first; e < term.end; e++)
    if (map.value[e] !== (map.row[e] === map.column[e] ? c / 2 : c)) return false;
  return c !== 0;
}

/** A constraint on sum(X) gives a term c·11ᵀ. Returns the block's `onesPlace`. */
function findOnes(map: LinearMap, block: Block): i32 {
  const n = block.order;
  if (!block.hasTerms || n <= 2) return 0;
  const ones = map.terms.at(block.firstTerm);
  const end = map.rowStarts[block.endRow];
  if (!areFew(end - ones.end, n) || !isMultipleOfOnes(map, ones, n)) return 0;
  const isShared = map.cellValues;
  clear(block.endCell - block.firstCell, isShared);
  for (let e = ones.end; e < end; e++) isShared[map.cell[e]] = 1;
  for (let k = block.firstCell; k < block.endCell; k++) {
    const cell = map.cells.at(k);
    if (cell.row !== cell.column && isShared[k - block.firstCell] === 0) return cell.row * n + cell.column;
  }
  return 0;
}

/** Variables whose counts of entries are within a factor of two share a class; the densest class is the lowest. */
function densityClass(starts: Ints, variable: i32): i32 {
  return clz((starts[variable + 1] - starts[variable]) | 1);
}

/** Entries starts[i] to starts[i + 1] − 1 belong to Gᵢ; their positions ascend, and lie in the lower triangles. */
export function loadLinearMap(map: LinearMap, starts: Ints, positions: Ints, values: Doubles): void {
  const cone = map.cone;
  let classes = 0;
  for (let row = 0; row < cone.rows + 2; row++) map.rowStarts[row] = 0;
  for (let i = 0; i < map.variables; i++) {
    sortEntries(map, i, starts, positions, values, false);
    classes |= 1 << densityClass(starts, i);
  }
  for (let row = 0; row < cone.rows; row++) map.rowStarts[row + 2] += map.rowStarts[row + 1];
  for (; classes !== 0; classes &= classes - 1) {
    for (let i = 0; i < map.variables; i++) {
      if (densityClass(starts, i) === ctz(classes)) sortEntries(map, i, starts, positions, values, true);
    }
  }

  let terms = 0;
  let cells = 0;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    block.firstTerm = block.endTerm = terms;
    block.firstCell = block.endCell = cells;
    findTerms(map, block);
    findCells(map, block);
    block.onesPlace = findOnes(map, block);
    terms = block.endTerm;
    cells = block.endCell;
  }
}

/** Takes new values for the host's entries. */
export function renewLinearMap(map: LinearMap, values: Doubles): void {
  for (let e = 0, end = map.rowStarts[map.cone.rows]; e < end; e++) {
    map.value[e] = map.row[e] === map.column[e] ? values[map.source[e]] / 2 : values[map.source[e]];
  }
  for (let b = 0; b < map.cone.blockCount; b++) map.cone.blocks.at(b).onesPlace = findOnes(map, map.cone.blocks.at(b));
}
