import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { NlsdpError, parseSdpa } from "../../src/api";
import { DENSE_SAMPLE, SAMPLE_LINES, SPARSE_SAMPLE, sampleProblem } from "../support/sdpa-sample";

const [header, entries] = [SAMPLE_LINES.slice(0, 4), SAMPLE_LINES.slice(4)];
const withLine = (line, text) => SAMPLE_LINES.with(line - 1, text).join("\n");
const withEntries = (change) => [...header, ...entries.map(change)].join("\n");
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("reads the same problem from", () => {
  test.each([
    ["a tidy file", SPARSE_SAMPLE],
    ["comments anywhere", `"1 title\n* 2\n# 3\n${withLine(6, "0 2 1 1 -10 * a bound\n% more")}`],
    ["names in the header", ["2=mDIM", "2 blocks, of 2 kinds", "(2, -2) = sizes", "{+1.,4}", ...entries].join("\n")],
    ["lists over several lines", ["2", "2", "2", "-2", "1", "4", ...entries].join("\n")],
    ["entries in braces", withEntries((line) => `{${line.replaceAll(" ", ", ")}}`)],
    ["indices written as reals", withEntries((line) => line.replace(/(\d) /g, "$1.000e+00 "))],
    ["any order, either triangle and zeros", [...header, "1 1 2 1 0", ...entries.toReversed()].join("\n")],
    ["Fortran's exponents", withLine(7, "0 2 2 2 .25D+00").replace("-10", "-1d1")],
    ["typographic blanks and minus signs", SPARSE_SAMPLE.replaceAll(" ", "\u00a0").replaceAll("-", "−")],
    ["lone carriage returns and a DOS end mark", `${SAMPLE_LINES.join("\r")}\x1a`],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${SAMPLE_LINES.join("\r\n")}`)],
    ["UTF-16 with a mark", utf16(`\ufeff${SPARSE_SAMPLE}`)],
    ["UTF-16 without one", utf16(SPARSE_SAMPLE)],
    ["big-endian UTF-16", utf16(SPARSE_SAMPLE).swap16()],
    ["Latin-1", Buffer.from(`"Lovász\n${SPARSE_SAMPLE}`, "latin1")],
    ["a dense file, by its braces", DENSE_SAMPLE],
  ])("%s", (_, input) => expect(parseSdpa(input)).toEqual(sampleProblem()));

  test("a dense file without braces", () => {
    expect(parseSdpa(DENSE_SAMPLE.replace(/[{},]/g, ""), { format: "dense" })).toEqual(sampleProblem());
  });
});

test("a comment that speaks of integers, or an empty section, changes nothing", () => {
  expect(parseSdpa(`* integer program\n* 2 variables\n${SPARSE_SAMPLE}*INTEGER\n`)).toEqual(sampleProblem());
});

test("reads every number as JavaScript does", () => {
  const printed = fc
    .tuple(fc.double({ noNaN: true, min: -1e300, max: 1e300 }), fc.integer({ min: 1, max: 20 }))
    .map(([value, digits]) => value.toPrecision(digits));
  const decimal = fc.stringMatching(/^[+-]?\d{1,10}\.\d{0,10}$/);
  const property = fc.property(fc.oneof(printed, decimal), (word) => {
    expect(parseSdpa(withLine(4, `${word} 4`)).c[0]).toBe(Number(word) + 0);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.each([
  [withLine(1, "My problem"), /line 1: the number of variables is "My".*A comment starts/],
  [withLine(3, "2 0"), /line 3: the size of block 2 is "0"/],
  [withLine(3, "2 -2 3"), /line 3: the block sizes must be 2 numbers/],
  [withLine(3, "3000000 -2"), /line 3: .* too large: the limit/],
  [withLine(1, "1e15"), /line 1: .* too large/],
  [withLine(4, "1"), /line 4: the objective must be 2 numbers.*missing/],
  [withLine(4, "1,0 4,0"), /line 4: .*the decimal mark is a point/],
  [withLine(4, "2*1.0"), /line 4: entry 1 of the objective is "2\*1.0"/],
  [withLine(5, "3 1 1 2 -1"), /line 5: the matrix is "3".* 0 to 2/],
  [withLine(5, "0 0 1 2 -1"), /line 5: the block is "0".* 1 to 2/],
  [withLine(5, "0 1 1.5 2 -1"), /line 5: the row is "1.5"/],
  [withLine(5, "0 1 1 3 -1"), /line 5: the column is "3".*order of block 1/],
  [withLine(5, "0 1 1 2"), /line 5: .*ends before its value/],
  [withLine(5, "0 1 1 2 1e999"), /line 5: the value is "1e999"/],
  [withLine(5, "0 1 1 2 0x10"), /line 5: the value is "0x10"/],
  [withLine(6, "0 2 1 2 -10"), /line 6: .*off the diagonal/],
  [withLine(7, "0 2 2 2 0,25"), /line 7: .*the decimal mark is a point/],
  [`${SPARSE_SAMPLE}0 1 2 1 -1`, /line 12: .*twice, first on line 5/],
  [`${SPARSE_SAMPLE}*INTEGER\n*1\n`, /line 12: the section \*INTEGER/],
  [`${SPARSE_SAMPLE}*INTEGERS*\n*1\n`, /line 12: the section \*INTEGERS\* asks for integer variables/],
  [`${SPARSE_SAMPLE}* Integer variables:\n* the first only\n* 1\n`, /line 12: .*integer variables/],
  [`${SPARSE_SAMPLE}*INTEGERS* 1 2`, /line 12: .*integer variables/],
  [`${SPARSE_SAMPLE}*RANK1*\n\n*1`, /line 12: .*rank one/],
  ["2\r\n2\r\n\r\n", /line 2: the file ends before the block sizes/],
  [DENSE_SAMPLE.replace("{-1, 0} }", "{-2, 0} }"), /line 5: block 1 of matrix 0 must be symmetric/],
  [DENSE_SAMPLE.slice(0, -8), /line 7: the file ends before block 2 of matrix 2/],
  [`${DENSE_SAMPLE}7`, /line 8: .*goes on with "7"/],
  ["* nothing\n", /empty/],
  [Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3]), /not text.*compressed/],
  [undefined, /must be a string or a Uint8Array/],
])("refuses fault %#", (input, message) => expect(() => parseSdpa(input)).toThrow(message));

test("answers a mangled file with a problem or an NlsdpError", () => {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.string({ unit: fc.constantFrom(..."019-.e,{*= \n\r"), maxLength: 4 }));
  const property = fc.property(fc.constantFrom(SPARSE_SAMPLE, DENSE_SAMPLE), edit, (text, [place, cut, insert]) => {
    const at = place % text.length;
    try {
      const problem = parseSdpa(text.slice(0, at) + insert + text.slice(at + cut));
      expect(JSON.parse(JSON.stringify(problem))).toEqual(problem);
    } catch (error) {
      expect(error).toBeInstanceOf(NlsdpError);
      expect(error.location.line).toBeGreaterThan(0);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
});
