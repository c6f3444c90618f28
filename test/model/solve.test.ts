import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as wasm from "../../src/index";
import { blocks, constant, eye, Model, parameter, parseModel, solveModel, variable } from "../../src/index";
import * as pureJs from "../../src/pure-js";
import { jacobiEigenvalues } from "../support/matrix";
import { refusal, withProblem } from "./support";

const solveText = (text, options, data) => solveModel(parseModel(text.replaceAll("; ", "\n"), data), options);
const near = (value, digits = 5) =>
  Array.isArray(value) ? value.map((entry) => near(entry, digits)) : expect.closeTo(value, digits);

function expectOptimum(result, objective) {
  expect(result.status, result.message).toBe("optimal");
  expect(result.objective).toBeCloseTo(objective, 5);
  expect(JSON.stringify([result.x, result.multipliers, result.residuals.violation])).not.toContain("null");
}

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

describe("implied domains", () => {
  test.each([
    ["on the edge", "variable x; minimize x - log(x)", 1],
    ["outside", "variable x; start x = -50; minimize x - 2*sqrt(x)", -1],
    ["inside, from where a step lands by the edge", "variable x; start x = 50; minimize x - 2*sqrt(x)", -1],
    ["outside two nested ones", "variable x; start x = -3; minimize log(x) - log(log(x))", 1],
    ["outside three", "variable x; minimize x; sqrt(log(log(x))) >= 1", Math.exp(Math.E)],
    ["outside a narrow one", "variable x; maximize log(x - 5) + log(5.0002 - x)", 2 * Math.log(1e-4)],
    ["outside a curved one", "variable x(2); start x = 3; maximize log(1 - x'*x) + 0*x(1)", 0],
    ["where the argument is flat", "variable x; minimize x^2 - log(x^2 - 1)", 2],
    [
      "inside, but not within the bounds",
      "variable x; start x = 1; minimize (x - 9)^2 - log(2 - x); x <= 0.5",
      72.25 - Math.log(1.5),
    ],
    ["inside, but off an equality", "variable x(2); start x = [9;1]; maximize sum(log(x)); sum(x) == 2", 0],
    ["at an indefinite matrix", "variable X(2, 2) symmetric; start X = [0 5;5 0]; minimize trace(X) - logdet(X)", 2],
    ["outside a fractional power's", "variable x; start x = -1; minimize x^1.5 - 1.5*x", -0.5],
    ["with the optimum on the edge", "variable x; minimize (x + 1)^2; sqrt(x) <= 2", 1],
    ["at a pole", "variable x; minimize x + 1/x; x >= 0", 2],
  ])("a start %s", (_, text, objective) => expectOptimum(solveText(text), objective));

  test("a minimum 22 decades below the start is not taken for one at zero", () => {
    const text = "variable X(2, 2) symmetric; minimize trace(S*X) - logdet(X) - 2*log(1e8)";
    const S = [
      [4e-6, 1e8],
      [1e8, 2e22],
    ];
    expectOptimum(solveText(text, {}, { S }), 2 + Math.log(7));
  });

  test.each([1e-14, 1e-4, 1e8])("the way inside is found when the unknowns are of size %d", (u) => {
    for (const s of [1e-8, 1e8]) {
      const solved = (text) => solveText(text, {}, { s, u });
      expectOptimum(solved("variable x; maximize log(s*x) + log(s*(u - x)) - 2*log(s*u)"), Math.log(1 / 4));
      expectOptimum(solved("variable x(2); minimize s*u*trace(inv(s*diag(x))); x >= 0; sum(x) == u"), 4);
      expectOptimum(solved("variable X(2, 2) symmetric; maximize logdet(X) - log(s*u); diag(X) <= [s;u]"), 0);
    }
  });

  test("an empty domain is infeasible", () => {
    const result = solveText("variable x; minimize log(x); x <= -1");
    expect(result).toMatchObject({ status: "infeasible", feasible: false, objective: null, multipliers: [0] });
    expect(result.message).toContain("domain of log");
  });

  test("a start at a pole is moved, and a model with no value anywhere is refused with the place", () => {
    expectOptimum(solveText("variable x; minimize x^2; pole: 1/x <= 1"), 1);
    const error = refusal(() => solveText("variable x; minimize x^2; pole: 1/(x - x) <= 1"));
    expect(error.message).toMatch(/"pole" is (NaN|Infinity) at the start/);
  });

  test("random starts are moved inside too", () => {
    const result = solveText("variable x; maximize log(x) - x", { starts: 6 });
    expect(result.localMinima).toEqual([{ x: near([1]), objective: near(-1), count: 6 }]);
  });
});

describe("the default start", () => {
  test.each([
    ["variable x(2); maximize x'*[2 1;1 2]*x; x'*x <= 1", 3],
    ["variable x(2); minimize x'*[2 1;1 2]*x; x'*x == 1", 1],
    ["variable x(3); maximize x(1)*x(2)*x(3); x >= 0; sum(x) <= 3", 1],
    ["variable u(2); variable v(2); minimize norm(u*v' - [3 0;0 1], 'fro')^2", 1],
    ["variable x; variable t; minimize t; t >= -x^2; -2 <= x <= 0", -4],
  ])("is left when it is stationary: %s", (text, objective) => expectOptimum(solveText(text), objective));

  test("is not the last word on feasibility", () => {
    const text = "variable p; variable k; minimize p; p >= 0; (2 + k)^2*p - p + 1 + k^2 <= 0";
    expect(solveText(text, { starts: 1 }).status).toBe("infeasible");
    expectOptimum(solveText(text), 2 + Math.sqrt(5));
  });

  test("is kept when it is the minimum, and the objective is never seen to rise", () => {
    const seen = [];
    const result = solveText("variable x; minimize 1 - cos(x)", {
      onIteration: ({ objective }) => void seen.push(objective),
    });
    expect(result.values.x).toBe(0);
    expect(seen.filter((objective) => objective > 0)).toEqual([]);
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

describe("solving again", () => {
  const [x, target, radius] = [variable(3), parameter([3, 0, 4]), parameter(1)];
  const ball = new Model({
    variables: { x },
    parameters: { target, radius },
    minimize: x.minus(target).norm().pow(2),
    subjectTo: [x.T.times(x).le(radius.pow(2)), x.ge(-10)],
  });

  test("with new parameters gives what a new model gives, warm or cold", () => {
    const warmStart = solveModel(ball);
    const entry = fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 }));
    const check = (a, b, r) => {
      const model = ball.with({ parameters: { target: [a, b, 4], radius: r } });
      const objective = (Math.hypot(a, b, 4) - r) ** 2;
      expectOptimum(solveModel(model, { warmStart }), objective);
      expect(solveModel(model)).toEqual(solveModel(Model.fromJSON(model.toJSON())));
    };
    fc.assert(fc.property(entry, entry, fc.constantFrom(1, 2, 3), check), { seed: 2, numRuns: 20 });
  });

  test("from its own answer takes next to no steps", () => {
    const warmStart = JSON.parse(JSON.stringify(solveModel(ball)));
    expect(solveModel(ball, { warmStart }).iterations).toBeLessThan(2);
    expect(solveModel(ball, { warmStart: { x: [0, 0.5, 0] }, maxIterations: 0 }).values.x).toEqual([0, 0.5, 0]);
  });

  test("inside a callback, or after one that throws, disturbs nothing", () => {
    const alone = solveModel(ball);
    const other = ball.with({ parameters: { target: [0, 6, 8] } });
    expect(solveModel(ball, { onIteration: () => expectOptimum(solveModel(other), 81) })).toEqual(alone);
    expect(() => solveModel(ball, { onIteration: () => JSON.parse("{") })).toThrow(SyntaxError);
    expect(solveModel(ball)).toEqual(alone);
  });

  test("checks the new values as the first were checked", () => {
    const text = "variable P(2, 2) symmetric\nminimize trace(P)/d\nabove: P >> inv(Q)";
    const model = parseModel(text, {
      Q: [
        [2, 1],
        [1, 2],
      ],
      d: 1,
    });
    const refused = (parameters) => refusal(() => solveModel(model.with({ parameters })));
    expect(
      refused({
        Q: [
          [2, 1],
          [0, 2],
        ],
      }).message,
    ).toMatch(/"above" must be symmetric/);
    expect(
      refused({
        Q: [
          [1, 1],
          [1, 1],
        ],
      }).code,
    ).toBe("not-finite");
    expect(refused({ d: 0 }).code).toBe("not-finite");
    expect(refused({ d: Infinity }).code).toBe("not-finite");
    expectOptimum(solveModel(model), 4 / 3);
  });

  test("symmetry that rests on how two parameters are related is checked too", () => {
    const [A, At] = [
      [
        [-1, 1],
        [0, -2],
      ],
      [
        [-1, 0],
        [1, -2],
      ],
    ];
    const model = parseModel("variable P(2, 2) symmetric\nP >> eye(2)\nAt*P + P*A << 0", { A, At });
    expect(solveModel(model.with({ parameters: { A: At, At: A } })).status).toBe("optimal");
    expect(refusal(() => solveModel(model.with({ parameters: { At: A } }))).code).toBe("not-symmetric");
  });

  test("an equality that is symmetric no longer keeps both its triangles", () => {
    const model = parseModel("variable X(2, 2) symmetric\nX == A", {
      A: [
        [1, 2],
        [2, 3],
      ],
    });
    expect(solveModel(model).values.X).toEqual(
      near([
        [1, 2],
        [2, 3],
      ]),
    );
    expect(
      solveModel(
        model.with({
          parameters: {
            A: [
              [1, 5],
              [2, 3],
            ],
          },
        }),
      ).status,
    ).toBe("infeasible");
  });

  test("refuses a warm start from another model", () => {
    expect(refusal(() => solveModel(ball, { warmStart: { x: [1] } })).message).toContain("warmStart.x");
    const warmStart = { x: [0, 0, 0], multipliers: [0, [1, 2]] };
    expect(refusal(() => solveModel(ball, { warmStart })).message).toMatch(/multipliers\[1\] is 2×1.*3×1/);
  });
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
