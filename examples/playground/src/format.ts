import type { Values } from "./types";

/** The page shows this many rows and columns of a variable. The saved result has them all. */
const MOST_SHOWN = 40;
const VECTOR_ENTRIES_IN_LINE = 4;

export function formatNumber(value: number | null, digits = 6): string {
  if (value === null) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

export const formatSeconds = (seconds: number): string =>
  seconds < 1 ? `${formatNumber(1000 * seconds, 3)} ms` : `${formatNumber(seconds, 3)} s`;

const shortened = <T>(list: T[], more: T): T[] =>
  list.length > MOST_SHOWN ? [...list.slice(0, MOST_SHOWN), more] : list;

const inLines = (vector: number[]): number[][] =>
  vector.flatMap((_, i) => (i % VECTOR_ENTRIES_IN_LINE === 0 ? [vector.slice(i, i + VECTOR_ENTRIES_IN_LINE)] : []));

function formatVariable(name: string, value: Values[string]): string {
  if (typeof value === "number") return `${name} = ${formatNumber(value)}`;
  const isColumn = typeof value[0] === "number";
  const rows = isColumn ? inLines(value as number[]) : (value as number[][]);
  const formatRow = (row: number[]): string[] =>
    shortened(
      row.map((entry) => formatNumber(entry, 5)),
      "…",
    );
  const cells = shortened(rows.map(formatRow), ["⋮"]);
  const widths = cells[0].map((_, j) => Math.max(...cells.map((row) => row[j]?.length ?? 0)));
  const lines = cells.map((row) => row.map((cell, j) => cell.padStart(widths[j])).join("  "));
  const lineEnd = `${isColumn ? " ..." : ""}\n${" ".repeat(name.length + 4)}`;
  return `${name} = [${lines.join(lineEnd)}]${isColumn ? "'" : ""}`;
}

/** The variables in the notation of a model. */
export const formatValues = (values: Values): string =>
  Object.entries(values)
    .map(([name, value]) => formatVariable(name, value))
    .join("\n");

/** JSON with a line for each entry, and for each row of a matrix. */
export function formatData(data: object): string {
  const flat = (value: unknown): string => JSON.stringify(value).replace(/[,:]/g, "$& ");
  const entries = Object.entries(data).map(([name, value]) => {
    const isMatrix = Array.isArray(value) && Array.isArray(value[0]);
    return `  "${name}": ${isMatrix ? `[\n    ${value.map(flat).join(",\n    ")}\n  ]` : flat(value)}`;
  });
  return entries.length > 0 ? `{\n${entries.join(",\n")}\n}\n` : "{}\n";
}
