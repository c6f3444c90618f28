import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseModel, solveModel } from "../../src/index";
import { evaluate, near, solved, throughJson } from "./support";

describe("statements leave in z what MATLAB would", () => {
  test.each([
    ["z = 0; for k = 1:4, z = z + k; end", "10"],
    ["z = 0; for (k = 4:-2:0) z = 10*z + k; end", "420"],
    ["z = 7; for k = 1:0, z = 0; end", "7"],
    ["for k = 1:3, end, z = k", "3"],
    ["z = []; for c = [1 2; 3 4], z = [z; sum(c)]; end", "4; 6"],
    ["z = 0; for c = [1; 2; 3], z = z + 1; end", "1"],
    ["z = 0; for k = 1:1e9, if k == 2, continue, elseif k > 4, break, end, z = z + k; end", "8"],
    ["z = 0; for a = 1:3, for b = 1:3, if b > a, break, end, z = z + 1; endfor, endfor", "6"],
    ["z = 0; for a = 1:3000, j = 0; if j ~= 0, for b = 1:3000, z = 1; end, end, end", "0"],
    ["if 0, z = 1; elseif [], z = 2; elseif [1 0], z = 3; else z = 4; end", "4"],
    ["v = []; if ~isempty(v) && v(1) > 0 || 2 >= 2, z = 1; end", "1"],
    ["z = [1 | 0 & 0, ~1 == 0, 1:2 == 2, 3 > 2 > 1, -1 ~= 1]", "1 1 0 1 0 1"],
    ["z = [1 ~0 ~ 1]", "1 1 0"],
    ["z(3) = 5", "0 0 5"],
    ["z = [1; 2]; z(end + 2) = 4", "1; 2; 0; 4"],
    ["z = 1; z(2, 3) = 6", "1 0 0; 0 0 6"],
    ["z(:, 2) = [1 2]", "0 1; 0 2"],
    ["z = zeros(2); z(:) = 1:4", "1 3; 2 4"],
    ["z = zeros(2); z(2, :) = [5; 6]; z(1) = z(end) + 1", "7 0; 5 6"],
    ["z = [1 2]; y = z; y(1) = 9; w = y; y(2) = 8; z = [z y w]", "1 2 9 8 9 2"],
    ["z = [1 5; 7 2]; z(z > 4) = 0", "1 0; 0 2"],
    ["A = [1 5; 7 2]; z = A(A > 4)", "7; 5"],
    ["v = [4 5 6]; z = v(v' ~= 5)", "4 6"],
    ["A = [1 5; 7 2]; z = A(triu(true(2)))", "1; 5; 2"],
    ["A = [1 5; 7 2]; z = A([false true], :)", "7 2"],
    ["z = 1:4; z([1 3]) = []", "2 4"],
    ["z = [1 2; 3 4]; z(:, 1) = []", "2; 4"],
    ["z = 1:16; z = [z, 17]; z = [z; -z]; z = z(:, end)", "17; -17"],
    ["[m, n] = size(ones(2, 3)); [r, c] = find([0 1; 0 1]); z = [m n r' c']", "2 3 1 2 2 2"],
    ["L = {1, [2 3]}; K = L; K{1} = 4; K{end + 1} = 5; K{2}(1) = 0; z = [L{:}, K{:}, numel(K)]", "1 2 3 4 0 3 5 3"],
    ["L = cell(1, 2); L{2} = 3; z = [isempty(L{1}), length(L)]", "1 2"],
    ["z = 0; for A = {1 2 4}, z = z + A; end", "7"],
    ["A(:, :, 2) = eye(2); z = [A(1, :, 2), size(A, 3)]", "1 0 2"],
  ])("%s", (statements, expected) => {
    expect(evaluate("z", statements).rows).toEqual(expected.split("; ").map((row) => row.split(" ").map(Number)));
  });
});

test("a matrix defined in parts is the one that plain assignments give", () => {
  const index = fc.integer({ min: 1, max: 4 });
  const step = fc.tuple(index, index, index, index, fc.constantFrom("number", "entry", "block", "add"));
  const x = [2, 3, 5, 7];
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 12 }), (steps) => {
    const M = x.map((a) => x.map((b) => a - b));
    const lines = steps.map(([i, j, k, l, kind]) => {
      if (kind === "block") {
        [M[i - 1][j - 1], M[k - 1][j - 1]] = [x[l - 1], M[k - 1][l - 1]];
        return `M([${i} ${k}], ${j}) = [x(${l}); M(${k}, ${l})]`;
      }
      const [text, value] = {
        number: [k, k],
        entry: [`x(${k})*x(${l})`, x[k - 1] * x[l - 1]],
        add: [`M(${k}, ${l}) + sum(M(:))`, M[k - 1][l - 1] + M.flat().reduce((a, b) => a + b)],
      }[kind];
      M[i - 1][j - 1] = value;
      return `M(${i}, ${j}) = ${text}`;
    });
    const model = parseModel(`variable x(4)\nM = repmat(x, 1, 4) - repmat(x', 4, 1)\n${lines.join("\n")}\nM == 0`);
    expect(throughJson(model).evaluate({ x }).constraints[0].value).toEqual(M);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

describe("labels in loops", () => {
  const text = `variables x(2) y(2)
    minimize [1 2]*x - [3 4]*y
    for k = 1:2
      low: x(k) >= k
      box: 0 <= y(k) <= 1
      if k > 2, never: x(k) <= 0, end
    end`;

  test("each has a list, and the multipliers stay in the order of the passes", () => {
    const { multipliers, multipliersByLabel } = solved(text);
    const box = [
      [0, 3],
      [0, 4],
    ];
    expect(multipliersByLabel).toEqual(near({ low: [1, 2], box, never: [] }));
    expect(multipliers).toEqual(near([1, 0, 3, 2, 0, 4]));
  });

  test("a message names the pass", () => {
    const model = throughJson(parseModel("variable x\nfor k = 1:3\nsmall: 0*x + k <= 2\nend"));
    expect(solveModel(model)).toMatchObject({
      status: "infeasible",
      message: expect.stringMatching(/"small" \(k = 3\)/),
    });
  });
});

describe("lists", () => {
  const text = "variable x{numel(b)}(2)\ns = 0\nfor k = 1:numel(b), s = s + norm(x{k} - b{k})^2; end\nminimize s";
  const b = [
    [1, 2],
    [3, 4],
    [5, 6],
  ];

  test("data that the text gives braces is a list, in values and in new parameters too", () => {
    const model = throughJson(parseModel(text, { b }));
    expect(solved(model).values.x).toEqual(near(b));
    expect(solved(model.with({ parameters: { b: b.toReversed() } })).values.x).toEqual(near(b.toReversed()));
    expect(() => model.with({ parameters: { b: b.slice(1) } })).toThrow(/parameters\.b has length 2/);
  });

  test("its matrices may differ in size, and be complex or masks", () => {
    const data = { L: [[[1, 2]], { re: 3, im: 4 }, [[true, false]]] };
    expect(evaluate("[L{1}, abs(L{2}), L{1}(L{3})]", "", data).rows).toEqual([[1, 2, 5, 1]]);
  });

  test("a start is for all its variables, or for each", () => {
    const from = (starts) => parseModel(`variable x{2}\n${starts}\nminimize (x{1}^2 - 1)^2 + (x{2}^2 - 1)^2`);
    expect(solved(from("start x = -2")).values.x).toEqual(near([-1, -1]));
    expect(solved(from("start x = {2, -2}")).values.x).toEqual(near([1, -1]));
    expect(solved(throughJson(from("for k = 1:2, start x{k} = 4*k - 6; end"))).values.x).toEqual(near([-1, 1]));
    expect(solved(from("").with({ start: { x: [2, -2] } })).values.x).toEqual(near([1, -1]));
  });
});

test("data that a condition or a mask has read cannot change", () => {
  const model = parseModel("variable x(2)\nif on, x(E == 1) >= c, end", { on: true, E: [1, 0], c: 1 });
  expect(model.with({ parameters: { c: 2, on: true } }).evaluate({ x: [0, 0] }).constraints[0].value).toBe(2);
  for (const parameters of [{ on: false }, { E: [0, 1] }])
    expect(() => model.with({ parameters })).toThrow(/cannot change/);
});
