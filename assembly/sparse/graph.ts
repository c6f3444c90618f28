// The graph of a symmetric matrix: a node for each unknown, and an edge for each entry off the diagonal.
import { Ints } from "../arrays";
import { newInts, newRecord } from "../layout";

export const NONE = -1;

@unmanaged
export class Graph {
  order: i32;
  /** The neighbours of node i are pool[start[i]] to pool[start[i] + length[i] − 1]. */
  start: Ints;
  length: Ints;
  pool: Ints;
  /** The end of the lists, and of the room that the ordering has for new ones. */
  free: i32;
  capacity: i32;
}

export function fill(n: i32, value: i32, list: Ints): void {
  for (let i = 0; i < n; i++) list[i] = value;
}

export function layOutGraph(n: i32, entries: i32): Graph {
  const graph = newRecord<Graph>();
  graph.order = n;
  graph.start = newInts(n);
  graph.length = newInts(n);
  graph.capacity = min(2.4 * (entries as f64) + 2 * (n as f64), i32.MAX_VALUE as f64) as i32;
  graph.pool = newInts(graph.capacity);
  return graph;
}

/** Entries may repeat, and lie in either triangle. `seen` is scratch. */
export function loadGraph(graph: Graph, entries: i32, rows: Ints, columns: Ints, seen: Ints): void {
  const n = graph.order;
  const start = graph.start;
  const length = graph.length;
  const pool = graph.pool;
  fill(n, 0, length);
  for (let k = 0; k < entries; k++) {
    if (rows[k] === columns[k]) continue;
    length[rows[k]] += 1;
    length[columns[k]] += 1;
  }
  for (let i = 0, end = 0; i < n; i++) {
    end += length[i];
    start[i] = end;
  }
  for (let k = 0; k < entries; k++) {
    const i = rows[k];
    const j = columns[k];
    if (i === j) continue;
    start[i] -= 1;
    start[j] -= 1;
    pool[start[i]] = j;
    pool[start[j]] = i;
  }
  fill(n, NONE, seen);
  let free = 0;
  for (let i = 0; i < n; i++) {
    const first = free;
    for (let k = start[i], end = k + length[i]; k < end; k++) {
      const j = pool[k];
      if (seen[j] !== i) pool[free++] = j;
      seen[j] = i;
    }
    start[i] = first;
    length[i] = free - first;
  }
  graph.free = free;
}

/** Closes the gaps between the lists. */
export function compact(graph: Graph): void {
  const start = graph.start;
  const pool = graph.pool;
  // The head of each list makes way for its owner's number, complemented.
  for (let i = 0; i < graph.order; i++) {
    if (graph.length[i] === 0) continue;
    const head = start[i];
    start[i] = pool[head];
    pool[head] = ~i;
  }
  let free = 0;
  for (let k = 0; k < graph.free; k++) {
    if (pool[k] >= 0) continue;
    const i = ~pool[k];
    pool[k] = start[i];
    start[i] = free;
    for (let e = 0; e < graph.length[i]; e++) pool[free++] = pool[k + e];
    k += graph.length[i] - 1;
  }
  graph.free = free;
}
