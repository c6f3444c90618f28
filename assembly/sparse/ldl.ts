// The factors of P·K·Pᵀ = L·D·Lᵀ. Each supernode of L is a dense panel, row by row, which starts with its diagonal block.
import { Doubles, Ints, Records } from "../arrays";
import { newDoubles, newInts, newRecord, newRecords } from "../layout";
import { axpy, dot } from "../linalg";
import { Analysis } from "./analysis";
import { fill, NONE } from "./graph";

@unmanaged
export class Supernode {
  first: i32;
  width: i32;
  height: i32;
  /** Ascending, and its own columns first. */
  rows: Ints;
  panel: Doubles;
  /** While factorising: the first of its rows that has not updated a later supernode yet. */
  nextRow: i32;
  /** The list of the supernodes that update this one, and this one's link in such a list. */
  firstUpdate: i32;
  nextUpdate: i32;
}

@unmanaged
export class Ldl {
  /** Of the last factorisation: the negative pivots, and those that were too small. */
  negatives: i32;
  replaced: i32;
  analysis: Analysis;
  supernodes: Records<Supernode>;
  /** The supernode of each column. */
  owner: Ints;
  rowIndices: Ints;
  panels: Doubles;
  D: Doubles;
  /** Where each entry of the pattern goes in `panels`. */
  destination: Ints;
  // Scratch: each row's place in one panel, a vector, some rows of L·D, and an update.
  place: Ints;
  vector: Doubles;
  scaled: Doubles;
  update: Doubles;
}

export function layOutLdl(analysis: Analysis): Ldl {
  const n = analysis.n;
  const ldl = newRecord<Ldl>();
  ldl.analysis = analysis;
  ldl.supernodes = newRecords<Supernode>(analysis.supernodes);
  ldl.owner = newInts(n);
  ldl.rowIndices = newInts(min(analysis.rowIndices, i32.MAX_VALUE as f64) as i32);
  // In two factors, since the size of a matrix that is refused may pass 2³¹.
  ldl.panels = newDoubles(ceil(analysis.factorEntries / 1024) as i32, 1024);
  ldl.D = newDoubles(n);
  ldl.destination = newInts(analysis.entries);
  ldl.place = newInts(n);
  ldl.vector = newDoubles(n);
  ldl.scaled = newDoubles(analysis.widest, analysis.widest);
  ldl.update = newDoubles(analysis.tallest, analysis.widest);
  return ldl;
}

/** Row k of L has entries on the paths of the tree from those of row k of K up to k. */
function findRows(ldl: Ldl): void {
  const analysis = ldl.analysis;
  const graph = analysis.graph;
  const lastRow = ldl.place;
  fill(analysis.supernodes, NONE, lastRow);
  for (let k = 0; k < analysis.n; k++) {
    const own = ldl.supernodes.at(ldl.owner[k]);
    own.rows[own.height++] = k;
    const i = analysis.order[k];
    for (let e = graph.start[i], end = e + graph.length[i]; e < end; e++) {
      for (let s = ldl.owner[analysis.position[graph.pool[e]]]; s < ldl.owner[k] && lastRow[s] !== k; ) {
        const node = ldl.supernodes.at(s);
        lastRow[s] = k;
        node.rows[node.height++] = k;
        s = ldl.owner[analysis.parent[node.first + node.width - 1]];
      }
    }
  }
}

function placeOfRow(node: Supernode, row: i32): i32 {
  let low = 0;
  for (let high = node.height - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (node.rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function loadLdl(ldl: Ldl): void {
  const analysis = ldl.analysis;
  let rows = changetype<usize>(ldl.rowIndices);
  let panel = ldl.panels;
  for (let s = 0; s < analysis.supernodes; s++) {
    const node = ldl.supernodes.at(s);
    const end = analysis.firstColumn[s + 1];
    node.first = analysis.firstColumn[s];
    node.width = end - node.first;
    node.height = 0;
    node.rows = changetype<Ints>(rows);
    node.panel = panel;
    const height = node.width - 1 + analysis.count[end - 1];
    rows += (height as usize) << 2;
    panel = panel.from(height * node.width);
    for (let k = node.first; k < end; k++) ldl.owner[k] = s;
  }
  findRows(ldl);
  for (let e = 0; e < analysis.entries; e++) {
    const i = analysis.position[analysis.rows[e]];
    const j = analysis.position[analysis.columns[e]];
    const node = ldl.supernodes.at(ldl.owner[min(i, j)]);
    const entry = node.panel.from(placeOfRow(node, max(i, j)) * node.width + min(i, j) - node.first);
    ldl.destination[e] = ((entry.ptr - ldl.panels.ptr) >> 3) as i32;
  }
}

/** x ← K⁻¹·x */
export function solveLdl(ldl: Ldl, x: Doubles): void {
  const analysis = ldl.analysis;
  const y = ldl.vector;
  for (let k = 0; k < analysis.n; k++) y[k] = x[analysis.order[k]];
  for (let s = 0; s < analysis.supernodes; s++) {
    const node = ldl.supernodes.at(s);
    const width = node.width;
    const own = y.from(node.first).ptr;
    for (let r = 1; r < node.height; r++) {
      const row = node.panel.from(r * width).ptr;
      y[node.rows[r]] -= inline.always(dot(min(r, width), row, own));
    }
  }
  for (let k = 0; k < analysis.n; k++) y[k] /= ldl.D[k];
  for (let s = analysis.supernodes - 1; s >= 0; s--) {
    const node = ldl.supernodes.at(s);
    const width = node.width;
    const own = y.from(node.first).ptr;
    for (let r = node.height - 1; r > 0; r--) {
      const row = node.panel.from(r * width).ptr;
      const known = y[node.rows[r]];
      inline.always(axpy(min(r, width), -known, row, own));
    }
  }
  for (let k = 0; k < analysis.n; k++) x[analysis.order[k]] = y[k];
}
