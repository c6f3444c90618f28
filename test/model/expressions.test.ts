import { describe, expect, test } from "vitest";
import { blkdiag, blocks, constant, eye, Model, ones, parameter, variable, zeros } from "../../src/api";
import { refusal } from "./support";

const [t, v, K, P] = [variable(), variable(3), variable(2, 3), variable(2, 2, "symmetric")];
const model = new Model({ variables: { t, v, K, P } });
const point = { x: [2, 1, 2, 3, 1, 2, 3, 4, 5, 6, 2, 1, 3] };

test("x holds the variables in order, row by row, and a symmetric one by its lower triangle", () => {
  expect(model.values(point)).toEqual({
    t: 2,
    v: [1, 2, 3],
    K: [
      [1, 2, 3],
      [4, 5, 6],
    ],
    P: [
      [2, 1],
      [1, 3],
    ],
  });
});

test.each([
  ["a matrix times a vector", K.times(v), [14, 32]],
  ["a row times a column", v.T.times(v), 14],
  ["a row", v.T, [[1, 2, 3]]],
  ["a vector of one entry", constant([[1, 1, 1]]).times(v), [6]],
  ["a matrix of one entry", K.select([1], [2]), [[6]]],
  ["a number with every entry", t.minus(v), [1, 0, -1]],
  ["vec", K.vec(), [1, 4, 2, 5, 3, 6]],
  [
    "reshape",
    K.reshape(3, 2),
    [
      [1, 5],
      [4, 3],
      [2, 6],
    ],
  ],
  ["at", K.at(1, 0).plus(K.at(2)), 6],
  ["pick", K.pick([5, 0]), [6, 1]],
  [
    "select",
    K.select("all", [2, 0]),
    [
      [3, 1],
      [6, 4],
    ],
  ],
  ["sums", K.sum(1).times(K.sum()).T.plus(K.sum(2).at(0)), [111, 153, 195]],
  ["diag", v.diag().times(v).plus(K.diag().sum()), [7, 10, 15]],
  ["the diagonal of a product", K.times(K.T).diag(), [14, 77]],
  ["the trace of a product", K.T.times(K).trace(), 91],
  [
    "kron",
    P.kron([1, 10]),
    [
      [2, 1],
      [20, 10],
      [1, 3],
      [10, 30],
    ],
  ],
  ["solve", P.solve([4, 7]), [1, 2]],
  ["division by a matrix", constant([[4, 7]]).div(P), [[1, 2]]],
  [
    "least squares",
    constant([
      [1, 0],
      [0, 1],
      [1, 1],
    ]).solve(v),
    [1, 2],
  ],
  [
    "a matrix power",
    P.pow(3).times(P.pow(-1)),
    [
      [5, 5],
      [5, 10],
    ],
  ],
  ["det and logdet", P.det().minus(P.logdet().exp()), 0],
  ["powers", v.dotPow([2, 0, -1]).dotDiv(t.pow(t)).times(12), [3, 3, 1]],
  [
    "blocks, with zeros that stretch",
    blocks([
      [P, 0],
      [0, t],
    ]),
    [
      [2, 1, 0],
      [1, 3, 0],
      [0, 0, 2],
    ],
  ],
  [
    "empty blocks",
    blocks([
      [P, zeros(2, 0)],
      [zeros(0, 2), zeros(0, 0)],
    ]),
    [
      [2, 1],
      [1, 3],
    ],
  ],
  [
    "blkdiag",
    blkdiag(t, ones(1, 2), zeros(0)),
    [
      [2, 0, 0],
      [0, 1, 1],
    ],
  ],
  ["typed arrays", v.dotTimes(new Float32Array([3, 2, 1])), [3, 4, 3]],
])("the value of %s", (_, expression, expected) => {
  const rounded = (value) => (Array.isArray(value) ? value.map(rounded) : Math.round(value * 1e9) / 1e9 + 0);
  expect(rounded(model.value(expression, point))).toEqual(expected);
});

test("a badly conditioned fit of constants keeps its accuracy", () => {
  const V = constant(Array.from({ length: 21 }, (_, i) => Array.from({ length: 11 }, (_, j) => (i / 20) ** j)));
  const fit = model.value(V.solve(V.times(new Array(11).fill(1))), point);
  for (const coefficient of fit) expect(coefficient).toBeCloseTo(1, 6);
});

test("data is copied, so that changing it later changes no model", () => {
  const data = [1, 1, 1];
  const sum = v.dotTimes(data).sum();
  data[0] = 100;
  expect(model.value(sum, point)).toBe(6);
});

test("evaluate gives the objective in the user's sense, and each constraint against zero", () => {
  const subjectTo = [v.ge(2), t.eq(1), P.succeeds(eye(2))];
  expect(new Model({ variables: { t, v, K, P }, maximize: t, subjectTo }).evaluate(point)).toEqual({
    objective: 2,
    constraints: [
      { relation: "<=", value: [1, 0, -1] },
      { relation: "==", value: 1 },
      {
        relation: "<<",
        value: [
          [-1, -1],
          [-1, -2],
        ],
      },
    ],
  });
});

describe("a mistake is refused where it is written", () => {
  const A = parameter([
    [1, 0],
    [0, 1],
  ]);
  const p = parameter(2);
  const withParameters = new Model({ variables: { t }, parameters: { A, p }, minimize: t.pow(p) });
  test.each([
    [() => K.times(K), "wrong-size", /2×3 by a 2×3/],
    [() => v.minus(v.T), "wrong-size", /3×1 and a 1×3/],
    [() => v.le([1, 2]), "wrong-size", /3×1 and a 2×1/],
    [() => P.solve(v), "wrong-size", /2×2.*3×1/],
    [() => K.trace(), "wrong-size", /square.*2×3/],
    [() => K.at(2, 0), "wrong-size", /row index.*is 2.*0 to 1/],
    [() => K.reshape(4, 2), "wrong-size", /2×3.*4×2/],
    [() => P.pow(0.5), "wrong-size", /whole exponent/],
    [() => blocks([[P, v]]), "wrong-size", /2×2 and 3×1/],
    [() => variable(2, 3, "symmetric"), "wrong-size", /square/],
    [() => variable(undefined), "wrong-size", /undefined/],
    [() => variable(1.5), "wrong-size", /1.5/],
    [() => P.ge(0), "invalid-input", /succeeds.*vec\(\)/],
    [() => P.succeeds(1), "wrong-size", /eye\(2\)/],
    [() => P.minus(t).neg().precedes(0), "wrong-size", /eye\(2\)/],
    [() => K.precedes(0), "wrong-size", /square/],
    [() => K.select("all", [0, 1]).logdet(), "not-symmetric", /logdet/],
    [() => t.div(0), "not-finite", /zero/],
    [
      () =>
        constant([
          [1, 1],
          [1, 1],
        ]).solve(P),
      "not-finite",
      /singular/,
    ],
    [() => t.plus(NaN), "not-finite", /NaN/],
    [() => t.plus(Infinity), "not-finite", /only as a limit/],
    [() => t.ge(Infinity), "not-finite", /only as a limit/],
    [() => t.eq(Infinity), "not-finite", /only as a limit/],
    [() => t.plus("1"), "invalid-input", /"1"/],
    [() => P.plus([[1, 2], [3]]), "wrong-size", /\[1\] has length 1/],
    [() => constant(-2).pow(t), "not-smooth", /positive base/],
    [() => variable(200_000, 200_000), "too-large", /limit/],
    [() => variable(2, 2, "symetric"), "invalid-input", /Did you mean "symmetric"/],
    [() => eye(3000).kron(P).kron(P), "too-large", /limit/],
    [() => ones(3000).times(ones(3000)), "too-large", /multiplications/],
    [() => new Model({ variables: {} }), "invalid-input", /no variable/],
    [() => new Model({ variables: { t }, minimise: t }), "invalid-input", /Did you mean "minimize"/],
    [() => new Model({ variables: { t }, minimize: t, maximize: t }), "invalid-input", /only one/],
    [() => new Model({ variables: { v }, minimize: v }), "wrong-size", /scalar.*3×1/],
    [() => new Model({ variables: { t }, minimize: v.sum() }), "unknown-name", /3×1 variable/],
    [() => new Model({ variables: { t }, minimize: t.times(p) }), "unknown-name", /parameters/],
    [() => new Model({ variables: { t, u: t } }), "invalid-input", /two names/],
    [() => new Model({ variables: { t: t.neg() } }), "invalid-input", /variables.t/],
    [() => new Model({ variables: { t }, subjectTo: [t] }), "invalid-input", /subjectTo\[0\]/],
    [() => new Model({ variables: { t }, subjectTo: { low: t >= 1 } }), "invalid-input", /subjectTo.low is false/],
    [() => new Model({ variables: { t }, subjectTo: [{ a: t.le(1) }, { a: t.le(2) }] }), "invalid-input", /twice/],
    [() => new Model({ variables: { P }, start: { P: eye(3) } }), "wrong-size", /3×3.*2×2/],
    [
      () =>
        new Model({
          variables: { P },
          start: {
            P: [
              [1, 2],
              [3, 4],
            ],
          },
        }),
      "not-symmetric",
      /start of P/,
    ],
    [() => new Model({ variables: { P }, start: { p: 1 } }), "unknown-name", /Did you mean "P"/],
    [() => withParameters.with({ parameters: { A: [1, 2] } }), "wrong-size", /2×1.*2×2/],
    [() => withParameters.with({ parameters: { p: 3 } }), "invalid-input", /exponent/],
    [() => withParameters.with({ A: 1 }), "invalid-input", /unknown field/],
    [() => model.values({ x: [1] }), "wrong-size", /13/],
    [() => model.multiplier(t.le(1), { multipliers: [] }), "invalid-input", /this model's/],
  ])("%s", (action, code, message) => {
    expect(refusal(action)).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});
