// What the pattern of a symmetric matrix says of its factor: the order of elimination, the supernodes, and the cost.
import { Doubles, Ints } from "../arrays";
import { newInts, newRecord } from "../layout";
import { fill, Graph, layOutGraph, loadGraph } from "./graph";
import { layOutMinimumDegree, MinimumDegree, orderByMinimumDegree } from "./minimum-degree";
import { countColumns, findParents, postorder } from "./tree";

/** Wider supernodes are cut, so that the diagonal block, which does not use the tiles, is a small part of the work. */
const WIDEST = 64;
/** The share of explicit zeros that is worth one supernode less: the narrower it is, the more its overhead counts. */
function tolerableZeros(width: i32): f64 {
  return width <= 4 ? 0.5 : width <= 16 ? 0.25 : 0.08;
}

@unmanaged
export class Analysis {
  /** The multiply-adds of one factorisation, and the doubles that it fills. */
  operations: f64;
  factorEntries: f64;
  n: i32;
  /** The pattern, as the caller gave it. */
  entries: i32;
  rows: Ints;
  columns: Ints;
  graph: Graph;
  minimumDegree: MinimumDegree;
  /** Column k of L is unknown order[k], and unknown i is column position[i]. */
  order: Ints;
  position: Ints;
  parent: Ints;
  /** The entries of each column, with its diagonal. */
  count: Ints;
  /** Supernode s has the columns firstColumn[s] to firstColumn[s + 1] − 1, which share one list of rows. */
  supernodes: i32;
  firstColumn: Ints;
  /** The length of all those lists, and of the longest. */
  rowIndices: f64;
  tallest: i32;
  widest: i32;
}

export function layOutAnalysis(n: i32, entries: i32): Analysis {
  const analysis = newRecord<Analysis>();
  analysis.n = n;
  analysis.entries = entries;
  analysis.graph = layOutGraph(n, entries);
  analysis.minimumDegree = layOutMinimumDegree(analysis.graph);
  analysis.order = newInts(n);
  analysis.position = newInts(n);
  analysis.parent = newInts(n);
  analysis.count = newInts(n);
  analysis.firstColumn = newInts(n + 1);
  return analysis;
}

/**
 * Fills `position` from `order`. A multiplier has a zero on the diagonal until one of its variables is eliminated, so
 * it waits for one that no other multiplier has claimed, or else for its last.
 */
function delayMultipliers(analysis: Analysis, firstMultiplier: i32, isUnclaimed: Ints, awaited: Ints): void {
  const graph = analysis.graph;
  const position = analysis.position;
  fill(analysis.n, -1, position);
  fill(analysis.n, 0, isUnclaimed);
  fill(analysis.n, 0, awaited);
  for (let k = 0, placed = 0; k < analysis.n; k++) {
    const i = analysis.order[k];
    const first = graph.start[i];
    const end = first + graph.length[i];
    if (i < firstMultiplier) {
      position[i] = placed++;
      isUnclaimed[i] = 1;
      for (let e = first; e < end; e++) {
        const multiplier = graph.pool[e];
        if (awaited[multiplier] === 0) continue;
        awaited[multiplier] = isUnclaimed[i] ? 0 : awaited[multiplier] - 1;
        isUnclaimed[i] = 0;
        if (awaited[multiplier] === 0) position[multiplier] = placed++;
      }
      continue;
    }
    for (let e = first; e < end; e++) {
      const j = graph.pool[e];
      if (j < firstMultiplier && position[j] < 0) awaited[i] += 1;
      if (!isUnclaimed[j]) continue;
      isUnclaimed[j] = awaited[i] = 0;
      break;
    }
    if (awaited[i] === 0) position[i] = placed++;
  }
}

function findTree(analysis: Analysis, scratch: Ints): void {
  for (let i = 0; i < analysis.n; i++) analysis.order[analysis.position[i]] = i;
  findParents(analysis.graph, analysis.order, analysis.position, analysis.parent, scratch);
}

/** Joins each column to the run of its last child, while that stores few zeros. */
function findSupernodes(analysis: Analysis): void {
  const count = analysis.count;
  analysis.supernodes = analysis.tallest = analysis.widest = 0;
  analysis.operations = analysis.factorEntries = analysis.rowIndices = 0;
  for (let first = 0, width = 0; first < analysis.n; first += width) {
    let nonzeros = count[first] as f64;
    for (width = 1; width < WIDEST && analysis.parent[first + width - 1] === first + width; width++) {
      const last = count[first + width] as f64;
      const stored = ((width + 1) as f64) * (last + 0.5 * (width as f64));
      nonzeros += last;
      if (stored - nonzeros > tolerableZeros(width + 1) * stored) break;
    }
    const height = width - 1 + count[first + width - 1];
    analysis.firstColumn[analysis.supernodes++] = first;
    analysis.tallest = max(analysis.tallest, height);
    analysis.widest = max(analysis.widest, width);
    analysis.rowIndices += height as f64;
    analysis.factorEntries += (height as f64) * (width as f64);
    for (let below = height - width; below < height; below++) analysis.operations += 0.5 * (below as f64) * (below + 1);
  }
  analysis.firstColumn[analysis.supernodes] = analysis.n;
}

/**
 * The entries are (rows[k], columns[k]), in either triangle; they may repeat, and the two lists must outlive the
 * analysis. The unknowns from `firstMultiplier` on have zeros on the diagonal.
 */
export function analyse(analysis: Analysis, rows: Ints, columns: Ints, firstMultiplier: i32): void {
  const graph = analysis.graph;
  const md = analysis.minimumDegree;
  analysis.rows = rows;
  analysis.columns = columns;
  loadGraph(graph, analysis.entries, rows, columns, md.mark);
  orderByMinimumDegree(md, analysis.order);
  // From here on, the ordering's arrays are scratch.
  loadGraph(graph, analysis.entries, rows, columns, md.mark);
  delayMultipliers(analysis, firstMultiplier, md.mark, md.next);
  findTree(analysis, md.mark);
  postorder(analysis.n, analysis.order, analysis.position, analysis.parent, md.mark, md.next);
  findTree(analysis, md.mark);
  countColumns(graph, analysis.order, analysis.position, analysis.parent, analysis.count, md.mark, md.next, md.head);
  findSupernodes(analysis);
}

/** y += alpha·K·x, for the matrix K that has these values in the analysed pattern. */
export function addSymmetricProduct(analysis: Analysis, alpha: f64, values: Doubles, x: Doubles, y: Doubles): void {
  const rows = analysis.rows;
  const columns = analysis.columns;
  for (let k = 0, end = analysis.entries; k < end; k++) {
    const i = rows[k];
    const j = columns[k];
    const value = alpha * values[k];
    y[i] += value * x[j];
    if (i !== j) y[j] += value * x[i];
  }
}
