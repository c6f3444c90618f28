import type { ControlOptions, ControlResult } from "../control/types";
import type { Attempt, PlainValue } from "../core/types";
import type { SedumiResult } from "../formats/sedumi/solve";
import type { JobResult } from "../jobs/types";

/** A summary shows no more of a value than fits on a screen. */
const MOST_ROWS = 20;
const MOST_COLUMNS = 8;
const MOST_ITEMS = 6;
const DIGITS = 7;

type Fact = [label: string, text: string];

function short(value: number, digits = DIGITS): string {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** digits);
  return isPlain ? String(rounded) : rounded.toExponential();
}

export const precise = (value: number): string => short(value, 10);

/** A value of a result: a number, a column or a matrix, real or complex, or a list of such. */
type Shown = PlainValue | { re: PlainValue; im: PlainValue } | Shown[];

const MORE = "… (--json has every entry)";

const complex = (re: number, im: number | undefined, format: (value: number) => string): string =>
  im === undefined ? format(re) : `${format(re)}${im < 0 ? "-" : "+"}${format(Math.abs(im))}i`;

/** A column runs across the screen. */
function toRows(value: number[] | number[][], width: number): number[][] {
  if (Array.isArray(value[0])) return value as number[][];
  const length = Math.min(Math.ceil(value.length / width), MOST_ROWS + 1);
  return Array.from({ length }, (_, i) => value.slice(i * width, (i + 1) * width) as number[]);
}

function formatMatrix(name: string, re: PlainValue, im?: PlainValue): string {
  if (typeof re === "number") return `${name} = ${complex(re, im as number | undefined, precise)}`;
  const most = im ? MOST_COLUMNS / 2 : MOST_COLUMNS;
  const [rows, imaginary] = [toRows(re, most), im ? toRows(im as typeof re, most) : []];
  const cells = rows
    .slice(0, MOST_ROWS)
    .map((row, i) => row.slice(0, most).map((entry, j) => complex(entry, imaginary[i]?.[j], short)));
  const width = Math.max(0, ...cells.flat().map((cell) => cell.length));
  const lines = cells.map((row) => row.map((cell) => cell.padStart(width + 2)).join(""));
  if (rows.length > MOST_ROWS || rows[0]?.length > most) lines.push(`  ${MORE}`);
  return [`${name} (${re.length}${Array.isArray(re[0]) ? `×${re[0].length}` : ""}) =`, ...lines].join("\n");
}

const isColumn = (value: Shown): boolean => Array.isArray(value) && value.every((entry) => typeof entry === "number");
const isMatrix = (rows: Shown[]): boolean =>
  rows.every((row) => isColumn(row) && (row as []).length === (rows[0] as []).length);

function formatValue(name: string, value: Shown): string {
  if (typeof value === "object" && "re" in value) return formatMatrix(name, value.re, value.im);
  if (typeof value === "number" || isColumn(value) || isMatrix(value)) return formatMatrix(name, value as PlainValue);
  const items = value.slice(0, MOST_ITEMS).map((item, k) => formatValue(`${name}{${k + 1}}`, item));
  if (value.length > MOST_ITEMS) items.push(`${name} has ${value.length} items ${MORE}`);
  return items.join("\n\n");
}

function formatFacts(facts: Fact[]): string {
  const width = Math.max(...facts.map(([label]) => label.length)) + 2;
  return facts.map(([label, text]) => label.padEnd(width) + text).join("\n");
}

function formatIterations({ iterations, stages }: Pick<JobResult, "iterations" | "stages">): string {
  const parts = Object.entries(stages).map(([stage, count]) => `${count} ${stage}`);
  return parts.length > 1 ? `${iterations} (${parts.join(", ")})` : String(iterations);
}

/** The last ones, each on a line. */
function formatAttempts(attempts: Attempt[]): Fact[] {
  const lines = attempts
    .slice(-MOST_ITEMS)
    .map(({ name, status, iterations }) => `${name}: ${status} after ${iterations}`);
  if (attempts.length > MOST_ITEMS) lines.unshift(`${attempts.length - MOST_ITEMS} earlier ones ${MORE}`);
  return lines.map((line, k) => [k === 0 ? "attempts" : "", line]);
}

export function formatSummary(result: JobResult | SedumiResult): string {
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
  if (result.convex !== undefined) {
    facts.splice(4, 0, [
      "convex",
      result.convex ? "yes, so a minimum is global" : "not proved, so a minimum may be local",
    ]);
  }
  if (result.attempts && result.attempts.length > 1) facts.push(...formatAttempts(result.attempts));
  const unknowns = "values" in result ? result.values : { x: result.x, ...("y" in result && { y: result.y }) };
  const values = Object.entries(unknowns) as [string, Shown][];
  const ray = result.ray ? [formatValue("ray", result.ray)] : [];
  return [formatFacts(facts), ...values.map(([name, value]) => formatValue(name, value)), ...ray].join("\n\n");
}

export function formatDesign(result: ControlResult, { objective }: ControlOptions): string {
  const { status, message, norm, decayRate, K, controller } = result;
  const facts: Fact[] = [
    ["status", status],
    ["", message],
  ];
  if (norm !== null) facts.push([objective === "h2" ? "H₂ norm" : "H∞ norm", precise(norm)]);
  if (decayRate !== null) facts.push(["decay rate", precise(decayRate)]);
  facts.push(["starts", String(result.starts)], ["iterations", formatIterations(result)]);
  const matrices = Object.entries(controller ?? (K ? { K } : {})).map(([name, value]) => formatValue(name, value));
  return [formatFacts(facts), ...matrices].join("\n\n");
}
