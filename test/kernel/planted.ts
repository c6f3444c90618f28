// Conic programs that are built around a known solution, and a test of an answer from the program's data alone.
import { expect } from "vitest";
import { flatLength } from "../../src/cones/blocks";
import { mirrorPositions } from "../../src/cones/grid";
import { addAdjoint, addCombination } from "../../src/core/coefficients";
import { addProduct, addSymmetricProduct, addTransposedProduct } from "../../src/core/sparse";
import { solveQsdp } from "../../src/kernel/qsdp";
import { layOut } from "../support/blocks";
import { jacobiEigenvalues } from "../support/matrix";

export const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const signed = (random) => 2 * random() - 1;

/** From one list of [column, value] for each row. */
export function sparseRows(columns, rows) {
  const sorted = rows.map((row) => [...new Map(row)].sort(([a], [b]) => a - b));
  const starts = new Int32Array(rows.length + 1);
  for (const [r, row] of sorted.entries()) starts[r + 1] = starts[r] + row.length;
  const entries = sorted.flat();
  return {
    columns,
    starts,
    indices: Int32Array.from(entries, ([j]) => j),
    values: Float64Array.from(entries, ([, v]) => v),
  };
}

/** From one list of [position, value] for each variable. */
export function coefficientsOf(columns) {
  const { starts, indices, values } = sparseRows(0, columns);
  return { starts, positions: indices, values };
}

export const lowerPositions = ({ kind, order, offset }) =>
  list(order, (i) => (kind === "matrix" ? list(i + 1, (j) => offset + i * order + j) : offset + i)).flat();

export function leastEigenvalue({ kind, order, offset }, flat) {
  const part = [...flat.subarray(offset, offset + (kind === "matrix" ? order * order : order))];
  if (kind === "second-order") return part[0] - Math.hypot(...part.slice(1));
  return Math.min(...(kind === "matrix" ? jacobiEigenvalues(order, part) : part));
}

/** Writes points S and M of the block's cone with S∘M = 0. */
function complementaryPair(random, { kind, order, offset }, S, M) {
  const v = list(order, () => signed(random));
  if (kind === "second-order") {
    const [norm, face] = [Math.hypot(...v.slice(1)), order > 1 ? random() : 0.3 * random()];
    if (face < 0.3) (face < 0.15 ? S : M).set([norm + 0.5, ...v.slice(1)], offset);
    else {
      S.set([norm, ...v.slice(1)], offset);
      M.set([2 * norm, ...v.slice(1).map((value) => -2 * value)], offset);
    }
    return;
  }
  const square = dot(v, v);
  for (let k = 0; k < order; k++) {
    const [target, value] = [random() < 0.6 ? S : M, 0.2 + random()];
    // The columns of a reflection are the eigenvectors.
    const q = v.map((entry, i) => Number(i === k) - (2 * entry * v[k]) / square);
    if (kind !== "matrix") target[offset + k] = value;
    else
      for (let i = 0; i < order; i++)
        for (let j = 0; j < order; j++) target[offset + i * order + j] += value * (q[i] * q[j]);
  }
}

/** Completes the data to a program with a known optimum. */
export function plant(random, { blocks, coefficients, H, A }) {
  const n = coefficients.starts.length - 1;
  const length = flatLength(blocks);
  const mirror = mirrorPositions(blocks, length);
  const [S, M] = [new Float64Array(length), new Float64Array(length)];
  for (const block of blocks) complementaryPair(random, block, S, M);
  const x = Float64Array.from(list(n, () => signed(random)));
  const lambda = Float64Array.from(list(A.starts.length - 1, () => signed(random)));
  const [Hx, b] = [new Float64Array(n), new Float64Array(lambda.length)];
  addCombination(S, coefficients, mirror, x);
  addProduct(b, A, x);
  if (H) addSymmetricProduct(Hx, H, x);
  const pull = Hx.slice();
  addAdjoint(pull, coefficients, mirror, M);
  addTransposedProduct(pull, A, lambda);
  const c = pull.map((value) => -value);
  const program = { c, H, offset: 0, blocks, constant: S.map((value) => -value), coefficients, equalities: { A, b } };
  return { program, optimum: dot(c, x) + dot(x, Hx) / 2 };
}

/** Each entry of a block and each equality holds a few neighbouring variables; every seventh holds `long` of any. */
export function randomData(random, { n, shapes, p = 0, isQuadratic = false, long = 0 }) {
  const blocks = layOut(shapes);
  let made = 0;
  const row = (place) =>
    ++made % 7 === 0 && long > 0
      ? list(long, () => [Math.floor(random() * n), signed(random)])
      : list(3, (k) => [(Math.floor(place * n) + k) % n, signed(random)]);
  const columns = list(n, () => []);
  const positions = blocks.flatMap(lowerPositions);
  for (const [k, position] of positions.entries()) {
    for (const [i, value] of row(k / positions.length)) columns[i].push([position, value]);
  }
  const chain = list(n, (i) => [
    [Math.max(i - 1, 0), signed(random)],
    [i, 2 + random()],
  ]);
  const A = sparseRows(
    n,
    list(p, (k) => row(k / p)),
  );
  return { blocks, coefficients: coefficientsOf(columns), H: isQuadratic ? sparseRows(n, chain) : null, A };
}

export function solve(kernel, program, settings = {}, start = undefined) {
  const [x, M, lambda] = [program.c, program.constant, program.equalities.b].map(
    ({ length }) => new Float64Array(length),
  );
  const point = start ?? { x, M, lambda };
  const aim = { feasibility: 1e-8, absoluteGap: 1e-8, relativeGap: 1e-8, maxIterations: 100, equilibrate: true };
  return { ...solveQsdp(kernel, program, { ...aim, start: start ? "warm" : "far", ...settings }, point), ...point };
}

export function expectSolved({ program, optimum }, { x, M, lambda }, tolerance = 1e-6) {
  const { c, H, blocks, constant, coefficients, equalities } = program;
  const mirror = mirrorPositions(blocks, constant.length);
  const [G, Hx, miss] = [constant.slice(), new Float64Array(c.length), equalities.b.map((value) => -value)];
  addCombination(G, coefficients, mirror, x);
  addProduct(miss, equalities.A, x);
  if (H) addSymmetricProduct(Hx, H, x);
  const dual = c.map((value, i) => value + Hx[i]);
  addAdjoint(dual, coefficients, mirror, M);
  addTransposedProduct(dual, equalities.A, lambda);
  const S = G.map((value) => -value);
  const least = Math.min(...blocks.flatMap((block) => [leastEigenvalue(block, S), leastEigenvalue(block, M)]));
  expect(least).toBeGreaterThan(-tolerance);
  expect(Math.max(...[...miss, ...dual].map(Math.abs))).toBeLessThan(tolerance);
  expect(Math.abs(dot(c, x) + dot(x, Hx) / 2 - optimum)).toBeLessThan(tolerance * (1 + Math.abs(optimum)));
}

/**
 * A symmetric matrix as the variable, with its diagonal given. It is bounded from below, and with `isBoxed` from above.
 * `border` more variables enter its blocks, `scalars` inequalities hold a few entries each, and `weight` weighs entries.
 */
export function matrixData(random, { order, isBoxed = false, border = 0, scalars = 0, weight = () => 1 }) {
  const matrices = list(isBoxed ? 2 : 1, () => ({ kind: "matrix", order }));
  const blocks = layOut([...matrices, { kind: "vector", order: scalars }]);
  const cells = list(order, (j) => list(order - j, (k) => [j + k, j])).flat();
  const entries = (i, j, value) => matrices.map((_, b) => [blocks[b].offset + i * order + j, b === 0 ? -value : value]);
  const columns = [
    ...cells.map(([i, j]) => entries(i, j, 1)),
    ...list(border, () => list(order, (i) => entries(i, Math.floor(i * random()), signed(random))).flat()),
  ];
  const n = columns.length;
  for (let r = 0; r < scalars; r++) {
    for (let k = 0; k < (r === 0 ? 40 : 2); k++)
      columns[Math.floor(n * random())].push([blocks.at(-1).offset + r, signed(random)]);
  }
  const H = sparseRows(
    n,
    list(n, (v) => [[v, v < cells.length ? weight(...cells[v]) * (cells[v][0] === cells[v][1] ? 2 : 4) : 1]]),
  );
  const A = sparseRows(
    n,
    cells.flatMap(([i, j], v) => (i === j ? [[[v, 1]]] : [])),
  );
  return { blocks, coefficients: coefficientsOf(columns), H, A };
}
