import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gridTruss } from "../../examples/truss/grid.mjs";
import { Model, NlsdpError, parseModel } from "../../src/api";
import { root } from "../support/programs";
import { evaluate, refusal } from "./support";

const many = (text) => text.repeat(100_000);

test.each([
  ["parentheses", `${many("(")}x${many(")")}`],
  ["brackets", `${many("[")}x${many("]")}`],
  ["calls", `${many("sin(")}x${many(")")}`],
  ["signs", `${many("-")}x`],
  ["transposes", `x${many("'")}`],
  ["powers", `x${many("^-1")}`],
  ["indices", `x${many("(1)")}`],
])("100,000 nested %s are refused", (_, expression) => {
  const { code, message } = refusal(`variable x\nminimize ${expression}`);
  expect(code).toBe("too-large");
  expect(message).toMatch(/^line 2.*nested too deep/);
  expect(message.length).toBeLessThan(400);
});

test("nesting up to the limit works, and transposes count on top of what they follow", () => {
  expect(evaluate(`${"1 + 1*(".repeat(200)}1${")".repeat(200)}`).rows).toEqual([[201]]);
  expect(evaluate(`${"sum(1:1 + 0*".repeat(200)}1${")".repeat(200)}`).rows).toEqual([[1]]);
  const levels = Array.from({ length: 100 }, (_, level) => `)${"'".repeat(99 + level)}`);
  expect(refusal(`z = ${"(".repeat(100)}1${levels.join("")}`).code).toBe("too-large");
});

test.each([
  "z = 1:1e12",
  "z = -1e308:1e-300:1e308",
  "z = eye(1e6)",
  "z = zeros(1e12, 0)",
  "z = ones(1e5, 1) * ones(1, 1e5)",
  "z = kron(eye(300), eye(300))",
  "z = diag(1:1e5)",
  "z = diag([1 2], 1e9)",
  "z = [1](ones(1e5, 1), ones(1e5, 1))",
  "variable X(200000, 200000)",
  "variable X{1e9}",
  "variable X{1e5}(100, 100)",
  "z = cell(1, 1e9)",
  "z = repmat(1, 1e5)",
  "z = linspace(0, 1, 1e12)",
  "z = toeplitz(1:1e5)",
  "z = null(ones(1, 1e5))",
  "z = 1; z(1e6, 1e6) = 1",
  "for i = 1:1e12, end",
  "variable x; for i = 1:1e6, x >= i; end",
  "for i = 1:1e6, if i > 0, for j = 1:9999, end, end, end",
  "z = 0; z(1:4000, 1:4000) = 1",
  "for i = 1:1e4, for j = 1:1e4, end, end",
  "n = 1e6; for i = 1:n, s = 0; for j = 1:i, s = s + j; end, end",
  "for i = 1:2, if i == 2, for j = 1:1e9, end, end, end",
  "L = {1}; for k = 1:40, L = {L{:}, L{:}}; end",
  "L = cell(1, 1e6); z = [L{:}, L{:}]",
  "L = cell(1, 1e6); for k = 1:1e5, M = L; end",
  "for k = 1:1e5, L = {}; L{1e6} = 1; end",
  "v = 1; for k = 1:40, v = [v, v]; end",
  "variable t; s = 0; for k = 1:1e4, s = s + sum(repmat(t, 1e5, 1)); end",
  "A = ones(1000); for k = 1:1e5, s = sum(A(:)); end",
  "A = zeros(500); for k = 1:1e6, s = find(A); end",
  "A = eye(300) + 1; for k = 1:1e5, d = det(A/300); end",
  "z = diff(1:1e6, 1e6)",
  "z = expm(-1e100*ones(600))",
  "z = (ones(1500)/1500)^1e15",
  "z = det_rootn(eye(4000))",
])("%s is too large", (text) => {
  expect(refusal(text)).toMatchObject({ code: "too-large", location: { line: 1 } });
});

test.each(["1e300", "1e4"])("expm(%s*ones(600)) overflows, which its trace shows", (factor) => {
  expect(refusal(`z = expm(${factor}*ones(600))`)).toMatchObject({ code: "not-finite", location: { line: 1 } });
});

test("a long list can be a function's arguments", () => {
  expect(evaluate("blkdiag(L{:}, 3)", "L = cell(1, 3e5)").rows).toEqual([[3]]);
});

test("a loop whose first passes alone are costly is not refused", () => {
  const text = "s = 0; for k = 1:1e4, s = s + sum(ones(1 + 1e6*(k == 1), 1)); end";
  expect(evaluate("s", text).rows).toEqual([[1e6 + 1e4]]);
});

test("a sum of 10,000 terms works", () => {
  const terms = Array.from({ length: 10_000 }, (_, i) => `${i}*v(${(i % 3) + 1})`);
  expect(evaluate(terms.join(" + "), "v = [1 1 1]").rows).toEqual([[(9999 * 10_000) / 2]]);
});

test("loops of 20,000 passes make no deep recursion, from the text to the stored form and its values", () => {
  const text = `variable x(n)
    s = 0; v = []; M = zeros(200, 100);
    for k = 1:n, s = s + k*x(k); v = [v; x(k)]; M(k) = x(k) + k; end
    minimize s + sum(v) + sum(M(:))`;
  const n = 20_000;
  const model = Model.fromJSON(parseModel(text, { n }).toJSON());
  expect(model.evaluate({ x: new Array(n).fill(1) }).objective).toBe(n * (n + 1) + 2 * n);
});

test("100,000 nested blocks are refused", () => {
  expect(refusal(many("if 1\n")).code).toBe("too-large");
  expect(refusal(`z = ${many("1 | (")}1${many(")")}`).code).toBe("too-large");
});

test("large literals work, as a matrix, a row and a column", () => {
  const rows = Array.from({ length: 300 }, (_, i) => Array.from({ length: 300 }, (_, j) => i - j));
  expect(evaluate(`[${rows.map((row) => row.join(" ")).join("\n")}]`).rows).toEqual(rows);
  expect(evaluate(`sum([${"pi ".repeat(150_000)}]) / pi`).rows[0][0]).toBeCloseTo(150_000, 3);
  expect(evaluate(`sum([${"1\n".repeat(150_000)}])`).rows).toEqual([[150_000]]);
});

test("a mangled model is read, or refused with a place in its text", () => {
  const folder = join(root, "examples/models");
  const models = readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"));
  const data = gridTruss({ columns: 2, rows: 1 });
  const scraps = `( ) [ ] ' , ; : = == << >= + - * / \\ ^ .^ ... % %{ 0 -1 0.5 1e308 Inf [] (:) (end) (1:0) 'fro' " end variable
    for if else { } {1} ~ && 1i hermitian variables abs( find( start minimize symmetric size( eye( diag( sum( reshape( norm( logdet( inv( kron( max( __proto__ constructor ⪯ − 😀`;
  const scrap = fc.oneof(fc.constantFrom("", " ", "\n", ...scraps.split(/\s+/)), fc.string({ maxLength: 2 }));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), scrap), { minLength: 1, maxLength: 3 });
  const mangle = (model, changes) => {
    const pieces = model.replace(/%.*/g, "").match(/\w+|./gs);
    for (const [at, removed, added] of changes) pieces.splice(at % pieces.length, removed, added);
    return pieces.join("");
  };
  const isReadOrLocated = (model, changes) => {
    const text = mangle(model, changes);
    try {
      parseModel(text, model.includes("buckling") ? data : {});
    } catch (error) {
      if (!(error instanceof NlsdpError)) throw error;
      const { line, column } = error.location;
      expect(column).toBeLessThanOrEqual(text.split("\n")[line - 1].length + 1);
      expect(error.message).toMatch(new RegExp(`^line ${line}, column ${column}: .+\\n.*\\n +\\^+$`));
    }
  };
  fc.assert(fc.property(fc.constantFrom(...models), edits, isReadOrLocated), { seed: 1, numRuns: 4000 });
});
