// The left-looking supernodal L·D·Lᵀ, with no pivoting: a quasi-definite matrix has one in every order (Vanderbei, 1995).
import { clear, Doubles } from "../arrays";
import { dot, gemm } from "../linalg";
import { bytes } from "../linalg/address";
import { Action, applyTriangle } from "../linalg/triangular";
import { NONE } from "./graph";
import { Ldl, Supernode } from "./ldl";

/** Below this many multiply-adds, plain inner products beat the tiles. */
const LEAST_TILED = 256;

/** Puts a supernode on the list of the one that its next row belongs to. */
function schedule(ldl: Ldl, s: i32, nextRow: i32): void {
  const node = ldl.supernodes.at(s);
  if (nextRow === node.height) return;
  const target = ldl.supernodes.at(ldl.owner[node.rows[nextRow]]);
  node.nextRow = nextRow;
  node.nextUpdate = target.firstUpdate;
  target.firstUpdate = s;
}

/** target −= L·D·Lᵀ of the source, in the target's columns. Returns how many of those the source has as rows. */
function subtractUpdate(ldl: Ldl, source: Supernode, target: Supernode): i32 {
  const depth = source.width;
  const top = source.nextRow;
  const rows = source.rows;
  const height = source.height - top;
  const L = source.panel.from(top * depth);
  const D = ldl.D.from(source.first);
  const scaled = ldl.scaled;
  let width = 0;
  for (; width < height && rows[top + width] < target.first + target.width; width++) {
    for (let k = 0; k < depth; k++) scaled[width * depth + k] = L[width * depth + k] * D[k];
  }
  const panel = target.panel.from(-target.first);
  const isTiled = depth > 1 && height * width * depth >= LEAST_TILED;
  const firstPlace = ldl.place[rows[top]];
  if (isTiled && ldl.place[rows[source.height - 1]] - firstPlace === height - 1) {
    const corner = panel.from(firstPlace * target.width + rows[top]);
    gemm(false, true, height, width, depth, -1, L.ptr, depth, scaled.ptr, depth, 1, corner.ptr, target.width);
    return width;
  }
  if (isTiled) gemm(false, true, height, width, depth, 1, L.ptr, depth, scaled.ptr, depth, 0, ldl.update.ptr, width);
  for (let i = 0; i < height; i++) {
    const row = panel.from(ldl.place[rows[top + i]] * target.width);
    const end = min(i + 1, width);
    if (isTiled) {
      const update = ldl.update.from(i * width);
      for (let j = 0; j < end; j++) row[rows[top + j]] -= update[j];
    } else {
      const left = L.from(i * depth).ptr;
      for (let j = 0, right = scaled.ptr; j < end; j++, right += bytes(depth)) {
        row[rows[top + j]] -= inline.always(dot(depth, left, right));
      }
    }
  }
  return width;
}

/** Turns the first `count` entries of a row of the panel into those of L. Returns what they take from the row's pivot. */
function eliminateRow(node: Supernode, D: Doubles, row: Doubles, count: i32): f64 {
  const own = row.ptr;
  for (let j = 1; j < count; j++) {
    const above = node.panel.from(j * node.width).ptr;
    row[j] -= inline.always(dot(j, own, above));
  }
  let sum: f64 = 0;
  for (let j = 0; j < count; j++) {
    const entry = row[j] / D[j];
    sum += entry * row[j];
    row[j] = entry;
  }
  return sum;
}

function finishBelowDiagonal(node: Supernode, D: Doubles, reciprocals: Doubles): void {
  const width = node.width;
  const count = node.height - width;
  const below = node.panel.from(width * width);
  if (width <= 4 || count * width * width < 2 * LEAST_TILED) {
    for (let i = 0; i < count; i++) eliminateRow(node, D, below.from(i * width), width);
    return;
  }
  applyTriangle(Action.SolveUnit, false, width, node.panel.ptr, bytes(width), 8, count, below.ptr, 8, bytes(width));
  for (let j = 0; j < width; j++) reciprocals[j] = 1 / D[j];
  for (let i = 0; i < count; i++) for (let j = 0; j < width; j++) below[i * width + j] *= reciprocals[j];
}

/**
 * Factorises K + diag(shifts), and returns false if a pivot is not finite. floors[i] has the sign expected of pivot i.
 * A pivot that is no larger than its floor, or with `keepsSigns` has the other sign, becomes replacement·floors[i].
 */
// biome-ignore format: the regularisation on one line
export function factorLdl(
  ldl: Ldl, values: Doubles,
  shifts: Doubles, floors: Doubles, replacement: f64, keepsSigns: bool,
): bool {
  const analysis = ldl.analysis;
  clear(analysis.factorEntries as i32, ldl.panels);
  for (let e = 0; e < analysis.entries; e++) ldl.panels[ldl.destination[e]] += values[e];
  for (let s = 0; s < analysis.supernodes; s++) ldl.supernodes.at(s).firstUpdate = NONE;
  ldl.negatives = ldl.replaced = 0;
  for (let s = 0; s < analysis.supernodes; s++) {
    const node = ldl.supernodes.at(s);
    for (let r = 0; r < node.height; r++) ldl.place[node.rows[r]] = r;
    for (let d = node.firstUpdate; d !== NONE; ) {
      const source = ldl.supernodes.at(d);
      const next = source.nextUpdate;
      schedule(ldl, d, source.nextRow + subtractUpdate(ldl, source, node));
      d = next;
    }
    const D = ldl.D.from(node.first);
    for (let j = 0; j < node.width; j++) {
      const row = node.panel.from(j * node.width);
      const unknown = analysis.order[node.first + j];
      const floor = floors[unknown];
      let pivot = row[j] + shifts[unknown] - eliminateRow(node, D, row, j);
      if (!(abs(pivot) < Infinity)) return false;
      if (abs(pivot) <= abs(floor) || (keepsSigns && pivot !== copysign(pivot, floor))) {
        pivot = replacement * floor;
        ldl.replaced++;
      }
      if (pivot < 0) ldl.negatives++;
      D[j] = pivot;
    }
    finishBelowDiagonal(node, D, ldl.scaled);
    schedule(ldl, s, node.width);
  }
  return true;
}
