// A spreadsheet knows no comments, so a line that starts with # or % may be one of its rows.
import { isErrorValue, isMissing, isNumber, notANumberAt, type Sheet, split } from "./cells";
import type { Body } from "./labels";

const MARK = /^\s*(#+|%+|\/\/)/;
/** A line of # alone is a rule, or in a table of one column perhaps a number that was too wide. */
const RULE = /^\s*##+[\s,;|]*$/;
const LINES_NAMED = 5;

/** Refuses a comment that starts with an error value, and warns of those that have the shape of the table's rows. */
export function checkComments({ commented, separator }: Sheet, body: Body, warn: (warning: string) => void): void {
  const { rows, first, end, header } = body;
  const cellsOf = (text: string): string[] => split([text], separator)[0]?.cells ?? [];
  function isRow(cells: string[], from: number): boolean {
    const entries = cells.slice(from, end);
    const fits = cells.length >= end && !cells.slice(end).some(Boolean);
    return fits && entries.some(isNumber) && entries.every((cell) => isNumber(cell) || isMissing(cell));
  }
  const hasWords = (line: number): boolean => commented.has(line) && !RULE.test(`${commented.get(line)}`);

  const lines: number[] = [];
  for (const [line, text] of commented) {
    const cells = cellsOf(text);
    if (RULE.test(text)) {
      if (end > 1 || hasWords(line - 1) || hasWords(line + 1)) continue;
      if (line > (header ?? rows[0]).line) throw notANumberAt(cells[0], line, 1);
      lines.push(line);
      continue;
    }
    const hasShape = isRow(cells, Math.max(first, 1));
    const [start = "", ...rest] = cells;
    const hasOnlyGaps = cells.length >= end && rest.every(isMissing);
    if (isErrorValue(start) && (hasShape || hasOnlyGaps || (separator !== " " && rest.some(isNumber)))) {
      throw notANumberAt(start, line, 1);
    }
    if (hasShape || isRow(cellsOf(text.replace(MARK, "")), first)) lines.push(line);
  }
  if (lines.length === 0) return;
  const others = lines.length > LINES_NAMED ? ` and ${lines.length - LINES_NAMED} more` : "";
  const place = `line ${lines.slice(0, LINES_NAMED).join(", line ")}${others}`;
  warn(`${place}: this has the shape of a row, but is skipped as a comment. If it is a row, delete its #, % or //.`);
}
