import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/core/random";
import { parseModel, solveModel } from "../../src/index";

const N = 4;

/** A convex model in x(4), as text. x = 0 is strictly feasible, and -1 <= x <= 1 keeps every argument in its domain. */
function randomModel(seed, functions) {
  const random = seededRandom(seed);
  const choose = (list) => list[Math.floor(random.uniform() * list.length)];
  const entries = (count) => Array.from({ length: count }, () => (2 * random.uniform() - 1).toFixed(3)).join(" ");
  const matrix = (rows, columns) => `[${Array.from({ length: rows }, () => entries(columns)).join("; ")}]`;
  const vector = (rows = 3) => `(${matrix(rows, N)}*x + ${matrix(rows, 1)})`;
  const parts = {
    vector,
    positive: (rows = 3) => `(${vector(rows)} + 5.5)`,
    matrix: () => `reshape(${vector(6)}, 2, 3)`,
    definite() {
      const square = `reshape(${vector(9)}, 3, 3)`;
      return `((${square} + ${square}')/10 + 3.5*eye(3))`;
    },
    gram() {
      const factor = matrix(2, 3);
      return `(${factor}'*${factor})`;
    },
    term: () => `(${choose(functions)(parts)})`,
  };
  const sum = () => `${parts.term()} + ${(0.1 + random.uniform()).toFixed(2)}*${parts.term()}`;
  const sides = [parts.term(), sum()];
  const atZero = (side) => parseModel(`variable x(${N})\nminimize ${side}`).evaluate({ x: [0, 0, 0, 0] }).objective;
  const constraints = sides.map((side) => `${side} <= ${atZero(side) + 0.05 + random.uniform()}`);
  return { objective: `${sum()} + 3*${matrix(1, N)}*x`, constraints: [...constraints, "-1 <= x <= 1"], random };
}

const twice = (part, use) => use(part());

const WITH_CONES = [
  (p) => `sum(abs(${p.vector()}))`,
  (p) => `norm(${p.vector()})`,
  (p) => `norm(${p.vector(30)})`,
  (p) => `norm(${p.vector()}, Inf)`,
  (p) => `max(${p.vector()})`,
  (p) => `-min(${p.vector()})`,
  (p) => `sum(max(${p.vector()}, 0).^2)`,
  (p) => `-sum(min(${p.vector()}, ${p.vector()}))`,
  (p) => `sum(vecnorm(${p.matrix()}))`,
  (p) => `sum(max(${p.matrix()}))`,
  (p) => `norm(${p.matrix()})`,
  (p) => `norm(${p.matrix()}, 1)`,
  (p) => `norm(${p.matrix()}, 'fro')`,
  (p) => `norm(${p.matrix()}, 'nuc')`,
  (p) => `lambda_max(${p.definite()})`,
  (p) => `-min(eig(${p.definite()}))`,
  (p) => `-geomean(${p.positive(5)})`,
  (p) => `-det_rootn(${p.definite()})`,
  (p) => `trace_inv(${p.definite()})`,
  (p) => `matrix_frac(${p.vector()}, ${p.definite()})`,
  (p) => `quad_form(${p.vector()}, ${p.gram()})`,
  (p) => `sum_square(${p.vector()})`,
  (p) => `-sum(sqrt(${p.positive()}))`,
  (p) => twice(p.vector, (v) => `sqrt(${v}'*${p.gram()}*${v} + 0.5*sum(${v}.^2))`),
  (p) => `sqrt([1 0 2]*${p.vector()}.^2 + 1)`,
  (p) => `max(${p.term()}, norm(${p.vector()}, 1))`,
  (p) => `norm([max(${p.term()}, 0); ${p.vector()}])`,
  (p) => `abs(${p.vector(1)} + 1i*${p.vector(1)})`,
];

const WITHOUT_CONES = [
  (p) => `sum(exp(${p.vector()}))`,
  (p) => `-sum(log(${p.positive()}))`,
  (p) => `-logdet(${p.definite()})`,
  (p) => `log(sum(exp(${p.vector()})))`,
  (p) => twice(p.positive, (v) => `sum(${v}.*log(${v}))`),
  (p) => `sum(abs(${p.vector()}).^3)`,
];

/** Checks the answer by the model's own evaluation: no feasible point nearby is better, and none lowers the Lagrangian. */
function expectMinimum(model, result, random) {
  expect(result.status, result.message).toBe("optimal");
  expect(result.x).toHaveLength(N);
  const multipliers = result.multipliers.flat(2);
  const at = (x) => {
    const { objective, constraints } = model.evaluate({ x });
    const values = constraints.flatMap(({ value }) => value);
    const lagrangian = values.reduce((sum, value, k) => sum + multipliers[k] * value, objective);
    return { objective, lagrangian, violation: Math.max(...values) };
  };
  const best = at(result.x);
  const tolerance = 1e-5 * (1 + Math.abs(best.objective));
  expect(result.objective).toBeCloseTo(best.objective, 10);
  expect(best.violation).toBeLessThan(1e-7);
  expect(Math.min(...multipliers)).toBeGreaterThan(-1e-9);
  expect(best.objective - best.lagrangian).toBeLessThan(tolerance);
  for (let trial = 0; trial < 40; trial++) {
    const distance = 10 ** -(1 + (trial % 3));
    const x = result.x.map((entry) => (1 - distance) * entry + distance * (2 * random.uniform() - 1));
    const near = at(x);
    if (near.violation <= 0) expect(near.objective).toBeGreaterThan(best.objective - tolerance);
    expect(near.lagrangian).toBeGreaterThan(best.lagrangian - tolerance);
  }
}

const textOf = ({ objective, constraints }) => [`variable x(${N})`, `minimize ${objective}`, ...constraints].join("\n");
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed + 1);

describe("a random convex model", () => {
  test.each(seeds(40))("with cone forms is one conic program (seed %d)", (seed) => {
    const drawn = randomModel(seed, WITH_CONES);
    const model = parseModel(textOf(drawn));
    const result = solveModel(model);
    expect(result.convex).toBe(true);
    expect(result.attempts[0]).toMatchObject({ name: "interior-point", status: "optimal" });
    expectMinimum(model, result, drawn.random);
  });

  test.each(seeds(20))("with logarithms and exponentials is solved from a start outside (seed %d)", (seed) => {
    const drawn = randomModel(seed, [...WITH_CONES, ...WITHOUT_CONES, ...WITHOUT_CONES]);
    const model = parseModel(`${textOf(drawn)}\nstart x = [3; -20; 0; 7]`);
    const result = solveModel(model);
    expect(result.convex).toBe(true);
    expectMinimum(model, result, drawn.random);
  });

  test.each(seeds(20))("keeps its answer when a term hides its curvature (seed %d)", (seed) => {
    const drawn = randomModel(seed, WITH_CONES);
    const model = parseModel(textOf({ ...drawn, objective: `${drawn.objective} + x(1)^2 + sin(x(1))` }));
    const result = solveModel(model);
    expect(result.convex).toBe(false);
    expectMinimum(model, result, drawn.random);
  });
});
