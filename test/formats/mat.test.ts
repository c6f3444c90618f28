import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { NlsdpError } from "../../src/core/errors";
import { readMat } from "../../src/formats";
import { cell, full, matFile, object, pages, STORE_NAMES, sparse, struct, text } from "../support/mat-file";

// biome-ignore format: a matrix on a line
const [A, B, S] = [[[1, 2, 3], [4, 5, 6]], [[0, 1, 0], [1, 1, 0]], [[0, 2.5], [0, 0], [-1, 0]]];

const WORKSPACE = {
  A,
  number: 0.1,
  column: [[1], [Infinity]],
  row: [[1, 2]],
  empty: [],
  S: sparse(S),
  mask: sparse(B, { logical: true }),
  Z: full(A, { im: B }),
  W: sparse(B, { im: A }),
  stack: pages(A, B),
  list: cell(A, 7, full([[1]], { im: [[2]] })),
  plant: struct({ A, name: text("beam"), inner: struct({ n: 2 }) }),
  note: text("ignored"),
  system: object("ss"),
};
const DATA = {
  A,
  number: 0.1,
  column: [1, Infinity],
  row: [[1, 2]],
  empty: [],
  S,
  mask: B.map((row) => row.map(Boolean)),
  Z: { re: A, im: B },
  W: { re: B, im: A },
  stack: [A, B],
  list: [A, [[7]], { re: [[1]], im: [[2]] }],
  plant: { A, inner: { n: 2 } },
};

describe.each([
  { compressed: false, bigEndian: false },
  { compressed: false, bigEndian: true },
  { compressed: true, bigEndian: false },
  { compressed: true, bigEndian: true },
])("a file that is %o", (form) => {
  const file = matFile(WORKSPACE, form);

  test("gives every kind of array", () => expect(readMat(file)).toEqual(DATA));

  test.each(STORE_NAMES)("gives entries stored as %s", (store) => {
    const rows = [[store[0] === "u" ? 200 : -100, 3]];
    expect(readMat(matFile({ a: full(rows, { store }) }, form))).toEqual({ a: rows });
  });

  test("cut anywhere but between variables, says so", () => {
    let between = 0;
    for (let length = 8; length < file.length; length++) {
      try {
        expect(DATA).toMatchObject(readMat(file.subarray(0, length)));
        between++;
      } catch (error) {
        expect(error.message).toMatch(/cut short/);
      }
    }
    expect(between).toBe(Object.keys(WORKSPACE).length);
  });

  const changes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 255))), {
    minLength: 1,
    maxLength: 4,
  });
  function damage(bytes, list, from = 0) {
    const copy = Buffer.from(bytes);
    for (const [at, value] of list) copy[from + (at % (copy.length - from))] = value;
    return copy;
  }
  function outcomeOf(bytes) {
    try {
      return readMat(bytes, {
        names: Object.keys(DATA).filter((name) => !/^(S|mask|W)$/.test(name) || form.compressed),
      });
    } catch (error) {
      expect(error).toBeInstanceOf(NlsdpError);
    }
  }

  test("damaged anywhere, gives data or a message, and if compressed never other data", () => {
    const property = fc.property(changes, (list) => {
      const data = outcomeOf(damage(file, list, 116));
      if (data && form.compressed) expect(data).toEqual(DATA);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test("a sparse array's damaged indices give a message", () => {
  const file = matFile({ S: sparse(S) }, { compressed: false });
  // From the rows' tag to the last column's start.
  for (let at = 176; at < 212; at++) {
    expect(() => readMat(Buffer.from(file).fill(200, at, at + 1))).toThrow(/damaged in S/);
  }
});

test("a matrix longer than the inflater's chunks", () => {
  const rows = Array.from({ length: 150 }, (_, i) => Array.from({ length: 90 }, (_, j) => Math.sin(i + j / 7)));
  const file = matFile({ rows });
  expect(readMat(file)).toEqual({ rows });
  file[file.length - 1] ^= 1;
  expect(() => readMat(file)).toThrow(/damaged in rows: it does not unpack/);
});

test.each([
  ["a full array", matFile({ a: 1, big: full([[1]], { size: [1e5, 1e5] }) })],
  ["a sparse array", matFile({ a: 1, big: sparse([[1]], { size: [2e9, 1] }) })],
  ["an empty array", matFile({ a: 1, big: full([], { size: [2e9, 0] }) })],
  ["a cell array", matFile({ a: 1, big: { ...cell(1), size: [1e5, 1e5] } })],
  [
    "inflated data",
    matFile({ a: 1, big: A }, { change: (bytes) => (bytes.length > 80 ? bytes.fill(127, 7, 8) : bytes) }),
  ],
])("%s past the limit is refused, but only if it is asked for", (_, file) => {
  expect(() => readMat(file)).toThrow(/^big is .*too large.*limit/);
  expect(readMat(file, { names: ["a"] })).toEqual({ a: 1 });
});

test.each([
  [{ note: text("x") }, /note is text, but must be numbers/],
  [{ note: cell(1, object("table")) }, /note\{2\} is an object of the class table/],
  [{ note: full([[1, 2]], { size: [1, 1, 1, 2] }) }, /three dimensions at most/],
  [
    {
      note: Array(40)
        .fill()
        .reduce((inner) => cell(inner), 1),
    },
    /nested too deeply/,
  ],
  [{ other: 1 }, /no variable "note". It has other/],
])("a named variable that is no data gets a message (%#)", (variables, message) => {
  expect(() => readMat(matFile(variables), { names: ["note"] })).toThrow(message);
});

test.each(["MATLAB 7.3 MAT-file".padEnd(512), "\x89HDF\r\n", "Octave-1-L\0", "\0\0\0\0\x01\0\0\0", "1 2\n"])(
  "another format gets the advice to save with -v7 (%#)",
  (start) => expect(() => readMat(Buffer.from(start, "latin1"))).toThrow(/with -v7/),
);
