import { describe, expect, test } from "vitest";
import { parseModel } from "../../src/index";
import { rowsInDoubt } from "../../src/model/language/parse-model";
import { evaluate, near, refusal, solved } from "./support";

describe("statements", () => {
  test("values have the shape that was declared", () => {
    const declarations = "variable t\nvariable u(1)\nvariable w(2)\nvariable C(2, 1)\nvariable S(1, 1)";
    const { values } = solved(`${declarations}\n[t; u; w; C; S] == (1:7)'`);
    expect(values).toEqual({ t: near(1), u: near([2]), w: near([3, 4]), C: near([[5], [6]]), S: near([[7]]) });
  });

  test("keywords take any case and either spelling", () => {
    const text = "VARIABLE P(2, 2) Symmetric;\nStart P = 0\nMaximise P(END);\nSubject To\n0 ⪯ P ⪯ [2 1; 1 3]";
    expect(solved(text).objective).toEqual(near(3));
  });

  test("a start chooses between minima", () => {
    const from = (start) => solved(`variable x(2)\nstart x = ${start}\nminimize sum((x.^2 - 1).^2)`).values.x;
    expect(from("-2")).toEqual(near([-1, -1]));
    expect(from("[2; -2]")).toEqual(near([1, -1]));
  });

  test("a label names a multiplier, and both of a chain", () => {
    const { multipliersByLabel } = solved("variable x\nvariable y\nminimize 2*x - 3*y\nlow: x >= 1\nbox: 0 <= y <= 1");
    expect(multipliersByLabel).toEqual({ low: near(2), box: near([0, 3]) });
  });

  test("a leading name and colon is a label, even where a range could stand", () => {
    expect(solved("n = 1\nvariable x\nminimize x\nn:3 <= x").multipliersByLabel).toEqual({ n: near(1) });
  });

  test("a square variable that is not symmetric has entrywise bounds", () => {
    expect(solved("variable K(2, 2)\nminimize sum(K(:))\n-1 <= K <= 1").objective).toEqual(near(-4));
  });

  test("Inf leaves an entry without a limit", () => {
    const text = "variable x(2)\nminimize norm(x - 5)^2\n-Inf <= x <= [Inf; 1]";
    expect(solved(text).values.x).toEqual(near([5, 1]));
  });

  test("a named constant is a matrix, even if a number was added to make it", () => {
    const text = "H = 0.5 + 0.5*eye(2)\nvariable X(2, 2) symmetric\nminimize trace(X)\nX >> H";
    expect(solved(text).values.X[0]).toEqual(near([1, 0.5]));
  });

  test.each([
    "constructor",
    "__proto__",
    "toString",
    "sum",
    "pi",
    "start",
    "variable",
    "symmetric",
    "γ",
    "for",
    "if",
    "else",
    "variables",
    "i",
    "cell",
  ])("%s is an ordinary name", (name) => {
    const result = solved(`variable ${name}\nstart ${name} = 5\nminimize ${name}\n${name} <= 9\n${name}: ${name} >= 2`);
    expect(Object.entries(result.values)).toEqual([[name, near(2)]]);
    expect(Object.entries(result.multipliersByLabel)).toEqual([[name, near(1)]]);
    expect(evaluate(`${name} + 1`, "", JSON.parse(`{ "${name}": 2 }`)).rows).toEqual([[3]]);
  });
});

describe("files as editors save them", () => {
  const plain = "% fit\nc = [1 -2\n3 4]'\nvariable x\nminimize ...\n x\nx >= c(2) - norm([3 4], 'fro')\n";
  test.each([
    ["a byte-order mark and CRLF", `\uFEFF${plain.replaceAll("\n", "\r\n")}`],
    ["CR", plain.replaceAll("\n", "\r")],
    ["tabs", plain.replaceAll(" ", "\t")],
    ["non-breaking spaces", plain.replaceAll(" ", "\u00a0")],
    ["typography", plain.replaceAll("-", "−").replace("'fro'", "‘fro’").replace("'", "’").replace(">=", "≥")],
    ["a block comment", `${plain}%{\nx >= 100\n  %{\n  %}\nnot a model\n%}\n`],
    ["UTF-16", Buffer.from(`\uFEFF${plain}`, "utf16le")],
  ])("%s", (_, text) => {
    expect(solved(parseModel(text)).objective).toEqual(near(-7));
  });
});

describe("data", () => {
  test("a number is a scalar, a list a column, and a list of lists a matrix", () => {
    const data = { a: 2, v: new Float64Array([1, 2, 3]), M: [[1, 2, 3]] };
    expect(evaluate("[size(a), size(v), size(M), a*M*v]", "", data).rows).toEqual([[1, 1, 3, 1, 1, 3, 28]]);
  });

  test.each([
    [[[1, 2], [3]], /data\.bad\[1\] has length 1/],
    ["text", /data\.bad is "text"/],
    [null, /data\.bad is null/],
    [[true, 1], /data\.bad\[1\] is 1/],
    [[1, Number.NaN], /data\.bad\[1\] is NaN/],
    [[[[[1]]]], /data\.bad\[0\]\[0\]\[0\]/],
    [{ re: [1, 2], im: 1 }, /data\.bad\.re is 2×1, but data\.bad\.im is 1×1/],
  ])("%j is refused only if the model uses it", (bad, pattern) => {
    expect(evaluate("good", "", { bad, good: 1 }).rows).toEqual([[1]]);
    const { message, location } = refusal("variable x\nx >= bad", { bad });
    expect(message).toMatch(pattern);
    expect(location).toEqual({ line: 2, column: 6 });
  });

  test.each(["variable n", "n = 1"])("%s clashes with data of that name", (text) => {
    expect(refusal(text, { n: 1 }).message).toMatch(/"n" is also in the data/);
  });

  test.each([[null], [[1]], ["{}"], [new Map()]])("%j is not data", (data) => {
    expect(refusal("variable x", data).message).toMatch(/^data is .* a plain object/);
  });

  test("where only a row would fit, the error says so", () => {
    const text = "variable x(2)\nminimize b'*x\nc*x == 1";
    expect(refusal(text, { b: [1, 2], c: [1, 2] }).message).toMatch(/data\.c is a flat list.*only a row would fit/);
    expect(refusal(text, { b: [1, 2], c: [1, 2, 3] }).message).not.toContain("a row");
  });

  test("a flat list is in doubt only if it would also fit as a row, with another meaning", () => {
    const text = "variable P(2, 2) symmetric\nminimize trace(C'*C*P) + sum(w) + w(2)\nP >> B*B'\nP(:, 1) >= b";
    expect(rowsInDoubt(text, { B: [1, 1], C: [1, 2], w: [3, 4], b: [0, 0] })).toEqual(["C"]);
  });

  test("a 0 from the data may stand against a matrix, and stays 0", () => {
    const model = parseModel("variable P(2, 2) symmetric\nminimize trace(P)\nP >> least", { least: 0 });
    expect(solved(model).objective).toEqual(near(0));
    expect(() => model.with({ parameters: { least: 1 } })).toThrow(/cannot change/);
  });

  test("a model is solved again with new values, unless they set a size", () => {
    const model = parseModel("variable x(n)\nfloor = 2*b\nminimize sum(x)\nx >= floor", { n: 2, b: [1, 2] });
    expect(solved(model.with({ parameters: { b: [3, 4] } })).values.x).toEqual(near([6, 8]));
    expect(solved(model).values.x).toEqual(near([2, 4]));
    expect(() => model.with({ parameters: { n: 3 } })).toThrow(/cannot change/);
  });
});
