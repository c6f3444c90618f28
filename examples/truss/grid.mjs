// A plane truss on a grid, with the data that models/truss-buckling.nlsdp asks for. It runs in a browser too.

/**
 * @typedef {object} Truss
 * @property {number[][]} nodes The x and y of each node.
 * @property {number[][]} bars The two nodes of each bar.
 * @property {number[]} supports The nodes that cannot move.
 * @property {{ node: number, force: number[] }} load
 * @property {number[][]} B Row i gives bar i's strain from the displacements of the free nodes.
 * @property {number[][]} D Row i gives its rotation.
 * @property {number[]} f The load on those displacements.
 * @property {number} E Young's modulus.
 */

/**
 * A cantilever of `columns` × `rows` unit squares, with bars along their sides and diagonals. Its left edge is fixed
 * to a wall, and `force` acts on the middle of its right edge.
 * @returns {Truss}
 */
export function gridTruss({ columns = 6, rows = 2, force = [-1, -0.1], E = 1 } = {}) {
  const node = (x, y) => x * (rows + 1) + y;
  const nodes = [];
  const bars = [];
  for (let x = 0; x <= columns; x++) {
    for (let y = 0; y <= rows; y++) {
      nodes.push([x, y]);
      if (x === 0) continue;
      bars.push([node(x - 1, y), node(x, y)]);
      if (y === 0) continue;
      bars.push([node(x, y - 1), node(x, y)], [node(x - 1, y - 1), node(x, y)], [node(x - 1, y), node(x, y - 1)]);
    }
  }
  const supports = Array.from({ length: rows + 1 }, (_, y) => node(0, y));
  const load = { node: node(columns, Math.floor(rows / 2)), force };

  /** One entry for each way a free node can move, from a vector at each node. */
  const onFreeNodes = (vectorAt) => nodes.flatMap((_, k) => (supports.includes(k) ? [] : vectorAt(k)));

  /** For each bar: how far its ends move apart along `direction(its axis)`, over its length. */
  const relativeMotion = (direction) =>
    bars.map(([from, to]) => {
      const [dx, dy] = [nodes[to][0] - nodes[from][0], nodes[to][1] - nodes[from][1]];
      const [a, b] = direction(dx, dy).map((component) => component / (dx * dx + dy * dy));
      return onFreeNodes((k) => (k === to ? [a, b] : k === from ? [-a, -b] : [0, 0]));
    });

  const B = relativeMotion((dx, dy) => [dx, dy]);
  const D = relativeMotion((dx, dy) => [-dy, dx]);
  const f = onFreeNodes((k) => (k === load.node ? force : [0, 0]));
  return { nodes, bars, supports, load, B, D, f, E };
}
