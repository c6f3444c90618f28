import { describe, expect, test } from "vitest";
import * as wasm from "../../src/index";
import { blocks, constant, eye, Model, parameter, parseModel, solveModel, variable } from "../../src/index";
import * as pureJs from "../../src/pure-js";
import { jacobiEigenvalues } from "../support/matrix";
import { expectOptimum, near, solveText } from "./solving";
import { refusal, withProblem } from "./support";

/** ∇(±f + Σ⟨M, value⟩) by differences of the model's own values, which know nothing of bounds or of the tape. */
function lagrangianGradient(model, { x, multipliers }, sense = 1) {
  const weights = multipliers.flat(2);
  const lagrangian = (at) => {
    const { objective, constraints } = model.evaluate({ x: at });
    const values = constraints.flatMap(({ value }) => [value].flat(2));
    return values.reduce((sum, value, k) => (weights[k] === 0 ? sum : sum + weights[k] * value), sense * objective);
  };
  const shifted = (i, step) => x.map((value, j) => (i === j ? value + step : value));
  return x.map((_, i) => (lagrangian(shifted(i, 1e-6)) - lagrangian(shifted(i, -1e-6))) / 2e-6);
}

describe.each([
  ["wasm-simd", wasm],
  ["js", pureJs],
])("on %s", (backend, entry) => {
  test("the bounded-real lemma gives the H∞ norm in one SDP", () => {
    const [A, B, C] = [
      constant([
        [0, 1],
        [-1, -1],
      ]),
      constant([[0], [1]]),
      constant([[1, 0]]),
    ];
    const [P, gamma] = [variable(2, 2, "symmetric"), variable()];
    const lemma = blocks([
      [A.T.times(P).plus(P.times(A)), P.times(B), C.T],
      [B.T.times(P), gamma.neg(), 0],
      [C, 0, gamma.neg()],
    ]).precedes(0);
    const model = new Model({ variables: { P, gamma }, minimize: gamma, subjectTo: { lemma } });
    const result = entry.solveModel(model);
    expectOptimum(result, 2 / Math.sqrt(3));
    expect(result.backend).toBe(backend);
    expect(Object.keys(result.stages)).toEqual(["interior-point"]);
    expect(model.value(P, result)).toEqual(result.values.P);
    expect(model.multiplier(lemma, result)).toBe(result.multipliersByLabel.lemma);
    expect(Math.max(...jacobiEigenvalues(4, model.evaluate(result).constraints[0].value.flat()))).toBeLessThan(1e-12);
  });

  test("a nonconvex model with an inverse", () => {
    const P = variable(2, 2, "symmetric");
    const model = new Model({
      variables: { P },
      minimize: P.inv().trace(),
      subjectTo: [P.succeeds(0), P.trace().le(4)],
    });
    expectOptimum(entry.solveModel(model), 1);
  });
});

describe("structure", () => {
  test.each([
    ["a convex quadratic", "variable x(2); minimize norm(x - [3;4])^2 + 7; x <= 1", 20],
    ["a concave quadratic to maximise", "variable x; maximize 5 - (x - 2)^2; 2*x <= 2", 4],
    ["a solve with a constant matrix", "variable x(2); minimize sum([2 0;0 4] \\ x); x >= 1", 0.75],
    ["no objective", "variable x; 1 <= x <= 2", 0],
    ["no constraints", "variable x; minimize (x - 1)*(x - 3)", -1],
  ])("%s is one SDP", (_, text, objective) => {
    const result = solveText(text);
    expectOptimum(result, objective);
    expect(result.dimacs).toHaveLength(6);
  });

  test("a block-diagonal matrix is solved as its blocks, and its multiplier is whole", () => {
    const model = parseModel("variable x(3)\nminimize sum(x)\n[x(1) 0 1 0; 0 x(3)-2 0 0; 1 0 x(2) 0; 0 0 0 0] >> 0");
    expect(withProblem(model, ({ blocks }) => blocks.map(({ order }) => order))).toEqual([2, 1]);
    const result = solveModel(model);
    expectOptimum(result, 4);
    expect(result.multipliers).toEqual(
      near(
        [
          [
            [1, 0, -1, 0],
            [0, 1, 0, 0],
            [-1, 0, 1, 0],
            [0, 0, 0, 0],
          ],
        ],
        3,
      ),
    );
  });

  test("an indefinite quadratic is not", () => {
    const result = solveText("variable x; start x = 0.5; minimize -x^2; -1 <= x <= 2");
    expectOptimum(result, -4);
    expect(result.dimacs).toBeUndefined();
  });

  test("with no objective, a nonlinear model ends at a feasible point", () => {
    const { status, values } = solveText("variable x; variable y; x*y >= 2; x^2 + y^2 <= 9");
    expect(status).toBe("optimal");
    expect(values.x * values.y).toBeGreaterThanOrEqual(2);
  });

  test.each(["x", "exp(x)"])("margin moves inequalities, and not bounds (minimising %s)", (f) => {
    const solved = (limit) => solveText(`variable x; minimize ${f}; ${limit}`, { margin: 0.5 }).values.x;
    expect(solved("x >= 1")).toBeCloseTo(1, 5);
    expect(solved("2*x >= 2")).toBeCloseTo(1.25, 5);
    expect(solved("x >> 1")).toBeCloseTo(1.5, 5);
  });

  test.each(["x", "exp(x)"])("constraints between constants are judged at once (minimising %s)", (f) => {
    const text = `variable x; minimize ${f}; x >= 0; `;
    const result = solveText(`${text}0.1 + 0.2 <= 0.3; [1 1;1 1]/3 >> 0; [0*x;x] <= [0;5]; 0*x == 0`);
    expectOptimum(result, f === "x" ? 0 : 1);
    expect(result.multipliers).toEqual(
      near([
        1,
        0,
        [
          [0, 0],
          [0, 0],
        ],
        [0, 0],
        0,
      ]),
    );
    for (const broken of ["2 <= 1", "[1 2;2 1] >> 0", "[x;0] == 1", "x <= -1"]) {
      expect(solveText(`${text}bad: ${broken}`)).toMatchObject({ status: "infeasible", feasible: false });
    }
    expect(solveText(`${text}bad: 2 <= 1`).message).toContain('"bad"');
  });

  test.each([(x) => x.sum(), (x) => x.exp().sum()])("an infinite limit is no limit, and may change", (f) => {
    const [x, top] = [variable(2), parameter([1, Infinity])];
    const subjectTo = [x.le(top), x.times(2).ge(-Infinity), x.sum().le(3), x.ge(0)];
    const model = new Model({
      variables: { x },
      parameters: { top },
      minimize: f(x.neg()).plus(x.at(0).times(-5)),
      subjectTo,
    });
    expect(solveModel(model).values.x).toEqual(near([1, 2]));
    expect(solveModel(model.with({ parameters: { top: [Infinity, 1] } })).values.x).toEqual(near([3, 0]));
    expect(solveModel(Model.fromJSON(JSON.parse(JSON.stringify(model)))).values.x).toEqual(near([1, 2]));
    expect(refusal(() => solveModel(model.with({ parameters: { top: [1, -Infinity] } }))).code).toBe("not-finite");
  });
});

describe("multipliers", () => {
  test.each(["", " + exp(t)/100"])("come back as the constraints were written%s", (more) => {
    const model = parseModel(`
      variable X(2, 2) symmetric
      variable K(2, 2)
      variable S(2, 2) symmetric
      variable t
      minimize norm(X + 1, 'fro')^2 + norm(K - [3 -3; 0 1], 'fro')^2 + norm(S, 'fro')^2 + t${more}
      entries: X(:) >= 0.5
      box: -1 <= K <= 1.5
      loose: t >= -10
      tight: t >= 1
      same: S == [1 2; 2 5] + t*eye(2)
      order: X >> 0.25*t*eye(2)`);
    const result = solveModel(model);
    expect(result.status).toBe("optimal");
    expect(lagrangianGradient(model, result)).toEqual(
      near(
        result.x.map(() => 0),
        4,
      ),
    );
    const { entries, box, loose, same } = result.multipliersByLabel;
    expect(entries).toEqual(near([0, entries[2], entries[1], 0], 4));
    expect(box).toEqual(
      near(
        [
          [
            [0, 4],
            [0, 0],
          ],
          [
            [3, 0],
            [0, 0],
          ],
        ],
        4,
      ),
    );
    expect(loose).toBeCloseTo(0, 5);
    expect(same).toEqual(
      near(
        [
          [-4, -4],
          [-4, -12],
        ],
        4,
      ),
    );
  });

  test("of a symmetric nonlinear equality, whose repeated entries are dropped", () => {
    const model = parseModel(
      "variable X(2, 2) symmetric\nstart X = eye(2)\nmaximize X(1, 2) + trace(X)\nX^2 == [5 4; 4 5]",
    );
    const result = solveModel(model);
    expectOptimum(result, 5);
    expect(lagrangianGradient(model, result, -1)).toEqual(near([0, 0, 0], 4));
  });

  test("of a bound that is written twice add up to it", () => {
    const { multipliers } = solveText("variable x; minimize exp(x); x >= 0; -x <= 0; x >= -1");
    expect(multipliers).toEqual(near([0.5, 0.5, 0]));
  });
});

test.each(["x", "-exp(-x)"])("maximize %s is shown in the user's sense", (f) => {
  const model = parseModel(`variable x\nmaximize 10 + ${f}\n2*x <= 4`);
  const [seen, lines] = [[], []];
  const result = solveModel(model, {
    onIteration: (info) => void seen.push(info),
    verbose: (line) => lines.push(line),
  });
  expect(seen.at(-1).objective).toBeCloseTo(result.objective, 4);
  expect(model.values(seen.at(-1)).x).toBeCloseTo(2, 4);
  expect(Number(lines.at(-1).trim().split(/\s+/)[2])).toBeCloseTo(result.objective, 4);
  expect(result.multipliers[0]).toBeGreaterThan(0);
});

test("a sum of 10,000 matrix terms, built in a loop, is solved", () => {
  const x = variable(20);
  let sum = eye(2).times(0);
  for (let k = 0; k < 10_000; k++)
    sum = sum.plus(
      x
        .at(k % 20)
        .times([
          [1, k % 3],
          [k % 3, 5],
        ])
        .div(10_000),
    );
  const model = new Model({
    variables: { x },
    minimize: x.sum(),
    subjectTo: [
      sum.succeeds([
        [1, 0],
        [0, 0],
      ]),
      x.ge(0),
    ],
  });
  const result = solveModel(model);
  expect(result.status).toBe("optimal");
  const [[a, b], [, d]] = model.value(sum, result);
  expect((a - 1) * d - b * b).toBeCloseTo(0, 5);
});

test("names that JavaScript gives a meaning are only names", () => {
  const result = solveText(
    "variable __proto__; variable constructor; minimize __proto__ + constructor; toString: __proto__ >= 1; constructor >= 2",
  );
  expect(Object.entries(result.values)).toEqual([
    ["__proto__", near(1)],
    ["constructor", near(2)],
  ]);
  expect(Object.keys(result.multipliersByLabel)).toEqual(["toString"]);
});

test("solveModel refuses what is not a model, and an unknown option", () => {
  expect(refusal(() => solveModel("variable x")).message).toContain("parseModel");
  expect(refusal(() => solveText("variable x", { tolerence: 1e-3 })).message).toContain("tolerance");
});

test("a model that stalls is not told to check its derivatives", () => {
  const { status, message } = solveText(
    "variable x(2); minimize x(1); x(2) >= 0; x(2) <= x(1)^3 - 3*x(1)^2 + 3*x(1) - 1; start x = [2;0.5]",
    { tolerance: 1e-9 },
  );
  expect(status).toBe("stalled");
  expect(message).toMatch(/; make sure that the functions are smooth/);
});
