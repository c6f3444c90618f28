import { describe, expect, test } from "vitest";
import { refusal } from "./support";

const prelude = "A = [0 1; -1 -1]\nvariable x\nvariable v(3)\nvariable P(2, 2) symmetric\n";

/** Lines that follow the prelude, with § before the place of the mistake, and what the message must say. */
const mistakes = {
  names: [
    ["lower = 1\nx >= §lowr", /"lowr" is not defined. Did you mean "lower"\?/],
    ["minimize §Trace(P)", /Did you mean "trace"/],
    ["minimize trace(§p)", /Did you mean "P"/],
    ["minimize §y", /Declare it/],
    ["minimize §constructor", /"constructor" is not defined/],
    ["minimize §__proto__", /"__proto__" is not defined/],
    ["x >= §b\nb = 1", /before it is defined, on line 6/],
    ["variable §A", /already defined, on line 1/],
    ["§P(1, 2) = 0", /already declared, on line 4/],
    ["minimize §trce(P)", /Did you mean "trace"/],
    ["i = 1; P >> §I", /eye\(n\)/],
    ["variable §x", /already declared, on line 2/],
    ["§x = 1", /x == .*start x =/],
    ["x >= §end", /only inside an index/],
    ["sum = 1\nminimize sum(§v)", /hides the built-in/],
    ["c: x >= 0\n§c: x <= 1", /label "c", on line 5/],
  ],
  sizes: [
    ["minimize v§*v", /3×1 by a 3×1/],
    ["v §- [1 2 3] == 0", /3×1 and a 1×3/],
    ["minimize §P", /scalar, but is 2×2/],
    ["B = [1 2\n§3 4 5]", /1×2 and 1×3/],
    ["[P, §0; 0, P] >> 0", /2×2 and 1×1.*zeros\(m, n\)/],
    ["[P -A, A; §A', P] >> 0", /2×6 and 2×4.*\[a -b\] has two entries/],
    ["x >= v(§4)", /v is 3×1.*from 1 to 3/],
    ["x >= P(1, §0)", /from 1 to 2/],
    ["x >= v(§x)", /must be constant/],
    ["x >= 2(§x + 1)", /write 2\*\(/],
    ["x >= P(1, 1, §1)", /one index or two/],
    ["variable w(§2.5)", /2.5.*whole number/],
    ["variable w(2, §0)", /1 or more/],
    ["variable w(§x)", /must be constant/],
    ["variable w(2, 2, §2)", /at most two/],
    ["§variable Q(2, 3) symmetric", /square.*2×3/],
    ["minimize §trace(P, P)", /2 arguments.*trace\(A\)/],
    ["minimize §trace", /0 arguments/],
    ["v == (1:§x)'", /must be constant/],
  ],
  statements: [
    ["minimize x\n§maximize x", /already has an objective, on line 5/],
    ["start §A = 1", /not a variable/],
    ["start x = 1\nstart §x = 2", /already has a start for x/],
    ["start P = §eye(3)", /3×3.*2×2/],
    ["start v = §x", /must not depend on a variable/],
    ["start v§(1) = 1", /whole variable/],
    ["0 <= x §>= 1", /chain/],
    ["minimize x +§\nx >= 0", /line ends.*"\.\.\."/],
    ["minimize x\n§+ x^2", /line above/],
    ["minimize §(x - 1^2\nx >= 0", /never closed/],
    ["B = [1 §(2]", /never closed/],
    ["minimize (x§]", /does not match/],
    ["minimize x§)", /closes nothing/],
    ["§%{\nx >= 0", /never closed/],
    ["x >= §1e999", /too large/],
    ["x >= 1§/0", /zero/],
  ],
  "loops and conditions": [
    ["§for i = 1:3\nx >= i", /"for" has no "end"/],
    ["x >= 0\n§end", /no "for" or "if"/],
    ["for i = 1:3\n§else\nend", /Expected "end"/],
    ["for i §in 1:3\nend", /for i = 1:n/],
    ["§break", /only inside a loop/],
    ["for i = 1:2\nfor k = 2:3\nx >= v(§i + k - 1)\nend\nend", /index 4 .* i = 2, k = 3\.$/],
    ["for §x = 1:2\nend", /already declared/],
    ["for i = 1:2\nvariable §y\nend", /variable y\{n\}/],
    ["for i = 1:2\n§minimize x\nend", /already has an objective/],
    ["c: x >= 0\nfor i = 1:2\n§c: x >= i\nend", /label "c", on line 5/],
    ["if x §> 0\nend", /must be constant/],
    ["if A(1) §= 0\nend", /==/],
    ["x >= v(§i)", /imaginary unit/],
    ["P(§[1 0 0 1]) == 0", /A mask is a condition/],
    ["v(§A == 0) == 0", /mask must have 3 entries/],
    ["§A(1, :) = [1 2 3]", /left side is 1×2, but the right side is 1×3/],
    ["§A(7) = 1", /grows only by two indices/],
  ],
  "lists, attributes and complex numbers": [
    ["L = {A, P}\nx >= §L", /write L\{i\}/],
    ["L = {A, P}\nP >> L{§3}", /list has length 2/],
    ["x >= §A{1}", /"A" is not a list/],
    ["L = {A}\nx >= L{1§, 1}", /one index/],
    ["§variable Q(2, 2) skew symmetric", /cannot be skew and symmetric/],
    ["§variable d(3) diagonal", /must be square/],
    ["variable D(2, 2) diagonal\nstart D = §A", /must be diagonal/],
    ["variable H(2, 2) hermitian\nstart H = §[1 1i; 1i 1]", /must be hermitian/],
    ["start x = §1i", /must be real/],
    ["minimize §x + 1i*v(1)", /objective must be real/],
    ["x §<= 2i", /side of <= must be real/],
    ["[x, 1i; 1i, x] §>> 0", /Hermitian, but its entries \(1, 2\) and \(2, 1\) are not conjugate/],
    ["[x + 1i, 0; 0, x] §>> 0", /entry \(1, 1\) is not real/],
    ["P >> §partial_trace(P, 1, [2 2])", /product is the order of the matrix, 2/],
  ],
  constraints: [
    ["P*A §<< 0", /symmetric/],
    ["P §>= 0", />>.*X\(:\)/],
    ["P §>> 1", /t\*eye\(2\)/],
    ["(P - x)' §>> 0", /t\*eye\(2\)/],
    ["0 << P §<< 1", /t\*eye\(2\)/],
    ["x §> 0", /margin.*>=/],
    ["P §≺ 0", /margin.*<</],
    ["maximize 1 + §abs(x)", /abs is not smooth/],
    ["minimize sum(§eig(P))", /not smooth.*t\*eye/],
    ["maximize §norm(P)", /not smooth.*'fro'/],
    ["for k = 1:2\n§norm(v, 1) >= k\nend", /not smooth.*k = 1/],
    ["minimize §geomean(v)", /geomean is not smooth/],
  ],
  "habits from other languages": [
    ["Q = §sdpvar(2, 2)", /variable P\(n, n\) symmetric/],
    ["F = [P §>= 0, x >= 0]", /line of its own/],
    ["§cvx_begin sdp", /leave this line out/],
    ["variables a§, b", /Only spaces/],
    ["variables a b §nonnegative", /one variable or of all/],
    ["variable a §b", /"variables x y/],
    ["variable Q(2, 2) §psd", /"semidefinite"/],
    ["variable Q(2, 2) §symetric", /Did you mean "symmetric"/],
    ["variable y §>= 0", /y >= 0/],
    ["§min x", /"minimize"/],
    ["§minimze x", /Did you mean "minimize"/],
    ["s§.t. x >= 0", /subject to/],
    ["§while x >= 0", /for i = 1:n/],
    ["sum(§v) = 1", /==/],
    ["x + 1 §= 2", /==/],
    ["[V, D] = §eig(A + A')", /Only size and find/],
    ["minimize v'§v", /a\*b/],
    ["x >= 1§,5", /decimal point/],
    ["x >= 1.2§.3", /1\.5e-3/],
    ["x >= 0 /§/ why", /%/],
    ["minimize norm(P, §'two')", /given 'two'.*'fro'/],
    ["minimize trace(§sqrtm(P))", /must be constant/],
    ["§minimize x - Inf", /does not bind/],
    ["minimize 2§x", /2\*x/],
    ["minimize x§**2", /\^/],
    ["minimize v§[1]", /X\(i, j\)/],
    ["A§.T*P << 0", /A'/],
    ["A§ᵀ*P << 0", /A'/],
    ["x §~= 0", /not equal/],
    ["x §=< 0", /<=/],
    ["x >= 0 §# why", /%/],
    ["x §>= Inf", /does not bind/],
    ["v == §0:Inf:1", /finite/],
    ["P >> §I", /eye\(n\)/],
    ["[P, A; §*, P] >> 0", /mirrored/],
    ["x >= 0 §& x <= 1", /one constraint a line/],
    ["§(x >= 0)", /without brackets/],
    ["x >=§\u200b 0", /U\+200B/],
  ],
};

describe.each(Object.entries(mistakes))("%s", (_, cases) => {
  test.each(cases)("%j", (marked, pattern) => {
    const lines = `${prelude}${marked}`.split("\n");
    const index = lines.findIndex((line) => line.includes("§"));
    const location = { line: index + 1, column: lines[index].indexOf("§") + 1 };
    const error = refusal(lines.join("\n").replace("§", ""));
    expect(error.message.split("\n")[0]).toMatch(pattern);
    expect(error.location).toEqual(location);
  });
});

test.each([
  "det_inv",
  "sinh",
  "cosh",
  "log1p",
  "logm",
  "eigs",
  "norm_largest",
  "sum_log",
  "trace_sqrtm",
  "sqr",
  "cumprod",
])("the unknown function %s is not taken for one of a like name", (name) => {
  expect(refusal(`${prelude}minimize ${name}(x)`).message).not.toContain("Did you mean");
});

test("a message has the place, the line and carets under the mistake", () => {
  const { message, code } = refusal("\uFEFFvariable lower\r\n\r\n\tlower >= lowr\r\n");
  expect(code).toBe("unknown-name");
  expect(message.split("\n")).toEqual([
    'line 3, column 11: "lowr" is not defined. Did you mean "lower"?',
    "   lower >= lowr",
    "            ^^^^",
  ]);
});

test("a long line is clipped around the mistake", () => {
  const terms = "x + ".repeat(1000);
  const [, line, carets] = refusal(`variable x\nminimize ${terms}oops + ${terms}x`).message.split("\n");
  expect(line).toMatch(/^ {2}….{100}…$/);
  expect(line.indexOf("oops")).toBe(carets.indexOf("^^^^"));
});

test("control characters of the text do not reach the terminal", () => {
  expect(refusal("variable x\nx >= y % \x1b[2J").message).not.toContain("\x1b");
});

test.each(["", "% nothing\n", "a = 1"])("%j has no variable", (text) => {
  expect(refusal(text)).toMatchObject({ message: expect.stringMatching(/no variable/), location: { line: 1 } });
});
