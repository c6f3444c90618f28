// Problems of any size whose optimum is known in closed form.
import assert from "node:assert/strict";

export function verify({ status, objective }, optimum) {
  assert.equal(status, "optimal");
  assert(Math.abs(objective - optimum) <= 1e-5 * optimum, `The objective is ${objective}, not ${optimum}.`);
}

/**
 * The bound on the largest cut of a weighted ring: min Σx subject to L ⪯ diag(x), for its Laplacian L. A ring of even
 * order can be cut at every edge, so the optimum is four times the sum of the weights.
 */
export function ringCut(order, seed = 0) {
  const weights = Array.from({ length: order }, (_, i) => 1.5 + Math.sin(seed + i * i));
  const entries = weights.flatMap((weight, i) => [
    [-1, i, i, weight + weights.at(i - 1)],
    [-1, i, (i + 1) % order, -weight],
    [i, i, i, -1],
  ]);
  const [variables, rows, columns, values] = [0, 1, 2, 3].map((k) => entries.map((entry) => entry[k]));
  const sdp = { c: weights.map(() => 1), blocks: [{ order, variables, rows, columns, values }] };
  return { sdp, weights, optimum: 4 * weights.reduce((sum, weight) => sum + weight) };
}

/** The least t with [cos θ, sin θ; sin θ, −cos θ]·r ⪯ tI for many r ≤ 1: the largest r. */
export function manyBlocks(count) {
  const blocks = Array.from({ length: count }, (_, k) => {
    const [a, b] = [Math.cos(k), Math.sin(k)].map((entry) => (entry * (k + 1)) / count);
    return {
      order: 2,
      variables: [-1, -1, -1, 0, 0],
      rows: [0, 0, 1, 0, 1],
      columns: [0, 1, 1, 0, 1],
      values: [a, b, -a, -1, -1],
    };
  });
  return { sdp: { c: [1], blocks }, optimum: 1 };
}

/** The point of the unit ball nearest to a point at distance 3, by callbacks. The squared distance is 4. */
export function nearestInBall(n) {
  const dot = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);
  const direction = Array.from({ length: n }, (_, i) => Math.cos(i));
  const target = direction.map((entry, _, all) => (3 * entry) / Math.sqrt(dot(all, all)));
  const problem = {
    x0: target.map((_, i) => (i === 1 ? -0.5 : 0)),
    objective: (x) => dot(x, x) - 2 * dot(x, target) + 9,
    gradient: (x) => x.map((entry, i) => 2 * (entry - target[i])),
    constraints: [{ value: (x) => dot(x, x) - 1, partials: (x) => x.map((entry) => 2 * entry) }],
  };
  return { problem, optimum: 4 };
}
