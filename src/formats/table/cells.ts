// From the text of a table to its rows of cells, and from a cell to its number.
import Papa from "papaparse";
import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import { parseReal } from "../numbers";

export interface Row {
  line: number;
  cells: string[];
  /** A quote in it has taken in the lines below. */
  hasStrayQuote?: boolean;
}

/** In order of preference. A space stands for any run of blanks. */
const SEPARATORS = [";", "\t", "|", ",", " "];
/** A separator that occurs in no text, for a table of one column. */
const NONE = "\0";
const SAMPLE_LINES = 100;

/** A line that starts like #N/A or #DIV/0! is a row. Other error values are told from comments once the table is known. */
const COMMENT = /^\s*"?(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/).*|\s(#|%|\/\/)\s+\p{L}[^"]*$/su;
/**
 * A spreadsheet's error value in any language: #WERT!, #¿NOMBRE?, #Н/Д, those that are a bare word, LibreOffice's Err:502,
 * and the #### of a narrow column.
 */
const ERROR_VALUE =
  /^(#[^\sa-z,;]+[!?]|#\p{Lu}\/\p{Lu}|#(NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPN[ÝÉ]|GETTING_DATA)|(Err|Fehler) ?:5\d\d|##+)$/u;
/** What programs write for a value that they lack. It is never a label. */
const MISSING = /^(|[+-]?nan|na|n\/a|null|none|<na>|#.*[!?]|#n\/a|[-–—?.])$/i;
const COMPLEX = /^\(?(.*?[^eE\s(])??\s*([+-]\s*[\d.]*(?:[eE][+-]?\d+)?|^[\d.]+(?:[eE][+-]?\d+)?)[ij]\)?$/;

export const errorAt = (line: number, cause: string, column?: number): NlsdpError =>
  new NlsdpError("syntax", `At line ${line}${column ? `, column ${column}` : ""}: ${cause}`, { line });

/** A number or [re, im], with a point or a comma as its decimal mark. */
export function numberIn(cell: string): number | [number, number] | undefined {
  const word = cell.replace(/,(?=\d)/g, ".");
  const real = parseReal(word);
  if (real !== undefined) return real;
  if (/^(true|false)$/i.test(word)) return word.length === 4 ? 1 : 0;
  const [, first = "0", second = ""] = (word.length < 100 && COMPLEX.exec(word.replace("+-", "-"))) || [];
  const [re, im] = [parseReal(first), parseReal(second.replace(/\s/g, ""))];
  return re === undefined || im === undefined ? undefined : [re, im];
}

export const isNumber = (cell: string): boolean => numberIn(cell) !== undefined;
export const isErrorValue = (cell: string): boolean => ERROR_VALUE.test(cell);
export const isMissing = (cell: string): boolean => MISSING.test(cell) || isErrorValue(cell);

export function notANumberAt(cell: string, line: number, column: number): NlsdpError {
  const kind = isErrorValue(cell) ? "a gap (a spreadsheet's error value)" : isMissing(cell) ? "a gap" : "no number";
  const found = cell === "" ? "the cell is empty" : `${describe(cell)} is ${kind}`;
  return errorAt(line, `${found}, but every entry of a matrix must be a number.`, column);
}

/** A name or a date, and no mistyped number. */
export const isLabel = (cell: string): boolean =>
  !isNumber(cell) && !isMissing(cell) && /\p{L}{2}|^[\p{L}_]|^\d+([-/.])\d+\1\d{2,4}\b|^\d+:\d\d/u.test(cell);

export function split(lines: string[], separator: string): Row[] {
  const tidy = (line: string): string => (separator === " " ? line.trim().replace(/\s+/g, " ") : line);
  // A row of a matrix in MATLAB ends with a semicolon.
  const text = lines.map((line) => tidy(separator === ";" ? line : line.replace(/;\s*$/, ""))).join("\n");
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: separator, newline: "\n" });
  const misquoted = new Set(errors.map(({ row }) => row));
  const rows: Row[] = [];
  let line = 1;
  for (const [k, written] of data.entries()) {
    const cells = written.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
    const wraps = written.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 0);
    const row: Row = { line, cells };
    if (wraps > 0) {
      // Two stray quotes may pair up. The first line is then a whole row of numbers by itself.
      const alone = tidy(lines[line - 1])
        .replaceAll('"', "")
        .split(separator);
      row.hasStrayQuote =
        misquoted.has(k) || (alone.length >= cells.length && isNumber(alone[alone.length - 1].trim()));
    }
    // pandas writes "" for a gap in a table of one column.
    if (cells.some(Boolean) || lines[line - 1] === '""') rows.push(row);
    line += 1 + wraps;
  }
  return rows;
}

/** The separator that gives the most numbers, and then the least else. */
function separatorOf(lines: string[], candidates: string[]): string {
  const sample = lines.filter((line) => line.trim()).slice(0, SAMPLE_LINES);
  let [best, bestScore] = [NONE, 0];
  for (const separator of candidates) {
    const rows = split(sample, separator).map(({ cells }) => cells);
    const cells = rows.flatMap((row) => (row.length > 1 && row.some((cell) => !isLabel(cell)) ? row : []));
    const numbers = cells.filter(isNumber).length;
    const score = numbers + numbers / (cells.length + 1);
    if (score > bestScore) [best, bestScore] = [separator, score];
  }
  return best;
}

export interface Sheet {
  /** Those that are not empty, without comments or brackets. */
  rows: Row[];
  separator: string;
  /** The whole text of each line that has a comment, by its number. */
  commented: Map<number, string>;
}

/** A first line such as "sep=;" is Excel's, and is obeyed. */
export function readSheet(text: string, hasDecimalCommas: boolean): Sheet {
  const commented = new Map<number, string>();
  const lines = text.split("\n").map((line, k) => {
    const kept = line.replace(COMMENT, "");
    if (kept !== line) commented.set(k + 1, line);
    return kept.replace(/^\s*\[+(?=\s*[-+.\d]|$)|(?<=^|[\d.\s])\]+[,;]?\s*$/g, "");
  });
  const stated = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (stated) lines[0] = "";
  // With decimal commas, a comma separates only cells in quotes.
  const candidates = SEPARATORS.filter((each) => each !== "," || !hasDecimalCommas || text.includes('"'));
  const separator = stated ?? separatorOf(lines, candidates);
  const rows = split(lines, separator);
  const stray = rows.find(({ hasStrayQuote }) => hasStrayQuote);
  if (!stray) return { rows, separator, commented };
  throw errorAt(stray.line, 'a stray quote joins this line to the next. Delete it, or write it as "" inside quotes.');
}
