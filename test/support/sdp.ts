// SDPs with known answers, and a check of a result from the problem's data alone.
import { expect } from "vitest";
import { type Random, seededRandom } from "../../src/core/random";
import {
  fromEntries,
  jacobiEigenvalues,
  product,
  randomMatrix,
  randomOrthogonal,
  randomSymmetric,
  transpose,
} from "./matrix";

export const rowsOf = (n: number, flat) =>
  Array.from({ length: flat.length / n }, (_, i) => [...flat.slice(i * n, (i + 1) * n)]);
export const inner = (a, b) => product(1, 1, a.length, a, b)[0];

/** A number, a vector or a matrix, as a flat matrix. */
function asFlat(value) {
  const list = typeof value === "number" ? [value] : value;
  return typeof list[0] === "number"
    ? fromEntries(list.length, list.length, (i, j) => (i === j ? list[i] : 0))
    : Float64Array.from(list.flat());
}

export const eigenvaluesOf = (flat) => jacobiEigenvalues(Math.sqrt(flat.length), flat);

/** Complementary S and M of half rank each, so that an optimum is planted where S = −G(x). */
function complementaryPair(random: Random, order: number) {
  const Q = randomOrthogonal(random, order);
  const active = Math.ceil(order / 2);
  return [false, true].map((isActive) => {
    const half = fromEntries(order, order, (i, j) => (j < active === isActive ? Q[i * order + j] * (1 + (j % 3)) : 0));
    return product(order, order, order, half, transpose(order, order, half));
  });
}

/**
 * A QSDP built round a KKT point. `rank` is that of H. The first variable shifts every block, so there is an interior.
 * `fill` is the share of the other coefficients' entries that are not zero.
 */
export function plantedSdp(seed: number, n: number, orders: number[], rank = 0, fill = 1) {
  const random = seededRandom(seed);
  const x = randomMatrix(random, n, 1);
  const F = randomMatrix(random, n, rank);
  const H = product(n, n, rank, F, transpose(n, rank, F));
  const Hx = product(n, 1, n, H, x);
  const c = Array.from(Hx, (entry) => -entry);
  const blocks = orders.map((order) => {
    const [S, M] = complementaryPair(random, order);
    const coefficients = c.map((_, i) => {
      if (i === 0) return fromEntries(order, order, (r, s) => -Number(r === s));
      const mask = randomSymmetric(random, order);
      return randomSymmetric(random, order).map((entry, at) => (Math.abs(mask[at]) < fill ? entry : 0));
    });
    for (const [i, G] of coefficients.entries()) c[i] -= inner(G, M);
    const constant = S.map((entry, at) => coefficients.reduce((sum, G, i) => sum - x[i] * G[at], -entry));
    return { constant: rowsOf(order, constant), coefficients: coefficients.map((G) => rowsOf(order, G)) };
  });
  const problem = rank > 0 ? { c, H: rowsOf(n, H), blocks } : { c, blocks };
  return { problem, x: [...x], optimum: inner(c, x) + inner(x, Hx) / 2 };
}

/** constantWeight·constant + Σ xᵢGᵢ of a dense block, flat. */
export function blockAt({ constant, coefficients }, x, constantWeight = 1) {
  const G = asFlat(constant).map((entry) => constantWeight * entry);
  for (const [i, coefficient] of coefficients.entries()) {
    if (coefficient !== null) for (const [at, entry] of asFlat(coefficient).entries()) G[at] += x[i] * entry;
  }
  return G;
}

/** [⟨Gᵢ, M⟩] + Aᵀλ and ⟨C, M⟩ − bᵀλ. Every M must be positive semidefinite. */
function pullOfMultipliers({ c, blocks, linearEqualities }, { multipliers, linearEqualityMultipliers }) {
  const pull = c.map(() => 0);
  let gain = 0;
  for (const [j, { constant, coefficients }] of blocks.entries()) {
    const M = asFlat(multipliers[j]);
    if (M.length === 0) continue;
    const spectrum = eigenvaluesOf(M);
    expect(spectrum[0]).toBeGreaterThanOrEqual(-1e-12 * spectrum.at(-1));
    gain += inner(asFlat(constant), M);
    for (const [i, G] of coefficients.entries()) if (G !== null) pull[i] += inner(asFlat(G), M);
  }
  for (const [k, row] of linearEqualities?.A.entries() ?? []) {
    gain -= linearEqualityMultipliers[k] * linearEqualities.b[k];
    for (const [i, entry] of row.entries()) pull[i] += linearEqualityMultipliers[k] * entry;
  }
  return { pull, gain };
}

/** x is feasible, and the multipliers prove that nothing is better. */
export function expectOptimal(problem, result, violation = 0) {
  const { c, H, blocks, linearEqualities } = problem;
  expect(result).toMatchObject({ status: "optimal", feasible: true });
  for (const block of blocks)
    expect(Math.max(0, ...eigenvaluesOf(blockAt(block, result.x)))).toBeLessThanOrEqual(violation + 1e-13);
  for (const [k, row] of linearEqualities?.A.entries() ?? [])
    expect(inner(row, result.x)).toBeCloseTo(linearEqualities.b[k], 6);
  const Hx = c.map((_, i) => (H ? inner(H[i], result.x) : 0));
  const { pull, gain } = pullOfMultipliers(problem, result);
  const size = 1 + Math.max(...c.map(Math.abs));
  for (const [i, entry] of c.entries()) expect(Math.abs(entry + Hx[i] + pull[i])).toBeLessThan(1e-6 * size);
  const quadratic = inner(Hx, result.x) / 2;
  const objective = inner(c, result.x) + quadratic;
  expect(result.objective).toBeCloseTo(objective, 9);
  expect(Math.abs(objective - gain + quadratic)).toBeLessThan(1e-6 * (1 + 2 * Math.abs(objective)));
}

export function expectInfeasible(problem, result) {
  expect(result).toMatchObject({ status: "infeasible", feasible: false, objective: null });
  const { pull, gain } = pullOfMultipliers(problem, result);
  expect(gain).toBeCloseTo(1, 6);
  for (const entry of pull) expect(Math.abs(entry)).toBeLessThan(1e-7);
}

export function expectUnbounded({ c, H, blocks }, result) {
  expect(result).toMatchObject({ status: "unbounded", feasible: true });
  expect(inner(c, result.ray)).toBeCloseTo(-1, 9);
  for (const row of H ?? []) expect(inner(row, result.ray)).toBeCloseTo(0, 7);
  for (const block of blocks) {
    expect(eigenvaluesOf(blockAt(block, result.x)).at(-1)).toBeLessThan(1e-7);
    expect(eigenvaluesOf(blockAt(block, result.ray, 0)).at(-1)).toBeLessThan(1e-7);
  }
}
