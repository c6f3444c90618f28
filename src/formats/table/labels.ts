// Finds the numbers of a table among its title, its header and its index.
import { errorAt, isErrorValue, isLabel, isNumber, type Row } from "./cells";

/** The rows of numbers, of which each fills the columns `first` to `end` − 1. */
export interface Body {
  rows: Row[];
  first: number;
  end: number;
  /** The row above them, if there is one. */
  header?: Row;
}

/** 0, 1, 2, … as pandas numbers its rows and columns, or 1, 2, 3, … as R does. */
const countsFrom = (start: number, cells: string[]): boolean => cells.every((cell, k) => cell === `${start + k}`);
const counts = (cells: string[]): boolean => cells.length > 0 && (countsFrom(0, cells) || countsFrom(1, cells));
const column = (rows: Row[], j: number): string[] => rows.map(({ cells }) => cells[j] ?? "");
const isIndex = (cells: string[]): boolean => cells.length > 0 && (counts(cells) || cells.every(isLabel));
const isHeading = ({ cells }: Row): boolean =>
  cells.some(isLabel) && !cells.some((cell) => isNumber(cell) || isErrorValue(cell));

/**
 * Without its index, pandas heads the columns 0, 1, 2, …, which may as well be a row of the matrix. It writes a whole
 * number among reals as 2.0, and that settles it. Many a square matrix starts so, and is taken as it stands.
 */
function startsWithNumbering({ rows: [top, ...rest], first, end }: Body): boolean {
  const width = end - first;
  if (rest.length === 0 || rest.length + 1 === width || !countsFrom(0, top.cells.slice(first, end))) return false;
  const below = rest.flatMap(({ cells }) => cells.slice(first, end));
  const areReals = below.every((cell) => /[.,e]/i.test(cell));
  const showsZeros = areReals && below.some((cell) => /[.,]0$/.test(cell));
  if (showsZeros && width > 1) return true;
  if (width === 1 ? !showsZeros || rest.length < 2 : width === 2 && !areReals && rest.length !== width) return false;
  const advice = "If it is, delete it. If it is a row of the matrix, write its 0 as 0.0.";
  throw errorAt(top.line, `this row counts from 0, and may be the header that pandas writes. ${advice}`);
}

/** Whether the first row is a header of numbers: above an index, it is empty or has no cell at all. */
function headsAnIndex({ rows: [top, ...rest], first, end }: Body): boolean {
  if (!isIndex(column(rest, first))) return false;
  return top.cells[first] === "" || (top.cells.length === end - 1 && counts(top.cells.slice(first)));
}

const isYear = (cell: string): boolean => /^(1[89]\d\d|20\d\d|2100)$/.test(cell);
/** Years that head columns are seldom further apart. */
const LARGEST_YEAR_STEP = 10;

/** Refuses a first row of years at even steps, above other numbers. If it is less plainly a header, it warns. */
export function checkNoYears({ rows, first, end, header }: Body, warn: (warning: string) => void): void {
  const hasYears = ({ cells }: Row): boolean => cells.length >= end && cells.slice(first, end).every(isYear);
  if (!hasYears(rows[0]) || rows.every(hasYears)) return;
  const { cells, line } = rows[0];
  const steps = cells.slice(first + 1, end).map((cell, k) => Number(cell) - Number(cells[first + k]));
  const isEven =
    steps.length > 0 && steps.every((step) => step === steps[0] && step !== 0 && Math.abs(step) <= LARGEST_YEAR_STEP);
  const isNamed = end > 1 ? Boolean(header?.cells[end - 1]) : header !== undefined;
  const advice = `If it is, delete it. If it is a row of the matrix, write ${cells[first]} as ${cells[first]}e0.`;
  const cause = `this row may be a header of years. ${advice}`;
  if (isEven && !isNamed) throw errorAt(line, cause);
  if (isEven || !isNamed) warn(`line ${line}: ${cause}`);
}

/** A spreadsheet's last row may hold the sums of the others. */
export function warnOfTotals({ rows, first }: Body, warn: (warning: string) => void): void {
  const { cells, line } = rows[rows.length - 1];
  const label = cells
    .slice(0, first)
    .find((cell) => /^((grand )?totals?|totale|sum|summe|somme|suma|gesamt):?$/i.test(cell));
  if (label && rows.length > 1)
    warn(`line ${line}: "${label}" is read as a row of the matrix. If it is none, delete it.`);
}

export function findBody(all: Row[]): Body {
  const start = all.findIndex((row) => !isHeading(row));
  if (start < 0) throw errorAt(all[all.length - 1].line, "the file ends, and no row has a number.");
  const body: Body = { rows: all.slice(start), first: Infinity, end: 0, header: all[start - 1] };
  // Columns at either side that are empty throughout are no part of the table.
  for (const { cells } of body.rows) {
    body.first = Math.min(body.first, Math.max(cells.findIndex(Boolean), 0));
    body.end = Math.max(body.end, cells.findLastIndex(Boolean) + 1, 1);
  }
  if (headsAnIndex(body) || startsWithNumbering(body)) body.header = body.rows.shift();

  const { rows, first, end, header } = body;
  const names = header?.cells ?? [];
  // A column that has a name must have numbers.
  if (names.length === rows[0].cells.length && names.filter(Boolean).length > 1) {
    body.first = Math.min(first, names.findIndex(Boolean));
    body.end = Math.max(end, names.findLastIndex(Boolean) + 1);
  }
  const isUnnamed = /^(|Unnamed: 0)$/.test(names[first] ?? "-") && Boolean(names[end - 1]);
  // R's header is a cell short. So is a title above two columns.
  const isShort = names.length === end - 1 && names.every(Boolean) && counts(column(rows, first));
  if (end - first > 1 && (isUnnamed || (isShort && (names.length > 1 || names[0] === "0")))) body.first++;
  while (body.end - body.first > 1 && column(rows, body.first).every(isLabel)) body.first++;
  return body;
}
