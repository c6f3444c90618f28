import type { PlainValue } from "../core/types";
import type { JobResult } from "../jobs/types";

/** A summary shows no more of a value than fits on a screen. */
const MOST_ROWS = 20;
const MOST_COLUMNS = 8;
const DIGITS = 7;

export type Fact = [label: string, text: string];

function short(value: number, digits = DIGITS): string {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** digits);
  return isPlain ? String(rounded) : rounded.toExponential();
}

export const precise = (value: number): string => short(value, 10);

function grid(rows: number[][]): string[] {
  const cells = rows.slice(0, MOST_ROWS).map((row) => row.slice(0, MOST_COLUMNS).map((value) => short(value)));
  const width = Math.max(0, ...cells.flat().map((cell) => cell.length));
  const lines = cells.map((row) => row.map((cell) => cell.padStart(width + 2)).join(""));
  const isWhole = rows.length <= MOST_ROWS && rows.every((row) => row.length <= MOST_COLUMNS);
  return isWhole ? lines : [...lines, "  … (--json has every entry)"];
}

export function formatValue(name: string, value: PlainValue): string {
  if (typeof value === "number") return `${name} = ${precise(value)}`;
  if (Array.isArray(value[0])) {
    return [`${name} (${value.length}×${value[0].length}) =`, ...grid(value as number[][])].join("\n");
  }
  const rows: number[][] = [];
  for (let i = 0; i < value.length; i += MOST_COLUMNS) rows.push(value.slice(i, i + MOST_COLUMNS) as number[]);
  return [`${name} (${value.length}) =`, ...grid(rows)].join("\n");
}

export function formatFacts(facts: Fact[]): string {
  const width = Math.max(...facts.map(([label]) => label.length)) + 2;
  return facts.map(([label, text]) => label.padEnd(width) + text).join("\n");
}

export function formatIterations({ iterations, stages }: Pick<JobResult, "iterations" | "stages">): string {
  const parts = Object.entries(stages).map(([stage, count]) => `${count} ${stage}`);
  return parts.length > 1 ? `${iterations} (${parts.join(", ")})` : String(iterations);
}

export function formatSummary(result: JobResult): string {
  const residuals = Object.entries(result.residuals).filter(([, value]) => value !== null);
  const facts: Fact[] = [
    ["status", result.status],
    ["", result.message],
    ["objective", result.objective === null ? "none" : precise(result.objective)],
    ["feasible", result.feasible ? "yes" : "no"],
    ["residuals", residuals.map(([name, value]) => `${name} ${short(value, 2)}`).join(", ")],
    ["iterations", formatIterations(result)],
  ];
  if (result.dimacs) facts.splice(5, 0, ["DIMACS", result.dimacs.map((error) => short(error, 2)).join("  ")]);
  const values = "values" in result ? Object.entries(result.values) : [["x", result.x] as const];
  const ray = result.ray ? [formatValue("ray", result.ray)] : [];
  return [formatFacts(facts), ...values.map(([name, value]) => formatValue(name, value)), ...ray].join("\n\n");
}
