// Generated SDPs of the families that SDPLIB is made of.
import type { SdpProblem, SparseSdpBlock } from "nlsdp";
import { type Random, seededRandom } from "../src/core/random";

type Entry = [variable: number, row: number, column: number, value: number];
const CONSTANT = -1;

const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const lowerPairs = (order: number): [number, number][] =>
  range(order).flatMap((i) => range(i + 1).map((j): [number, number] => [i, j]));

function block(order: number, entries: Entry[]): SparseSdpBlock {
  const [variables, rows, columns, values] = range(4).map((field) => entries.map((entry) => entry[field]));
  return { order, variables, rows, columns, values };
}

const randomEdges = (random: Random, nodes: number, degree: number): [number, number][] =>
  lowerPairs(nodes).filter(([i, j]) => i !== j && random.uniform() * nodes < degree);

/** The max-cut relaxation: minimise Σx subject to L/4 ⪯ diag(x), for a random graph's Laplacian L. */
export function maxCut(nodes: number): SdpProblem {
  const laplacian = randomEdges(seededRandom(1), nodes, 6).flatMap(([i, j]): Entry[] => [
    [CONSTANT, i, i, 0.25],
    [CONSTANT, j, j, 0.25],
    [CONSTANT, i, j, -0.25],
  ]);
  const diagonal = range(nodes).map((i): Entry => [i, i, i, -1]);
  return { c: range(nodes).map(() => 1), blocks: [block(nodes, [...laplacian, ...diagonal])] };
}

/** Lovász's number: the least largest eigenvalue of a matrix of ones whose entries on the edges are free. */
export function lovaszTheta(nodes: number): SdpProblem {
  const edges = randomEdges(seededRandom(2), nodes, 12);
  const entries = [
    ...lowerPairs(nodes).map(([i, j]): Entry => [CONSTANT, i, j, 1]),
    ...range(nodes).map((i): Entry => [0, i, i, -1]),
    ...edges.map(([i, j], k): Entry => [k + 1, i, j, 1]),
  ];
  return { c: [1, ...edges.map(() => 0)], blocks: [block(nodes, entries)] };
}

/** One Lyapunov function for several stable systems: minimise tr P subject to AᵀP + PA + I ⪯ 0 for each A. */
export function commonLyapunov(states: number, systems: number): SdpProblem {
  const random = seededRandom(3);
  const pairs = lowerPairs(states);
  const blocks = range(systems).map(() => {
    const A = range(states).map((i) =>
      range(states).map((j) => random.normal() / Math.sqrt(states) - 2 * Number(i === j)),
    );
    const rowTerm = (k: number, i: number, j: number): Entry[] =>
      A[j].map((a, column): Entry => [k, i, column, i === column ? 2 * a : a]);
    const terms = pairs.flatMap(([i, j], k) =>
      i === j ? rowTerm(k, i, j) : [...rowTerm(k, i, j), ...rowTerm(k, j, i)],
    );
    return block(states, [...range(states).map((i): Entry => [CONSTANT, i, i, 1]), ...terms]);
  });
  return { c: pairs.map(([i, j]) => Number(i === j)), blocks };
}
