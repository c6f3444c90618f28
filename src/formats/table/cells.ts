// From the text of a table to its rows of cells, and from a cell to its number.
import Papa from "papaparse";
import { NlsdpError } from "../../core/errors";
import { parseReal } from "../numbers";

export interface Row {
  line: number;
  cells: string[];
}

/** In order of preference. A space stands for any run of blanks. */
const SEPARATORS = [";", "\t", "|", ",", " "];
/** A separator that occurs in no text, for a table of one column. */
const NONE = "\0";
const SAMPLE_LINES = 100;

/** Excel's errors start with # too, as in #N/A and #DIV/0!. */
const COMMENT = /^\s*"?(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/).*|\s(#|%|\/\/)\s+\p{L}[^"]*$/su;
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

export const isMissing = (cell: string): boolean => MISSING.test(cell);

/** A name or a date, and no mistyped number. */
export const isLabel = (cell: string): boolean =>
  numberIn(cell) === undefined &&
  !isMissing(cell) &&
  /\p{L}{2}|^[\p{L}_]|^\d+([-/.])\d+\1\d{2,4}\b|^\d+:\d\d/u.test(cell);

function split(lines: string[], separator: string): Row[] {
  const tidy = (line: string): string => (separator === " " ? line.trim().replace(/\s+/g, " ") : line);
  // A row of a matrix in MATLAB ends with a semicolon.
  const text = lines.map((line) => tidy(separator === ";" ? line : line.replace(/;\s*$/, ""))).join("\n");
  const { data } = Papa.parse<string[]>(text, { delimiter: separator, newline: "\n" });
  const rows: Row[] = [];
  let line = 1;
  for (const written of data) {
    const cells = written.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
    // pandas writes "" for a gap in a table of one column.
    if (cells.some(Boolean) || lines[line - 1] === '""') rows.push({ line, cells });
    line++;
    for (const cell of written) if (cell.includes("\n")) line += cell.split("\n").length - 1;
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
    const numbers = cells.filter((cell) => numberIn(cell) !== undefined).length;
    const score = numbers + numbers / (cells.length + 1);
    if (score > bestScore) [best, bestScore] = [separator, score];
  }
  return best;
}

/** The rows that are not empty, without comments or brackets. A first line such as "sep=;" is Excel's, and is obeyed. */
export function readRows(text: string, hasDecimalCommas: boolean): { rows: Row[]; separator: string } {
  const lines = text
    .split("\n")
    .map((line) => line.replace(COMMENT, "").replace(/^\s*\[+(?=\s*[-+.\d]|$)|(?<=^|[\d.\s])\]+[,;]?\s*$/g, ""));
  const stated = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (stated) lines[0] = "";
  // With decimal commas, a comma separates only cells in quotes.
  const candidates = SEPARATORS.filter((each) => each !== "," || !hasDecimalCommas || text.includes('"'));
  const separator = stated ?? separatorOf(lines, candidates);
  return { rows: split(lines, separator), separator };
}
