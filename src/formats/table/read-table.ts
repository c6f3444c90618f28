import { checkLength, decodeText } from "../../core/decode-text";
import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import { checkOptions, choiceRule } from "../../core/options";
import { type Entries, type MatrixData, simplest } from "../data";
import { errorAt, notANumberAt, numberIn, readSheet } from "./cells";
import { checkComments } from "./comments";
import { type Body, checkNoYears, findBody, warnOfTotals } from "./labels";

export interface TableOptions {
  /** The decimal mark, for a file that leaves it in doubt. The other mark may then group thousands. */
  decimal?: "point" | "comma";
}

/** The table is held as text, cell by cell, at some twenty times its size. */
const MAX_TABLE_BYTES = 100 * 2 ** 20;

const ADVICE = 'Say whether the decimal mark is "point" or "comma", with the option decimal.';
/** A whole number with its thousands grouped, perhaps with decimals, for each decimal mark. */
const GROUPED = {
  point: /^[+−-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d+)?$/,
  comma: /^[+−-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d+)?$/,
};

/** The first cell that passes the test, with its line and column. */
function findCell({ rows, first, end }: Body, test: (cell: string) => boolean): [string, number, number] | undefined {
  for (const { cells, line } of rows) {
    for (let j = first; j < Math.min(end, cells.length); j++) if (test(cells[j])) return [cells[j], line, j + 1];
  }
  return undefined;
}

/** In 1,5 and 1.234,5 the comma is the decimal mark. In 1,234 it may be, and only the other cells can tell. */
function decimalMarkOf(body: Body, separator: string): "point" | "comma" {
  const point = findCell(body, (cell) => cell.includes(".") && !GROUPED.comma.test(cell) && /\d/.test(cell));
  const comma = findCell(body, (cell) => cell.includes(",") && !GROUPED.point.test(cell) && /\d/.test(cell));
  if (point && comma) {
    const other = `${describe(point[0])} on line ${point[1]} has a point`;
    throw errorAt(comma[1], `${describe(comma[0])} has a decimal comma, but ${other}.`, comma[2]);
  }
  if (point || comma) return point ? "point" : "comma";
  // Semicolons come with decimal commas, and the other separators mostly with points.
  const unusual = separator === ";" ? "." : ",";
  const doubtful = findCell(body, (cell) => cell.includes(unusual));
  if (!doubtful) return separator === ";" ? "comma" : "point";
  throw errorAt(
    doubtful[1],
    `the "${unusual}" in ${describe(doubtful[0])} may group thousands. ${ADVICE}`,
    doubtful[2],
  );
}

/** One column with decimal commas splits into two of whole numbers. A lone name above it, or a 05, gives it away. */
function checkNotOneColumn({ rows, header }: Body): void {
  const splits = rows.filter(({ cells }) => cells.length > 1);
  if (splits.length === 0 || !rows.every(({ cells }) => /^-?\d+(,\d+(e[+-]?\d+)?)?$/i.test(cells.join()))) return;
  const hasSign = splits.some(({ cells }) => /^-0,|,0\d/.test(cells.join()));
  if (!hasSign && splits.length === rows.length && header?.cells.length !== 1) return;
  const short = rows.find(({ cells }) => cells.length === 1);
  const cause = short ? `one number, or else line ${short.line} lacks an entry` : "one number or two";
  throw errorAt(splits[0].line, `${describe(splits[0].cells.join())} may be ${cause}. ${ADVICE}`);
}

/**
 * The matrix in a CSV or plain text file, as data for `parseModel`: a list of rows, or a flat list for one column. The
 * separator and the decimal mark are found from the file. Comments, empty rows, a header and an index are passed over.
 */
export function readTable(input: string | Uint8Array, options?: TableOptions): MatrixData {
  const { decimal } = checkOptions(options, { decimal: choiceRule("point", "comma") });
  return parseTable(input, decimal, () => {});
}

/** `warn` hears of each line that might have been meant otherwise. */
export function parseTable(
  input: string | Uint8Array,
  decimal: TableOptions["decimal"],
  warn: (warning: string) => void,
): MatrixData {
  checkLength(input?.length, "The table", MAX_TABLE_BYTES);
  const sheet = readSheet(decodeText(input, "The table"), decimal === "comma");
  const { rows, separator } = sheet;
  if (rows.length === 0) throw new NlsdpError("syntax", "The table is empty, or has only comments.");
  const body = findBody(rows);
  checkComments(sheet, body, warn);
  checkNoYears(body, warn);
  warnOfTotals(body, warn);
  if (separator === "," && !decimal) checkNotOneColumn(body);
  const mark = decimal ?? decimalMarkOf(body, separator);
  const [otherMark, groups] = mark === "point" ? [",", /[,'’\s]/g] : [".", /[.'’\s]/g];

  function read(cell: string | undefined, line: number, column: number): number | [number, number] {
    if (cell === undefined) throw errorAt(line, `the row ends after ${column - 1} of the table's ${body.end} columns.`);
    const word = cell.length > 4 && GROUPED[mark].test(cell) ? cell.replace(groups, "") : cell;
    const value = word.includes(otherMark) ? undefined : numberIn(word);
    if (value !== undefined) return value;
    throw notANumberAt(cell, line, column);
  }

  const { first, end } = body;
  const values = body.rows.map(({ cells, line }) =>
    Array.from({ length: end - first }, (_, j) => read(cells[first + j], line, first + j + 1)),
  );
  if (!findCell(body, (cell) => !/^(true|false)$/i.test(cell))) return simplest(values.map((row) => row.map(Boolean)));
  if (values.every((row) => row.every((value) => typeof value === "number"))) return simplest(values as number[][]);
  const part = (k: number): Entries =>
    simplest(values.map((row) => row.map((value) => (typeof value === "number" ? [value, 0] : value)[k])));
  return { re: part(0), im: part(1) };
}
