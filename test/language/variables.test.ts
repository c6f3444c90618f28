import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { constant, Model, NlsdpError, parameter, parseModel, solveModel, variable } from "../../src/index";
import { near, solved, throughJson } from "./support";

const rows = (text) => text.split("; ").map((row) => row.split(" ").map(Number));
const complex = (re, im) => ({ re: rows(re), im: rows(im) });

describe("the nearest matrix with some attributes is the projection onto them", () => {
  test.each([
    ["skew", 1, rows("0 -1; 1 0")],
    ["diagonal", 2, rows("1 0; 0 -3")],
    ["diagonal nonnegative", 2, rows("1 0; 0 0")],
    ["diagonal semidefinite", 2, rows("1 0; 0 0")],
    ["toeplitz", 3, rows("-1 2; 4 -1")],
    ["toeplitz symmetric", 2, rows("-1 3; 3 -1")],
    ["toeplitz skew", 1, rows("0 -1; 1 0")],
    ["toeplitz semidefinite", 2, rows("1 1; 1 1")],
    ["symmetric nonnegative", 3, rows("1 3; 3 0")],
    ["complex", 8, complex("1 2; 4 -3", "2 6; 0 4")],
    ["complex symmetric", 6, complex("1 3; 3 -3", "2 3; 3 4")],
    ["complex skew", 2, complex("0 -1; 1 0", "0 3; -3 0")],
    ["complex diagonal", 4, complex("1 0; 0 -3", "2 0; 0 4")],
    ["hermitian", 4, complex("1 3; 3 -3", "0 3; -3 0")],
    ["hermitian toeplitz", 3, complex("-1 3; 3 -1", "0 3; -3 0")],
    ["hermitian diagonal", 2, complex("1 0; 0 -3", "0 0; 0 0")],
  ])("%s", (attributes, unknowns, X) => {
    const text = `variable X(2, 2) ${attributes}\nminimize norm(X - [1+2i, 2+6i; 4, -3+4i], 'fro')^2`;
    const { values, x, multipliers } = solved(text);
    expect(values.X).toEqual(near(X, 3));
    expect([x.length, multipliers.length]).toEqual([unknowns, 0]);
    const model = parseModel(text).with({ start: { X } });
    expect(model.values({ x: throughJson(model).startingPoint() }).X).toEqual(near(X, 12));
  });
});

describe("complex multipliers make the Lagrangian, with its terms Re tr(Z'·D), stationary", () => {
  const H = complex("2 1; 1 3", "0 -1; 1 0");
  const groundState = "variable X(2, 2) hermitian\nminimize trace(H*X)\none: trace(X) == 1\ncone: X >> 0";

  test("of a Hermitian inequality, and of an equality that is real by its algebra", () => {
    // The eigenvalues of H are 1 and 4, and H + one·I − cone = 0.
    expect(solved(groundState, { H }).multipliersByLabel).toEqual(
      near({ one: -1, cone: complex("1 1; 1 2", "0 -1; 1 0") }),
    );
  });

  test("of a Hermitian equality, and of any other", () => {
    const hermitian = solved("variable X(2, 2) hermitian\nminimize norm(X, 'fro')^2/2\nH == X", { H });
    expect(hermitian.multipliers).toEqual(near([H]));
    const c = { re: [1, 2], im: [3, -4] };
    expect(solved("variable z(2) complex\nminimize z'*z/2\nc == z", { c }).multipliers).toEqual(near([c]));
  });

  test.each([groundState, "variable X(2, 2) hermitian\nminimize trace(X^4)\nX*H + H*X == H"])(
    "a warm start takes them back",
    (text) => {
      const model = parseModel(text, { H });
      const cold = solved(model);
      const warm = solveModel(model, { warmStart: JSON.parse(JSON.stringify(cold)) });
      expect(warm.multipliers).toEqual(near(cold.multipliers, 4));
      expect(warm.iterations).toBeLessThanOrEqual(cold.iterations / 2);
    },
  );

  test("new parameters must keep real what was real", () => {
    const model = throughJson(parseModel(groundState, { H }));
    expect(solved(model.with({ parameters: { H: complex("0 0; 0 0", "0 -2; 2 0") } })).objective).toEqual(near(-2));
    expect(solved(model.with({ parameters: { H: rows("5 0; 0 7") } })).objective).toEqual(near(5));
    expect(() => model.with({ parameters: { H: rows("0 1; 0 0") } })).toThrow(/no longer is/);
    const fixed = throughJson(parseModel("variable X(2, 2) hermitian\nX == H", { H }));
    expect(() => fixed.with({ parameters: { H: rows("0 1; 0 0") } })).toThrow(/no longer is/);
  });
});

test("an imaginary part that is only rounding makes no equation, and a small true one does", () => {
  const rotated = `U = expm(1i*[0.3, 1-2i, 0.1; 1+2i, 0.7, 1i; 0.1, -1i, 2])
    variable X(3, 3) hermitian
    minimize norm(U*X*U' - [0 1i 0; -1i 0 0; 0 0 0], 'fro')^2
    Y = U*X*U'; Y(1, [1 3]) == [2, 1i]`;
  expect(solved(rotated).objective).toEqual(near(6));
  expect(solved("variables x y\nminimize (y - 1)^2\nx + 1e-14i*y == 1").multipliers[0]).toHaveProperty("im");
});

test("the typed API has lists, attributes and complex data", () => {
  const X = [0, 1].map(() => variable(2, 2, "hermitian", "semidefinite"));
  const C = [complex("0 0; 0 0", "0 -1; 1 0"), complex("0 2; 2 0", "0 0; 0 0")].map(parameter);
  const model = new Model({
    variables: { X },
    parameters: { C },
    maximize: X.reduce((sum, item, k) => sum.plus(C[k].times(item).trace()), constant(0)),
    subjectTo: { unit: X.map((item) => item.trace().eq(1)) },
  });
  const result = solved(model);
  expect(result.values.X).toEqual(
    near([complex("0.5 0; 0 0.5", "0 -0.5; 0.5 0"), complex("0.5 0.5; 0.5 0.5", "0 0; 0 0")]),
  );
  expect(result.multipliersByLabel.unit).toEqual(near([1, 2]));
  expect(model.value(X[0].at(1, 0), result)).toEqual(near({ re: 0, im: 0.5 }));
});

describe("the stored form", () => {
  test.each([
    [1, "variables x y(2); n = numel(y); M = zeros(n); M(1, 2) = x; minimize sum(vec(M))^2 + norm(y) + norm(c, 1)"],
    [1, "variable x; if c(1) > 0, x >= max(abs(c)) + norm(sqrtm(diag(c))) + abs(3i), end"],
    [2, "variable x; for k = 1:2, x >= k, end"],
    [2, "variable x nonnegative"],
    [2, "variable x{1}"],
    [2, "variable x; minimize abs(x)"],
    [2, "variable x; minimize tanh(x)"],
    [2, "variable x; [x 1i; -1i x] >> 0"],
  ])("is version %i for %s", (version, text) => {
    const stored = parseModel(text, { c: [1, 2] }).toJSON();
    expect(stored.version).toBe(version);
    expect(Model.fromJSON(stored).toJSON()).toEqual(stored);
  });

  test("damage to version 2 gives an NlsdpError or a model, and never another exception", () => {
    const text = `variable X{2}(2, 2) hermitian semidefinite
      minimize trace(H{1}*X{1}) + norm(X{2})
      for k = 1:2, same: X{k} == H{k}; box: H{1} << X{k} << 2*H{2}; end
      start X = eye(2)`;
    const stored = JSON.stringify(parseModel(text, { H: [complex("2 1; 1 3", "0 -1; 1 0"), rows("1 0; 0 1")] }));
    const places = (value) =>
      typeof value === "object" ? Object.keys(value).flatMap((key) => [[value, key], ...places(value[key])]) : [];
    const junk = fc.constantFrom(undefined, null, -1, 0, 1, 3, 9, 0.5, "", "skew", "<=", [], [[0]], {});
    const property = fc.property(fc.nat(), junk, (at, value) => {
      const data = JSON.parse(stored);
      const all = places({ ...data, nodes: 0 }).filter(([owner]) => !("format" in owner));
      const [owner, key] = all[at % all.length];
      owner[key] = value;
      try {
        Model.fromJSON(data).toJSON();
      } catch (error) {
        if (!(error instanceof NlsdpError)) throw error;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
