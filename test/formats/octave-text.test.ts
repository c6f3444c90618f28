import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMat } from "../../src/formats";

/** A variable as Octave writes it. In `rest`, a bar is a line end. */
const variable = (name, type, rest) => `# name: ${name}\n# type: ${type}\n${rest.replaceAll("|", "\n")}\n\n\n`;
const read = (text, options) => readMat(Buffer.from(`# Created by Octave\n${text}`), options);
const SQUARE = "# rows: 2|# columns: 2|";
const cellOf = (...items) =>
  `# rows: 1|# columns: ${items.length}|${items.map((item) => variable("<cell-element>", "scalar", item)).join("")}`;
const STRUCT = "# ndims: 2| 1 1|# length: 1|";

// biome-ignore format: a case on a line
test.each([
  ["scalar", "-1.5e-3", -0.0015],
  ["global bool", "1", true],
  ["complex scalar", "(1,-2)", { re: 1, im: -2 }],
  ["matrix", "# rows: 2|# columns: 3| 1 2 3| 4 -Inf NA", [[1, 2, 3], [4, -Infinity, NaN]]],
  ["matrix", "# rows: 0|# columns: 0", []],
  ["float complex matrix", "# rows: 2|# columns: 1| (1,2)| (3,4)", { re: [1, 3], im: [2, 4] }],
  ["int32 matrix", "# ndims: 2| 2 2|  1|  2|  3|  4", [[1, 3], [2, 4]]],
  ["matrix", "# ndims: 3| 1 2 2| 1| 2| 3| 4", [[[1, 2]], [[3, 4]]]],
  ["diagonal matrix", "# rows: 2|# columns: 3|5|6", [[5, 0, 0], [0, 6, 0]]],
  ["permutation matrix", "# size: 3|# orient: c|2|3|1", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]],
  ["sparse matrix", `# nnz: 2|${SQUARE}2 1 7|1 2 8`, [[0, 8], [7, 0]]],
  ["sparse complex matrix", `# nnz: 1|${SQUARE}2 1 (7,8)`, { re: [[0, 0], [7, 0]], im: [[0, 0], [8, 0]] }],
  ["double_range", "# base, limit, increment|0 0.3 0.1", [[0, 0.1, 0.2, 0.3]]],
  ["range", "# base, length, increment|7 2 0", [[7, 7]]],
  ["float scalar", "0.100000001", Math.fround(0.1)],
  ["range", "# base, limit, increment|3 0.5 -1", [[3, 2, 1]]],
  ["cell", cellOf("1", "2"), [[[1]], [[2]]]],
  ["scalar struct", STRUCT + variable("n", "scalar", "2"), { n: 2 }],
  ["struct", STRUCT + variable("n", "cell", cellOf("2")), { n: 2 }],
])("reads a %s", (type, rest, value) => {
  expect(read(variable("a", type, rest) + variable("b", "scalar", "9"))).toEqual({ a: value, b: 9 });
});

test("what text or a function holds is no variable", () => {
  const inner = "é\n# name: a\n# type: scalar\n2";
  const note = variable("note", "string", `# elements: 1|# length: ${Buffer.byteLength(inner)}|${inner}`);
  const f = variable("f", "function handle", `@<anonymous>|@(x) a * x|# length: 1|${variable("a", "scalar", "3")}`);
  expect(read(variable("a", "scalar", "1") + note + f + variable("b", "scalar", "9"))).toEqual({ a: 1, b: 9 });
});

test("reads Windows' line ends and UTF-16", () => {
  const text = `\ufeff${variable("a", "matrix", `${SQUARE} 1 2| 3 4`)}`.replaceAll("\n", "\r\n");
  expect(readMat(Buffer.from(text, "utf16le")).a.flat()).toEqual([1, 2, 3, 4]);
});

test.each([
  [variable("a", "matrix", `${SQUARE} 1 2| 3`), /line 2: the file is cut short: a has 3 numbers/],
  [variable("a", "matrix", `${SQUARE} 1 2| 3 x`), /line 7: "x" in a is not a number/],
  [variable("a", "matrix", "# rows: 2"), /line 2: the number of columns of a is missing/],
  [variable("a", "cell", SQUARE), /cut short: it ends after 0 of the 4 parts/],
  [variable("a", "sparse matrix", `# nnz: 1|${SQUARE}3 1 7`), /outside its size/],
  [variable("a", "matrix", "# rows: 100000|# columns: 100000"), /too large/],
  [variable("a", "range", "1 1e12 1"), /too large/],
  ["# name: a\n# ty", /cut short/],
])("a faulty file gets the place and the cause (%#)", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

// biome-ignore format: a variable on a line
const WRITTEN = {
  shortRange: [[1.8, 1.85, 1.9]],
  fallingRange: [[135.89, 135.889, 135.888, 135.887, 135.886].map((entry) => expect.closeTo(entry, 10))],
  openRange: [[0, 0.25, 0.5, 0.75]],
  emptyRange: [[]],
  byColumns: [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
  byRows: [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
  diagonal: { re: [[0, 0, 0], [0, 0, 0]], im: [[2, 0, 0], [0, 2, 0]] },
  sparseMask: [[true, false, false], [true, true, false]],
  sparseTrue: true,
  sparseFalse: [[false, false]],
  sparseComplex: { re: [[0, 0], [0, 2]], im: [[1, 0], [0, 0]] },
  mask: [[true, false], [false, false]],
  bytes: [[1, -2], [3, 4]],
  tenth: Math.fround(0.1),
  pages: [[[1, 3], [2, 4]], [[5, 7], [6, 8]]],
  list: [[[1, 2]], [[false, true]], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]],
  structs: [{ a: 1 }, { a: 2 }],
  noFields: [{}, {}],
  whole: 9,
};

test.each(["text", "v6", "v7"])("reads what octave/write.m saved with -%s", (format) => {
  expect(readMat(readFileSync(new URL(`octave/${format}.mat`, import.meta.url)))).toEqual(WRITTEN);
});
