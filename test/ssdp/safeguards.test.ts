// Each row names a safeguard of Algorithm A or of its scaling. Without it, the solve fails or takes too many steps.
import { expect, test } from "vitest";
import { parseModel, solve, solveModel } from "../../src/index";
import { hockSchittkowski as hs } from "./hock-schittkowski";
import { plantedProblem } from "./planted";
import { satisfies, withDerivatives } from "./support";

const { exp, log, sqrt } = Math;
const sum = (terms) => terms.reduce((a, b) => a + b);
const squares = (miss) => sum([1, 2, 3, 4, 5, 6].map((t) => miss(t) ** 2));
const tiny = (n) => Array(n).fill(1e-11);
const roots = (h) => ({ objective: () => 0, equalities: [h], optimum: 0 });

const geometric = roots(([a, b, c]) => [1, 2, 3].map((k) => a + b * c ** k - 1 - 2 * 0.8 ** k));
const badlyScaled = roots(([a, b]) => [1e4 * a * b - 1, exp(-a) + exp(-b) - 1.0001]);
const pole = roots(([a, b, c]) => [a - 5, b * b, c / (b - a)]);
const arrhenius = {
  objective: ([a, b, c]) => 1 + squares((t) => a * exp(b / (t + c)) - 0.5 * exp(30 / (t + 4))),
  optimum: 1,
};
const decay = {
  objective: ([a, b, c]) => 1e-4 + squares((t) => a + b * exp(-c * t * 50) - 0.4 - 2 * exp(-t / 2)),
  optimum: 1e-4,
};
const products = {
  objective: ([a, b, c]) => (a - 1e-4) ** 2 * 1e8 + (a * b * 1e4 - 1e5) ** 2 * 1e-10 + (c * b - 1) ** 2,
  optimum: 0,
};
const nearlyParallel = {
  objective: ([a, b, c]) => (a - 3) ** 2 + b * b + c * c,
  equalities: [([a, b, c]) => [a + b - 2 + c * c, a + 1.001 * b - 2.001 + c * c]],
  optimum: 5,
};
const tangent = {
  objective: ([a, b]) => (a - 1) ** 2 + b,
  equalities: [([a, b]) => a * a + b * b - 1],
  lower: [-Infinity, 1],
  optimum: 2,
};
/** The constraint has no value just outside the set, so a full step gives no second-order correction. */
const logDisc = {
  objective: ([a, b]) => 3 * a + 4 * b,
  constraints: [([a, b]) => -log(1 - a * a - b * b) - 9],
  optimum: -5 * sqrt(1 - exp(-9)),
};
const weakOffDiagonal = {
  objective: ([a, b, c]) => a + b - 1e-6 * c,
  constraints: [
    ([a, b, c]) => [
      [1 - a, -c],
      [-c, 1 - b],
    ],
  ],
  optimum: 2,
};

const differences = (x) => x.slice(1).map((entry, i) => entry - x[i]);
/** A fit with nonnegative third differences to a parabola, at which all of them are active. */
const parabola = {
  objective: (x) => sum(x.map((entry, i) => (entry - (1 - (i / 30) ** 2 + 0.1)) ** 2)),
  constraints: [(x) => differences(differences(differences([...x]))).map((entry) => -entry)],
  optimum: 0,
};

// biome-ignore format: one problem a line
test.each([
  ["the penalty is steered", hs[40], [0.18, 5.8, 1.1, 0.022], 2, 28],
  ["the penalty rises after an elastic step", hs[78], [-2.4, 0.4, 0.19, -72000, -0.00075], 0, 100],
  ["each equality is weighted by its multiplier", hs[79], [8, 2.5, -8.9, 2.3, 1.5], 0, 60],
  ["far from the equalities, H gets no curvature across them", hs[40], [-0.29, 1.6, 0.56, -0.17], 2, 40],
  ["nearly dependent rows are left out", badlyScaled, [15, 30], 1, 20],
  ["the step has to suit the rows that were left out", badlyScaled, [0, 0], 2, 60],
  ["or else they are taken in", geometric, [-3.3, 5.7, -7.9], 2, 40],
  ["near the equalities, Newton's step is taken whatever its multipliers", nearlyParallel, [-8.9, -27, 3.2], 0, 50],
  ["a line is tilted into the set", logDisc, [0.0025, 0], 0, 150],
  ["no arc is tried where the constraints' curvature is not to blame", products, [-8.3, 1.9, -2.8], 0, 250],
  ["a blocked step adds curvature", hs[11], tiny(2), 1, 50],
  ["a negligible step ends the run", pole, [1.3, 5.8, 1.4], 1, 100],
  ["differences turn to a higher order after a failed search", hs[77], [1700, 460000, 16, 4.5, 6.4], 0, 200],
  ["second differences fit into a corner", parabola, Array(30).fill(0), 0, 22],
  ["a tiny start gives no unit", hs[7], tiny(2), 1, 18],
  ["nor does a row that is nearly zero by chance", hs[40], tiny(4), 1, 50],
  ["nor a slope that is only rounding", geometric, tiny(3), 1, 60],
  ["the diagonal of a matrix limits the units off it", weakOffDiagonal, [0.016, 24, 0], 0, 30],
  ["a probe that is too far is repeated closer", decay, tiny(3), 2, 60],
  ["estimates of a unit that alternate are damped", arrhenius, tiny(3), 2, 150],
  ["the units are renewed when f has fallen", tangent, [490, 1.8], 1, 120],
])("%s", (_, { optimum, ...problem }, x0, order, maxIterations) => {
  const { status, message, x, iterations } = solve(withDerivatives({ ...problem, x0 }, order), { maxIterations });
  expect(status, message).toBe("optimal");
  expect(iterations).toBeLessThan(maxIterations);
  expect(Math.abs(problem.objective(x) - optimum)).toBeLessThan(1e-5 * (1 + Math.abs(optimum)));
  expect(satisfies(problem, x)).toBe(true);
  for (const h of problem.equalities ?? []) expect(Math.hypot(...[h(x)].flat())).toBeLessThan(1e-5);
});

test.each([
  ["the first subproblem may touch the boundary if it must", 27, 0],
  ["the gradient gives a unit where no probe of f is feasible", 106, 1],
  ["linear equalities give a unit where nothing else does", 9229, 0],
])("%s", (_, seed, order) => {
  const { problem, kktError } = plantedProblem(seed, order);
  const result = solve(problem);
  expect(result.status, result.message).toBe("optimal");
  expect(kktError(result)).toBeLessThan(1e-4);
});

test("a slope that cancels at the start does not give its variable an immense unit", () => {
  const model = parseModel(`variable x(3)
    start x = [0; 2; 2]
    minimize sum((x(1)*[x(2); x(2)^2; x(2)^3] + (1.3 - x(1))*[x(3); x(3)^2; x(3)^3] - 0.3 - [2; 4; 8]).^2)`);
  const { status, values } = solveModel(model);
  const [a, b, c] = values.x;
  expect(status).toBe("optimal");
  for (const k of [1, 2, 3]) expect(a * b ** k + (1.3 - a) * c ** k).toBeCloseTo(0.3 + 2 ** k, 5);
});
