import { expect, test } from "vitest";
import { readTable } from "../../src/formats";
import { parseTable } from "../../src/formats/table/read-table";

// biome-ignore format: a matrix on a line
const MATRIX = [[-1.5, 2], [3, 4000]];

test.each([
  ["commas", "-1.5,2\n3,4000"],
  ["Excel in Germany", "\ufeffx1;x2\r\n-1,5;2,0\r\n3;4.000,0\r\n;\r\n\r\n"],
  ["Excel's hint", "sep=|\n-1.5|2\n3|4e3\n"],
  ["Excel's Unicode text", Buffer.from("\ufeffa\tb\r\n-1,5\t2\r\n3\t4000\r\n", "utf16le")],
  ["a table away from the corner", ",,,\nLoads,,,\n,,,\n,-1.5,2,\n,3,4000,\n"],
  ["a title and a header that wraps", 'My loads, in kN\n\n"first\nload",second\n-1.5,2\n3,"4,000"\n'],
  ["quoted decimal commas", '"-1,5","2"\n"3","4000"\n'],
  ["NumPy", "# a b\n-1.500000e+00 2.000000e+00\n3.000000e+00 4.000000e+03\n"],
  ["NumPy's print", "[[-1.5  2. ]\n [ 3.  4000. ]]\n"],
  ["MATLAB's ASCII", "  -1.5000000e+00   2.0000000e+00\t\n   3.0000000e+00   4.0000000e+03\t\n"],
  ["MATLAB's rows", "% drift\n[-1.5, 2; % the first\n 3, 4.0D+3];\n"],
  ["blanks and decimal commas", "−1,5 2\n3 4000\n"],
  ["pandas", ",0,1\n0,-1.5,2.0\n1,3.0,4000.0\n"],
  ["pandas with names", ",a,b\na,-1.5,2\nb,3,4000\n"],
  ["pandas with numbers for names", ",10,20\n0,-1.5,2\n1,3,4000\n"],
  ["pandas without an index", "0,1\n-1.5,2.0\n3.0,4000.0\n"],
  ["pandas with dates", "day,a,b\n2020-01-01,-1.5,2\n2020-01-02,3,4000\n"],
  ["pandas, saved twice", "Unnamed: 0,a,b\n7,-1.5,2\n9,3,4000\n"],
  ["pandas' print", "     0     1\n0 -1.5     2\n1  3.0  4000\n"],
  ["R", '"V1" "V2"\n"1" -1.5 2\n"2" 3 4000\n'],
  ["labels without a header", "node 1;-1.5;2\nnode 2;3;4000\n"],
])("reads %s", (_, text) => expect(readTable(text)).toEqual(MATRIX));

// biome-ignore format: a case on a line
test.each([
  ["7\n", 7],
  ["weight in kg\n1\n2.5\n", [1, 2.5]],
  ["1,2\n", [[1, 2]]],
  ["1,2\n3,4\n", [[1, 2], [3, 4]]],
  ["0,1\n-2.0,-3.0\n", [[0, 1], [-2, -3]]],
  ["0\n1\n", [0, 1]],
  [",0\n0,5\n1,6\n", [5, 6]],
  ["t,x\n0,5\n1,6\n", [[0, 5], [1, 6]]],
  ["TRUE\nFALSE\n", [true, false]],
  ["Inf,-inf,TRUE,False\n", [[Infinity, -Infinity, 1, 0]]],
  [" (1.0e+00-2.0e-01j)  (3.0e+00+0.0e+00j)\n", { re: [[1, 3]], im: [[-0.2, 0]] }],
  ["1+2i,-3i\n4,25i\n", { re: [[1, 0], [4, 0]], im: [[2, -3], [0, 25]] }],
])("reads %j", (text, value) => expect(readTable(text)).toEqual(value));

test.each([
  ["1,2\n3,\n", /line 2, column 2: the cell is empty/],
  [",2\n3,4\n", /line 1, column 1: the cell is empty/],
  ["a,b\n1,\n3,\n", /line 2, column 2: the cell is empty/],
  ["1,2\n\n3\n", /line 3 lacks an entry/],
  ["1,-2\n\n3\n", /line 3: the row ends after 1 of the table's 2 columns/],
  ['x\n1\n""\n2\n', /line 3, column 1: the cell is empty/],
  ["#N/A,2\n3,4\n", /line 1, column 1: "#N\/A" is a gap/],
  ["NaN\n1\n", /line 1, column 1: "NaN" is a gap/],
  ["1O\n2\n", /line 1, column 1: "1O" is no number/],
  ["1,2\nx,y\n3,4\n", /line 2, column 1: "x" is no number/],
  ["1;2.5\n3;4,5\n", /line 2, column 2: "4,5" has a decimal comma, but "2.5" on line 1/],
  ["0,1\n-1,2\n-3,-4\n", /line 1: .*header that pandas writes/],
  ['"a,b\n1,2\n', /line 1/],
  ["a,b\n", /no row has a number/],
  ["# nothing\n", /empty/],
])("refuses %j with the place and the cause", (text, message) => expect(() => readTable(text)).toThrow(message));

// biome-ignore format: a case on a line
test.each([
  ["1,234\t2\n", [[1234, 2]], [[1.234, 2]]],
  ["1.234;2\n", [[1.234, 2]], [[1234, 2]]],
  ["x\n1,5\n2,25\n", [[1, 5], [2, 25]], [1.5, 2.25]],
  ["1,05\n2,5\n", [[1, 5], [2, 5]], [1.05, 2.5]],
])("asks for the decimal mark of %j", (text, withPoint, withComma) => {
  expect(() => readTable(text)).toThrow(/line \d.*option decimal/);
  expect([readTable(text, { decimal: "point" }), readTable(text, { decimal: "comma" })]).toEqual([withPoint, withComma]);
});

const ERROR_VALUES =
  `#NV #WERT! #N/B #N/D #I/T #¡DIV/0! #¿NOMBRE? #Н/Д #ДЕЛ/0! #Δ/Υ #YOK #HIÁNYZIK #NENÍ_K_DISPOZICI #NÚM!
  #DĚLENÍ_NULOU! #GETTING_DATA Err:502 ## ########`.split(/\s+/);

test.each(ERROR_VALUES)("refuses the error value %s wherever it stands", (value) => {
  for (const [text, place] of [
    ["u;v\n1;2\n@;3\n5;6\n", "3, column 1"],
    ["@,2\n3,4\n", "1, column 1"],
    ['1,2\n"@","3"\n', "2, column 1"],
    ["1\t2\n3\t4\n@\t@\n", "3, column 1"],
    ["1 2\n@ 3\n", "2, column 1"],
    ["u\n1\n@\n2\n", "3, column 1"],
    ["north,@\nsouth,3\n", "1, column 2"],
    ["north,@,1\nsouth,@,3\n", "1, column 2"],
  ]) {
    expect(() => readTable(text.replaceAll("@", value)), text).toThrow(new RegExp(`line ${place}: .*error value`));
  }
});

test.each([
  ['"id","u","v"\n"aa",1,2\n"bb" x,3,4\n"cc",5,6\n', /line 3: a stray quote/],
  ['aa,1,2\n"bb,3,4\ncc",5,6\n', /line 2: a stray quote/],
  ['aa;1;2\n";3;4\n";5;6\n', /line 2: a stray quote/],
  ['aa 1 2\n"bb 3 4\ncc 5 6\n', /line 2: a stray quote/],
  ["name,2020,2021\nnorth,1,2\nsouth,3,4\n", /line 1: .*header of years/],
  ["Sales;;;\n\nland;2010;2005;2000\nnorth;1;2;3\n", /line 3: .*header of years/],
  ["2020\t2021\n1\t2\n", /line 1: .*header of years/],
])("refuses %j", (text, message) => expect(() => readTable(text)).toThrow(message));

// biome-ignore format: a case on a line
test.each([
  ["1,2\n#3,4\n5,6\n", [[1, 2], [5, 6]], /^line 2: .*skipped as a comment/],
  ["1 2\n% 3 4\n// 3 4\n5 6\n", [[1, 2], [5, 6]], /^line 2, line 3: /],
  ["part,u,v\n#1,1,2\nbeam,3,4\n", [[3, 4]], /^line 2: /],
  ["a,1,2\n% of all,3,4\n", [[1, 2]], /^line 2: /],
  ["####\n1\n2\n", [1, 2], /^line 1: /],
  ["a,1\nb,2\nTotal,3\n", [1, 2, 3], /^line 3: "Total" is read as a row/],
  ["name,2020\nnorth,1\n", [2020, 1], /^line 1: .*years/],
  ["1990,2005,2020\n1,2,3\n", [[1990, 2005, 2020], [1, 2, 3]], /^line 1: .*years/],
  ["####\n# loads\n####\n1\n2\n", [1, 2]],
  ["# x,y\n1,2 # the first\n########\n#TODO\n#I/O of 3 units\n5,6\n", [[1, 2], [5, 6]]],
  ['"My "big" table"\n5" pipe,1,2\n"two\nlines",3,4\n', [[1, 2], [3, 4]]],
  [",2020,2021\nnorth,1,2\n", [[1, 2]]],
  ["2020,2021\n2022,2023\n", [[2020, 2021], [2022, 2023]]],
  ["2020e0,2021\n1,2\n", [[2020, 2021], [1, 2]]],
])("reads %j, and warns only if it is in doubt", (text, value, warning = undefined) => {
  const warnings = [];
  expect(parseTable(text, undefined, (line) => warnings.push(line))).toEqual(value);
  expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});
