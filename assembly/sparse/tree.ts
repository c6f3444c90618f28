// The elimination tree, and the number of entries in each column of L. Columns are numbered in the order of
// elimination: column k is node order[k] of the graph, and node i is column position[i].
import { Ints } from "../arrays";
import { fill, Graph, NONE } from "./graph";

/** Liu's algorithm, with path compression. */
export function findParents(graph: Graph, order: Ints, position: Ints, parent: Ints, ancestor: Ints): void {
  for (let k = 0; k < graph.order; k++) {
    parent[k] = ancestor[k] = NONE;
    for (let e = graph.start[order[k]], end = e + graph.length[order[k]]; e < end; e++) {
      for (let j = position[graph.pool[e]]; j !== NONE && j < k; ) {
        const above = ancestor[j];
        ancestor[j] = k;
        if (above === NONE) parent[j] = k;
        j = above;
      }
    }
  }
}

/** size[k] ← the number of columns in the subtree of k. */
export function countDescendants(n: i32, parent: Ints, size: Ints): void {
  fill(n, 1, size);
  for (let k = 0; k < n; k++) if (parent[k] !== NONE) size[parent[k]] += size[k];
}

/** Renumbers the columns, in `position`, so that each subtree is a run that ends in its root. The fill is the same. */
export function postorder(n: i32, order: Ints, position: Ints, parent: Ints, size: Ints, room: Ints): void {
  countDescendants(n, parent, size);
  // room[k] is the end of the places that the children of k have not taken yet.
  for (let k = n - 1, rootsEnd = n; k >= 0; k--) {
    const end = parent[k] === NONE ? rootsEnd : room[parent[k]];
    if (parent[k] === NONE) rootsEnd -= size[k];
    else room[parent[k]] -= size[k];
    position[order[k]] = room[k] = end - 1;
  }
}

function findRoot(ancestor: Ints, k: i32): i32 {
  while (ancestor[k] !== k) {
    ancestor[k] = ancestor[ancestor[k]];
    k = ancestor[k];
  }
  return k;
}

/**
 * The column counts of Gilbert, Ng and Peyton (1994), in a time that does not grow with the fill. Each row's subtree
 * adds one at its leaves, and takes one away where two of them meet. The columns are in postorder.
 */
// biome-ignore format: the scratch arrays on one line
export function countColumns(
  graph: Graph, order: Ints, position: Ints, parent: Ints, count: Ints,
  size: Ints, lastLeaf: Ints, ancestor: Ints,
): void {
  const n = graph.order;
  countDescendants(n, parent, size);
  for (let k = 0; k < n; k++) {
    count[k] = (size[k] === 1) as i32;
    lastLeaf[k] = NONE;
    ancestor[k] = k;
  }
  for (let k = 0; k < n; k++) {
    for (let e = graph.start[order[k]], end = e + graph.length[order[k]]; e < end; e++) {
      const row = position[graph.pool[e]];
      if (row < k || lastLeaf[row] > k - size[k]) continue;
      count[k] += 1;
      if (lastLeaf[row] !== NONE) count[findRoot(ancestor, lastLeaf[row])] -= 1;
      lastLeaf[row] = k;
    }
    if (parent[k] === NONE) continue;
    count[parent[k]] += count[k] - 1;
    ancestor[k] = parent[k];
  }
}
