// The approximate minimum degree ordering of Amestoy, Davis and Duff (1996). An eliminated node becomes an element,
// which stands for the clique of its neighbours. The list of a variable holds its elements, and then its variables.
import { Ints } from "../arrays";
import { newInts, newRecord } from "../layout";
import { compact, fill, Graph, NONE } from "./graph";

/** A node with more than this many times √n neighbours is ordered last: it would make each update slow. */
const DENSE_DEGREE: f64 = 10;

enum State {
  Variable,
  Element,
  Gone,
}

@unmanaged
export class MinimumDegree {
  graph: Graph;
  state: Ints;
  elementCount: Ints;
  /** Variables with the same neighbours are merged into one: how many, and their chain. */
  weight: Ints;
  nextMember: Ints;
  lastMember: Ints;
  /** Of a variable, a bound on its degree. Of an element, its size. */
  degree: Ints;
  /** The variables of each degree, doubly linked. Within the new element, `next` and `previous` serve the hash table. */
  head: Ints;
  next: Ints;
  previous: Ints;
  bucket: Ints;
  /** The last pivot that met each node, and the size of each element outside that pivot's. */
  metBy: Ints;
  outside: Ints;
  mark: Ints;
  stamp: i32;
  order: Ints;
  placed: i32;
}

export function layOutMinimumDegree(graph: Graph): MinimumDegree {
  const n = graph.order;
  const md = newRecord<MinimumDegree>();
  md.graph = graph;
  md.state = newInts(n);
  md.elementCount = newInts(n);
  md.weight = newInts(n);
  md.nextMember = newInts(n);
  md.lastMember = newInts(n);
  md.degree = newInts(n);
  md.head = newInts(n);
  md.next = newInts(n);
  md.previous = newInts(n);
  md.bucket = newInts(n);
  md.metBy = newInts(n);
  md.outside = newInts(n);
  md.mark = newInts(n);
  return md;
}

function link(md: MinimumDegree, i: i32, degree: i32): void {
  const first = md.head[degree];
  md.degree[i] = degree;
  md.next[i] = first;
  md.previous[i] = NONE;
  if (first !== NONE) md.previous[first] = i;
  md.head[degree] = i;
}

function unlink(md: MinimumDegree, i: i32): void {
  const next = md.next[i];
  const previous = md.previous[i];
  if (next !== NONE) md.previous[next] = previous;
  if (previous !== NONE) md.next[previous] = next;
  else md.head[md.degree[i]] = next;
}

function remove(md: MinimumDegree, i: i32): void {
  md.state[i] = State.Gone;
  md.graph.length[i] = 0;
}

function place(md: MinimumDegree, i: i32): void {
  for (; i !== NONE; i = md.nextMember[i]) md.order[md.placed++] = i;
}

/** Appends to the pivot's element the variables in pool[first..end) that it does not have yet. */
function gather(md: MinimumDegree, pivot: i32, first: i32, end: i32): void {
  const graph = md.graph;
  for (let k = first; k < end; k++) {
    const i = graph.pool[k];
    if (md.state[i] !== State.Variable || md.metBy[i] === pivot) continue;
    md.metBy[i] = pivot;
    graph.pool[graph.free++] = i;
    unlink(md, i);
  }
}

/** The pivot becomes an element, which absorbs those that it was in. */
function formElement(md: MinimumDegree, pivot: i32): void {
  const graph = md.graph;
  if (graph.free + graph.order > graph.capacity) compact(graph);
  const first = graph.free;
  const own = graph.start[pivot];
  const variables = own + md.elementCount[pivot];
  md.state[pivot] = State.Element;
  for (let k = own; k < variables; k++) {
    const e = graph.pool[k];
    gather(md, pivot, graph.start[e], graph.start[e] + graph.length[e]);
    remove(md, e);
  }
  gather(md, pivot, variables, own + graph.length[pivot]);
  graph.start[pivot] = first;
  graph.length[pivot] = graph.free - first;
}

function measureOutside(md: MinimumDegree, pivot: i32, i: i32): void {
  for (let k = md.graph.start[i], end = k + md.elementCount[i]; k < end; k++) {
    const e = md.graph.pool[k];
    md.outside[e] = (md.metBy[e] === pivot ? md.outside[e] : md.degree[e]) - md.weight[i];
    md.metBy[e] = pivot;
  }
}

/** Prunes the list of a variable in the pivot's element, bounds its degree outside that, and hashes it. */
function update(md: MinimumDegree, pivot: i32, i: i32): void {
  const graph = md.graph;
  const pool = graph.pool;
  const first = graph.start[i];
  const variables = first + md.elementCount[i];
  let kept = first;
  let degree = 0;
  let hash: u32 = 0;
  for (let k = first; k < variables; k++) {
    const e = pool[k];
    if (md.outside[e] === 0) remove(md, e);
    if (md.state[e] !== State.Element) continue;
    degree = min(degree + md.outside[e], graph.order);
    hash += e;
    pool[kept++] = e;
  }
  const elementsEnd = kept;
  for (let k = variables, end = first + graph.length[i]; k < end; k++) {
    const j = pool[k];
    if (md.state[j] !== State.Variable || md.metBy[j] === pivot) continue;
    degree += md.weight[j];
    hash += j;
    pool[kept++] = j;
  }
  // With no neighbour outside the element, it can follow the pivot without fill.
  if (degree === 0) {
    place(md, i);
    remove(md, i);
    return;
  }
  // The list has lost the pivot or one of its elements, so there is room.
  pool[kept] = pool[elementsEnd];
  pool[elementsEnd] = pivot;
  md.elementCount[i] = elementsEnd + 1 - first;
  graph.length[i] = kept + 1 - first;
  md.degree[i] = min(md.degree[i], degree);
  const bucket = (hash % (graph.order as u32)) as i32;
  md.previous[i] = bucket;
  md.next[i] = md.bucket[bucket];
  md.bucket[bucket] = i;
}

function isAllMarked(md: MinimumDegree, j: i32): bool {
  for (let k = md.graph.start[j], end = k + md.graph.length[j]; k < end; k++) {
    if (md.mark[md.graph.pool[k]] !== md.stamp) return false;
  }
  return true;
}

/** Merges the variables of one bucket that have the same list. */
function mergeIndistinguishable(md: MinimumDegree, bucket: i32): void {
  const graph = md.graph;
  for (let i = md.bucket[bucket]; i !== NONE && md.next[i] !== NONE; i = md.next[i]) {
    md.stamp++;
    for (let k = graph.start[i], end = k + graph.length[i]; k < end; k++) md.mark[graph.pool[k]] = md.stamp;
    for (let before = i, j = md.next[i]; j !== NONE; j = md.next[j]) {
      if (graph.length[j] !== graph.length[i] || !isAllMarked(md, j)) {
        before = j;
        continue;
      }
      md.weight[i] += md.weight[j];
      md.nextMember[md.lastMember[i]] = j;
      md.lastMember[i] = md.lastMember[j];
      md.next[before] = md.next[j];
      remove(md, j);
    }
  }
  md.bucket[bucket] = NONE;
}

/** Returns the least degree that it has given to a variable. */
function eliminate(md: MinimumDegree, pivot: i32): i32 {
  const graph = md.graph;
  const pool = graph.pool;
  unlink(md, pivot);
  place(md, pivot);
  formElement(md, pivot);
  const first = graph.start[pivot];
  const end = graph.free;
  for (let k = first; k < end; k++) measureOutside(md, pivot, pool[k]);
  for (let k = first; k < end; k++) update(md, pivot, pool[k]);
  for (let k = first; k < end; k++) {
    if (md.state[pool[k]] === State.Variable) mergeIndistinguishable(md, md.previous[pool[k]]);
  }
  let size = 0;
  graph.free = first;
  for (let k = first; k < end; k++) {
    if (md.state[pool[k]] !== State.Variable) continue;
    size += md.weight[pool[k]];
    pool[graph.free++] = pool[k];
  }
  graph.length[pivot] = graph.free - first;
  md.degree[pivot] = size;
  let least = graph.order;
  for (let k = first; k < graph.free; k++) {
    const i = pool[k];
    link(md, i, min(md.degree[i] + size, graph.order - md.placed) - md.weight[i]);
    least = min(least, md.degree[i]);
  }
  return least;
}

/** order[k] ← the node to eliminate k-th. The graph is used up. */
export function orderByMinimumDegree(md: MinimumDegree, order: Ints): void {
  const graph = md.graph;
  const n = graph.order;
  fill(n, State.Variable, md.state);
  fill(n, 0, md.elementCount);
  fill(n, 1, md.weight);
  fill(n, NONE, md.nextMember);
  fill(n, NONE, md.head);
  fill(n, NONE, md.bucket);
  fill(n, NONE, md.metBy);
  fill(n, 0, md.mark);
  md.stamp = md.placed = 0;
  md.order = order;
  const mostNeighbours = (DENSE_DEGREE * sqrt(n as f64)) as i32;
  let sparseCount = n;
  for (let i = n - 1; i >= 0; i--) {
    md.lastMember[i] = i;
    if (graph.length[i] <= mostNeighbours) {
      link(md, i, graph.length[i]);
    } else {
      order[--sparseCount] = i;
      remove(md, i);
    }
  }
  for (let degree = 0; md.placed < sparseCount; ) {
    if (md.head[degree] === NONE) degree++;
    else degree = min(degree, eliminate(md, md.head[degree]));
  }
}
