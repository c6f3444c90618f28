import fc from "fast-check";
import { expect, test } from "vitest";
import { eye, Model, parameter, parseModel, solveModel, variable } from "../../src/index";
import { randomModel } from "./random-models";
import { refusal } from "./support";

const throughText = (model) => Model.fromJSON(JSON.parse(JSON.stringify(model)));

/** Version 1 as it was first written. Every later release must read it, so it never changes. */
const VERSION_1 = {
  format: "nlsdp-model",
  version: 1,
  nodes: [
    { op: "variable", name: "P", kind: "matrix", size: [2, 2], symmetric: true },
    { op: "variable", name: "t", kind: "scalar", size: [1, 1] },
    { op: "parameter", name: "top", kind: "vector", size: [2, 1], values: [3, "Infinity"] },
    { op: "logdet", args: [0] },
    { op: "subtract", args: [3, 1] },
    { op: "reshape", args: [0], size: [4, 1] },
    { op: "select", args: [5], rows: [0, 3], columns: [0] },
    { op: "subtract", args: [6, 2] },
    { op: "constant", size: [2, 2], values: [1, 1], at: [0, 3] },
    { op: "multiply", args: [1, 8] },
    { op: "subtract", args: [0, 9] },
    { op: "constant", size: [1, 1], values: [5] },
    { op: "subtract", args: [1, 11] },
  ],
  maximize: 4,
  subjectTo: [
    { label: "diagonal", node: 7, relation: "<=", kind: "vector", line: 4 },
    { label: "group", all: [{ node: 10, relation: "<<", kind: "matrix" }] },
    { node: 12, relation: "==", kind: "scalar" },
  ],
  start: [[0, 8]],
};

test("version 1 is read", () => {
  const result = solveModel(Model.fromJSON(VERSION_1));
  expect(result.objective).toBeCloseTo(Math.log(15) - 5, 5);
  expect(result.multipliersByLabel.diagonal).toEqual([expect.closeTo(1 / 3, 4), 0]);
  expect(result.multipliersByLabel.group[0][1][1]).toBeCloseTo(1 / 5, 4);
});

test("any model comes back with the same values, and is stored the same again", () => {
  const check = (seed) => {
    const { model } = randomModel(seed);
    const copy = throughText(model);
    const point = { x: model.startingPoint() };
    expect(copy.startingPoint()).toEqual(point.x);
    expect(JSON.stringify(copy.evaluate(point))).toBe(JSON.stringify(model.evaluate(point)));
    expect(copy.toJSON()).toEqual(structuredClone(model.toJSON()));
  };
  fc.assert(fc.property(fc.noShrink(fc.nat()), check), { seed: 3, numRuns: 100 });
});

test("new parameter values, fixed parameters and functions of data are kept", () => {
  const text =
    "variable x(n)\nminimize sum(x)\nlow: norm(A) + max(abs(eig(A))) <= x <= sum([A; 1 1] \\ [9; 9; 9]) + 99";
  const model = parseModel(text, {
    n: 2,
    A: [
      [1, 0],
      [0, 1],
    ],
  }).with({
    parameters: {
      A: [
        [2, 1],
        [1, 2],
      ],
    },
  });
  const copy = throughText(model);
  expect(solveModel(copy)).toEqual(solveModel(model));
  expect(solveModel(copy).objective).toBeCloseTo(12, 5);
  expect(refusal(() => copy.with({ parameters: { n: 3 } })).message).toContain("size");
});

test("a large identity is stored by its nonzeros", () => {
  const [t, scale] = [variable(), parameter(2)];
  const model = new Model({ variables: { t }, parameters: { scale }, subjectTo: [eye(200).times(t).succeeds(0)] });
  expect(JSON.stringify(model).length).toBeLessThan(3000);
});

test("other data is refused, and a later version says so", () => {
  for (const data of [null, "{}", {}, []]) expect(refusal(() => Model.fromJSON(data)).message).toContain("toJSON");
  expect(refusal(() => Model.fromJSON({ ...VERSION_1, version: 3 })).message).toContain("later");
  const nodes = VERSION_1.nodes.with(3, { op: "logdet", args: [3] });
  expect(refusal(() => Model.fromJSON({ ...VERSION_1, nodes })).message).toMatch(/nodes\[3\].*args\[0\]/);
});

test("damaged data gives an NlsdpError or a model, and never another exception", () => {
  const places = (value) =>
    typeof value === "object" ? Object.keys(value).flatMap((key) => [[value, key], ...places(value[key])]) : [];
  const junk = fc.constantFrom(
    undefined,
    null,
    -1,
    0,
    1,
    2,
    7,
    0.5,
    1e9,
    "",
    "sum",
    "product",
    "det",
    "diag",
    "constructor",
    "<<",
    "==",
    [],
    [0],
    [0, 0],
    {},
    true,
  );
  const check = (at, replacement) => {
    const data = structuredClone(VERSION_1);
    const all = places(data);
    const [holder, key] = all[at % all.length];
    holder[key] = replacement;
    try {
      solveModel(Model.fromJSON(data), { maxIterations: 2 });
    } catch (error) {
      expect(error.name, error.stack).toBe("NlsdpError");
    }
  };
  fc.assert(fc.property(fc.noShrink(fc.nat()), junk, check), { seed: 6, numRuns: Number(process.env.RUNS ?? 500) });
});
