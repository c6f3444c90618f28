import { describe, expect, test } from "vitest";
import { solve } from "../../src/index";
import { hockSchittkowski } from "./hock-schittkowski";
import { plantedProblem } from "./planted";
import { disc, guarded, overDisc, withDerivatives } from "./support";

const refusal = (changes, options = undefined) => {
  try {
    solve({ ...overDisc, ...changes }, options);
  } catch (error) {
    return `${error.name} ${error.code}: ${error.message}`;
  }
  return "accepted";
};

// biome-ignore format: one mistake a line
test.each([
  [{ x0: undefined }, /invalid-input: x0 is undefined/],
  [{ x0: [] }, /x0 is a list of 0/],
  [{ x0: [0, NaN] }, /not-finite: x0\[1\] is NaN/],
  [{ constraint: [] }, /unknown field "constraint". Did you mean "constraints"/],
  [{ objective: 3 }, /objective is 3, but must be a function/],
  [{ objective: async () => 0 }, /objective\(x\) is a promise/],
  [{ objective: () => NaN }, /not-finite: The objective is NaN at the first feasible point/],
  [{ gradient: () => [3] }, /wrong-size: gradient\(x\) has length 1, but must have length 2/],
  [{ gradient: () => [3, "4"] }, /gradient\(x\)\[1\] is "4"/],
  [{ gradient: () => [3, Infinity] }, /not-finite: .*gradient\[1\] is Infinity/],
  [{ constraints: disc }, /constraints is a function, but must be a list/],
  [{ constraints: [disc, null] }, /constraints\[1\] is null/],
  [{ constraints: [{ value: disc, partial: disc }] }, /Did you mean "partials"/],
  [{ constraints: [() => undefined] }, /constraints\[0\]\(x0\) is undefined/],
  [{ constraints: [() => [[-1, 0], [0]]] }, /wrong-size: constraints\[0\]\(x\)\[1\] has length 1/],
  [{ constraints: [disc, ([a]) => [[-1, a + 1], [0, -1]]] }, /not-symmetric: constraints\[1\]\(x\) must be symmetric/],
  [{ constraints: [disc, () => NaN] }, /not-finite: A value of constraints\[1\] is NaN at the start/],
  [{ constraints: [([a]) => (a === 0 ? [-1] : [-1, -1])] }, /wrong-size: constraints\[0\]\(x\) has length 2/],
  [{ constraints: [{ value: () => -1, partials: () => [0] }] }, /constraints\[0\].partials\(x\) has length 1/],
  [{ constraints: [{ value: () => -1, partials: () => [0, NaN] }] }, /derivative of constraints\[0\] by x\[1\] is NaN/],
  [{ equalities: [disc] }, /equalities\[0\]\(x0\) is a matrix/],
  [{ equalities: [() => Infinity] }, /not-finite: A value of equalities\[0\]/],
  [{ linearEqualities: { A: [[1]], b: [0] } }, /linearEqualities.A\[0\] has length 1/],
  [{ lower: [0, 2], upper: [1, 1] }, /lower\[1\] is 2, but must be at most upper\[1\]/],
  [{ lower: [0, Infinity] }, /lower\[1\] is Infinity/],
  [{ upper: [0] }, /wrong-size: upper has length 1/],
  [{ hessian: () => [[1, 2], [0, 1]] }, /not-symmetric: hessian\(x\)/],
  [{ x0: new Float64Array(1e5) }, /too-large/],
])("refuses %j", (changes, message) => {
  expect(refusal(changes)).toMatch(/^NlsdpError/);
  expect(refusal(changes)).toMatch(message);
});

test.each([
  [{ maxIter: 5 }, /Did you mean "maxIterations"/],
  [{ alpha: 0.7 }, /alpha is 0.7/],
  [{ warmStart: { x: [1] } }, /warmStart.x has length 1/],
  [{ warmStart: { x: [0, 0], multipliers: [[[1]]] } }, /warmStart.multipliers\[0\] has length 1/],
])("refuses the options %j", (options, message) => {
  expect(refusal({}, options)).toMatch(message);
});

test("takes typed arrays, and triangles that differ by rounding", () => {
  const problem = {
    x0: new Float32Array(2),
    objective: overDisc.objective,
    gradient: () => Float64Array.of(3, 4),
    constraints: [([a, b]) => [Float64Array.of(a - 1, b * (1 + 2 ** -52)), Float64Array.of(b, -1 - a)]],
  };
  expect(solve(problem).objective).toBeCloseTo(-5, 6);
});

describe("checkDerivatives", () => {
  const options = { checkDerivatives: true };
  const ball = ([a, b]) => a * a + b * b - 1;
  const square = { objective: ([a, b]) => a * a + a * b + b, gradient: ([a, b]) => [2 * a + b, a + 1] };

  // biome-ignore format: one mistake a line
  test.each([
    [{ gradient: () => [3, -4] }, /gradient\(x\)\[1\] is -4 at the first feasible point, but differences give 4\./],
    [{ ...square, gradient: ([a, b]) => [3 * a + b, a + 1] }, /gradient\(x\)\[0\] is .* at x = /],
    [{ x0: [3, 1], constraints: [{ value: ball, partials: ([a, b]) => [2 * a, b] }] }, /constraints\[0\].partials\(x\)\[1\] is 1 at the start/],
    [{ constraints: [{ value: ([a, b]) => [[-1, a], [a, b - 1]], partials: () => [[[0, 0], [0, 0]], [[0, 0], [0, 1]]] }] }, /partials\(x\)\[0\]\[1\]\[0\] is 0/],
    [{ equalities: [{ value: ([a, b]) => [a - b], partials: () => [[1], [1]] }] }, /equalities\[0\].partials\(x\)\[1\]\[0\] is 1/],
    [{ ...square, hessian: () => [[1, 1], [1, 0]] }, /hessian\(x, M\)\[0\]\[0\] is 1 .* give 2/],
  ])("names the worst entry of %j", (changes, message) => {
    expect(refusal(changes, options)).toMatch(/wrong-derivative/);
    expect(refusal(changes, options)).toMatch(message);
  });

  test("accepts right derivatives in any units, and calls f at feasible points only", () => {
    const problems = Object.values(hockSchittkowski).map(({ optimum: _, ...p }) => guarded(withDerivatives(p, 1)));
    for (let seed = 1; seed <= 40; seed++) problems.push(plantedProblem(seed, 2).problem);
    for (const problem of problems) expect(() => solve(problem, { ...options, maxIterations: 6 })).not.toThrow();
  });
});
