import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/core/random";
import { SparseLdl } from "../../src/kernel/sparse";
import { kernels } from "../support/kernels";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** Adds a diagonal of the given signs that outweighs each row. */
function dominant(signs, entries) {
  const sums = signs.map(() => 1);
  for (const [i, j, value] of entries) for (const end of [i, j]) sums[end] += Math.abs(value);
  return [...entries, ...signs.map((sign, i) => [i, i, sign * sums[i]])];
}

/** Factorises and solves. The residual is relative to the solution. */
function solve(kernel, signs, entries, { firstMultiplier, shift = 0, ...rule } = {}) {
  return kernel.scope(() => {
    const [rows, columns] = [0, 1].map((k) => Int32Array.from(entries, (entry) => entry[k]));
    const ldl = new SparseLdl(kernel, { order: signs.length, rows, columns, firstMultiplier });
    const values = Float64Array.from(entries, (entry) => entry[2]);
    const [shifts, floors] = [shift, 1e-13].map((size) => Float64Array.from(signs, (sign) => sign * size));
    const settings = { shifts, floors, replacement: 1e100, keepsSigns: true, ...rule };
    ldl.factor(
      values.map((value) => 3 * value),
      settings,
    );
    const pivots = ldl.factor(values, settings);
    const x = Float64Array.from(signs, (_, i) => Math.cos(i));
    const misses = x.slice();
    const solution = kernel.copyIn(x);
    kernel.exports.solveLdl(ldl.ldl, solution);
    kernel.copyOut(solution, x);
    for (const [i, j, value] of [...entries, ...signs.map((_, i) => [i, i, shifts[i]])]) {
      misses[i] -= value * x[j];
      if (i !== j) misses[j] -= value * x[i];
    }
    const largest = (v) => v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
    // The record of the analysis starts with the multiply-adds of one factorisation, and the doubles that it fills.
    const [, factorEntries] = kernel.copyOut(ldl.analysis, new Float64Array(2));
    return { ...pivots, x, residual: largest(misses) / largest(x), factorEntries };
  });
}

const grid = (side) =>
  list(side * side, (i) => [...(i % side ? [[i, i - 1, -1]] : []), ...(i >= side ? [[i - side, i, -1]] : [])]).flat();

describe.each(kernels)("the sparse LDLᵀ on %s", (_, kernel) => {
  test("solves random quasi-definite systems, with repeated entries in both triangles", () => {
    const rng = seededRandom(1);
    for (let trial = 0; trial < 60; trial++) {
      const n = 1 + Math.floor(rng.uniform() ** 2 * 300);
      const index = () => Math.floor(rng.uniform() * n);
      const signs = list(n, () => (rng.uniform() < 0.6 ? 1 : -1));
      const scattered = list(Math.floor(n * (trial % 6)), () => [index(), index(), rng.normal()]);
      const cliques = list(trial % 4, () => list(20, index)).flatMap((nodes) =>
        nodes.flatMap((i) => nodes.map((j) => [i, j, rng.normal()])),
      );
      const result = solve(kernel, signs, dominant(signs, [...scattered, ...cliques]), { shift: trial % 2 });
      expect(result.residual).toBeLessThan(1e-11);
      expect(result).toMatchObject({ negatives: signs.filter((sign) => sign < 0).length, replaced: 0 });
    }
  });

  test("a grid fills far less than its band, and a dense row adds only itself", () => {
    const side = 60;
    const signs = list(side * side, () => 1);
    const plain = solve(kernel, signs, dominant(signs, grid(side)));
    expect(plain.residual).toBeLessThan(1e-12);
    expect(plain.factorEntries).toBeLessThan(0.45 * side ** 3);
    const bordered = solve(kernel, signs, dominant(signs, [...grid(side), ...signs.map((_, i) => [0, i, 0.1])]));
    expect(bordered.residual).toBeLessThan(1e-10);
    expect(bordered.factorEntries).toBeLessThan(1.1 * plain.factorEntries + 2 * side ** 2);
  });

  test("the equalities of a long chain need no regularisation, and add no fill", () => {
    const n = 2000;
    const signs = list(3 * n + 2, (i) => (i <= 2 * n ? 1 : -1));
    const dynamics = list(n, (i) => [i + 1, i, n + 1 + i].map((j, k) => [2 * n + 2 + i, j, [1, -1, -0.01][k]]));
    const entries = [...list(2 * n + 1, (i) => [i, i, 1]), [2 * n + 1, 0, 1], ...dynamics.flat()];
    const result = solve(kernel, signs, entries, { firstMultiplier: 2 * n + 1 });
    expect(result.residual).toBeLessThan(1e-10);
    expect(result).toMatchObject({ negatives: n + 1, replaced: 0 });
    expect(result.factorEntries).toBeLessThan(8 * signs.length);
  });

  test("gives the inertia of an indefinite matrix", () => {
    // The path's eigenvalues are 1.1 − 2·cos(kπ/(n + 1)).
    const n = 50;
    const entries = list(n, (i) => [[i, i, 1.1], ...(i ? [[i, i - 1, -1]] : [])]).flat();
    const result = solve(kernel, Array(n).fill(1), entries, { keepsSigns: false });
    expect(result.residual).toBeLessThan(1e-10);
    expect(result.negatives).toBe(
      list(n, (k) => 2 * Math.cos(((k + 1) * Math.PI) / (n + 1))).filter((v) => v > 1.1).length,
    );
  });

  test("drops the unknown of a vanishing pivot, and reports one that is not finite", () => {
    const ones = [
      [0, 0, 1],
      [1, 0, 1],
      [1, 1, 1],
    ];
    const { replaced, x } = solve(kernel, [1, 1], ones);
    expect(replaced).toBe(1);
    expect(Math.min(...x.map(Math.abs))).toBeLessThan(1e-80);
    expect(solve(kernel, [1, 1], [...ones, [1, 0, NaN]]).negatives).toBeUndefined();
  });
});
