import { expect } from "vitest";
import { flatLength } from "../../src/cones/blocks";
import { mirrorPositions } from "../../src/cones/grid";
import { addAdjoint, addCombination } from "../../src/core/coefficients";
import { seededRandom } from "../../src/core/random";
import { addProduct, addSymmetricProduct, addTransposedProduct, rowCount } from "../../src/core/sparse";
import { dot, largestMagnitude } from "../../src/core/vectors";
import { wasmKernel } from "../../src/kernel/wasm";
import { borrowCompiled } from "../../src/model/compile/compile";
import { toProgram } from "../../src/model/compile/problems";

/** Hands `use` the model's program, with its start as `x0`. */
export const withProblem = (model, use, kernel = wasmKernel) =>
  withCompiled(kernel, model, (compiled) => use({ ...toProgram(compiled), x0: model.startingPoint() }));

/** The NlsdpError that `action` throws. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    expect(error.name, error.stack).toBe("NlsdpError");
    return error;
  }
  throw new Error("Nothing was thrown.");
}

/** f, G and h in one list. */
function valuesAt(problem, x) {
  const G = new Float64Array(flatLength(problem.blocks));
  const h = new Float64Array(flatLength(problem.equalityBlocks));
  problem.constraints(x, G);
  problem.equalities(x, h);
  return Float64Array.from([problem.objective(x), ...G, ...h]);
}

/** A fourth-order central difference of a list-valued function, along d. */
function difference(f, x, d) {
  const step = 2e-4;
  const [p, q, r, s] = [-2, -1, 1, 2].map((k) => f(x.map((value, j) => value + k * step * d[j])));
  return p.map((_, e) => (p[e] - 8 * q[e] + 8 * r[e] - s[e]) / (12 * step));
}

function expectClose(actual, expected, tolerance, scale, what) {
  const error = largestMagnitude(actual.map((value, e) => value - expected[e]));
  expect(error, what).toBeLessThanOrEqual(tolerance * (1 + scale + largestMagnitude(expected)));
}

/** What `add` leaves in an array of zeros. */
function summed(length, add, ...args) {
  const out = new Float64Array(length);
  add(out, ...args);
  return out;
}

function expectSorted({ starts, indices }, isLower) {
  for (let r = 0; r + 1 < starts.length; r++) {
    const row = indices.subarray(starts[r], starts[r + 1]);
    if (!row.every((j, k) => (k === 0 || j > row[k - 1]) && !(isLower && j > r))) expect.fail(`row ${r} is ${row}`);
  }
}

/** Adds the derivative of ½·tr(P·D·Q·D) with respect to d. */
function addKroneckerProduct(out, { offset, order, P, Q }, d) {
  const at = (i, j) => offset + (Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j);
  const all = Array.from({ length: order }, (_, i) => i);
  const PD = all.map((i) => all.map((j) => all.reduce((sum, k) => sum + P[i * order + k] * d[at(k, j)], 0)));
  for (const i of all) for (const j of all) for (const k of all) out[at(i, j)] += PD[i][k] * Q[k * order + j];
}

/**
 * Compares both derivatives with differences, along each axis of a small problem and along random directions of a
 * large one; every other form of them with those; and the Hessian's nonzeros with the couplings.
 */
export function expectExactDerivatives(problem, x = problem.x0) {
  const { structure } = problem;
  const { factored } = structure;
  const n = x.length;
  const random = seededRandom(5);
  const [length, p] = [problem.blocks, problem.equalityBlocks].map(flatLength);
  const mirror = mirrorPositions(problem.blocks, length);
  const M = new Float64Array(length).map(() => random.normal());
  for (let position = 0; position < length; position++) M[position] = M[mirror[position]];
  const weights = [random.normal(), M, new Float64Array(p).map(() => random.normal())];
  const scale = 1e-3 * largestMagnitude(valuesAt(problem, x));
  const expectSame = (actual, expected, what) => expectClose(actual, expected, 1e-10, scale, what);

  const gradient = summed(n, (out) => problem.gradient(x, out));
  const H = summed(n * n, (out) => problem.hessian(x, ...weights, out));
  const derivativesIn = (forms) => structuredClone([forms.jacobian(x), forms.equalityJacobian(x)]);
  const [DG, Dh] = derivativesIn(problem);
  const split = structuredClone(structure.splitHessian(x, ...weights));
  expectSorted(Dh, false);
  expectSorted(split.sparse, true);
  const total = gradient.map((entry) => weights[0] * entry);
  addAdjoint(total, DG, mirror, M);
  addTransposedProduct(total, Dh, weights[2]);
  expectSame(structure.lagrangianGradient(x, ...weights), total, "the Lagrangian's gradient");

  const axis = (i) => x.map((_, j) => Number(i === j));
  const directions = n <= 60 ? Array.from(x, (_, i) => axis(i)) : [0, 1].map(() => x.map(() => random.normal() / 4));
  for (const d of directions) {
    const along = ([G, h], v) => [...summed(length, addCombination, G, mirror, v), ...summed(p, addProduct, h, v)];
    const slopes = Float64Array.from([dot(gradient, d), ...along([DG, Dh], d)]);
    const Hd = d.map((_, i) => dot(H.subarray(i * n, (i + 1) * n), d));
    const lagrangianGradient = (at) => structure.lagrangianGradient(at, ...weights);
    expectClose(
      slopes,
      difference((at) => valuesAt(problem, at), x, d),
      1e-6,
      scale,
      "first derivatives",
    );
    expectClose(Hd, difference(lagrangianGradient, x, d), 1e-6, scale, "second derivatives");
    const fromSplit = summed(n, addSymmetricProduct, split.sparse, d);
    for (const term of split.kronecker) addKroneckerProduct(fromSplit, term, d);
    expectClose(fromSplit, Hd, split.kronecker.length > 0 ? 1e-9 : 1e-10, scale, "the split Hessian");
    if (!factored) continue;
    const J = structuredClone(factored.chain(x));
    expect(rowCount(J)).toBe(factored.count);
    const Pd = Float64Array.from([...d, ...summed(factored.count, addProduct, J, d)]);
    expectSame(along(derivativesIn(factored), Pd), slopes.subarray(1), "the factored Jacobians");
    const inBoth = factored.splitHessian(x, ...weights);
    const HPd = summed(Pd.length, addSymmetricProduct, inBoth.sparse, Pd);
    for (const term of inBoth.kronecker) addKroneckerProduct(HPd, term, d);
    addTransposedProduct(HPd, J, HPd.slice(n));
    expectSame(HPd.subarray(0, n), Hd, "the factored Hessian");
  }

  for (const [a, b] of structure.couplings()) for (const i of a) for (const j of b) H[i * n + j] = H[j * n + i] = 0;
  expect(largestMagnitude(H), "the Hessian outside the couplings").toBe(0);
}

export function withCompiled(kernel, model, use) {
  const { compiled, release } = borrowCompiled(kernel, model);
  const used = use(compiled);
  release();
  return used;
}
