import { expect } from "vitest";
import { flatLength } from "../../src/core/blocks";
import { addCombination, mirrorPositions } from "../../src/core/coefficients";
import { seededRandom } from "../../src/core/random";
import { dot, largestMagnitude } from "../../src/core/vectors";
import { wasmKernel } from "../../src/kernel/wasm";
import { withCompiled } from "../../src/model/compile/compile";
import { toSmoothProblem } from "../../src/model/compile/problems";

/** Hands `use` the model as Algorithm A sees it. */
export const withProblem = (model, use, kernel = wasmKernel) =>
  withCompiled(kernel, model, (compiled) => use(toSmoothProblem(compiled, model.startingPoint())));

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

/** The derivative of that list with respect to each variable. */
function partialsAt(problem, x) {
  const n = x.length;
  const [length, p] = [problem.blocks, problem.equalityBlocks].map(flatLength);
  const [gradient, J] = [new Float64Array(n), new Float64Array(p * n)];
  problem.gradient(x, gradient);
  problem.equalityJacobian(x, J);
  const coefficients = problem.jacobian(x);
  const mirror = mirrorPositions(problem.blocks, length);
  return Array.from(x, (_, i) => {
    const G = new Float64Array(length);
    addCombination(
      G,
      coefficients,
      mirror,
      x.map((_, j) => Number(i === j)),
    );
    return Float64Array.from([gradient[i], ...G, ...Array.from({ length: p }, (_, k) => J[k * n + i])]);
  });
}

/** A fourth-order central difference of a list-valued function. */
function difference(f, x, i) {
  const step = 2e-4;
  const [a, b, c, d] = [-2, -1, 1, 2].map((k) => f(x.map((value, j) => (i === j ? value + k * step : value))));
  return a.map((_, e) => (a[e] - 8 * b[e] + 8 * c[e] - d[e]) / (12 * step));
}

function expectClose(actual, expected, scale, what) {
  const error = largestMagnitude(actual.map((value, e) => value - expected[e]));
  expect(error, what).toBeLessThanOrEqual(1e-6 * (1 + scale + largestMagnitude(expected)));
}

/** Compares both derivatives with differences, and the Hessian's nonzeros with the couplings. */
export function expectExactDerivatives(problem, x = problem.x0) {
  const n = x.length;
  const random = seededRandom(5);
  const length = flatLength(problem.blocks);
  const mirror = mirrorPositions(problem.blocks, length);
  const weights = valuesAt(problem, x).map(() => random.normal());
  const M = weights.subarray(1, 1 + length);
  for (let position = 0; position < length; position++) M[position] = M[mirror[position]];
  const H = new Float64Array(n * n);
  problem.hessian(x, weights[0], M, weights.subarray(1 + length), H);

  const partials = partialsAt(problem, x);
  const scale = 1e-3 * largestMagnitude(valuesAt(problem, x));
  const lagrangianGradient = (at) => Float64Array.from(partialsAt(problem, at), (partial) => dot(partial, weights));
  for (let i = 0; i < n; i++) {
    expectClose(
      partials[i],
      difference((at) => valuesAt(problem, at), x, i),
      scale,
      `first derivative ${i}`,
    );
    expectClose(H.subarray(i * n, (i + 1) * n), difference(lagrangianGradient, x, i), scale, `Hessian row ${i}`);
  }

  for (const [a, b] of problem.couplings()) for (const i of a) for (const j of b) H[i * n + j] = H[j * n + i] = 0;
  expect(largestMagnitude(H), "the Hessian outside the couplings").toBe(0);
}
