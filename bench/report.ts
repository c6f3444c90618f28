import { arch, availableParallelism, cpus, totalmem, type } from "node:os";
import type { Cell, Ratio, Table } from "./suite";

const UNITS: [name: string, seconds: number][] = [
  ["s", 1],
  ["ms", 1e-3],
  ["µs", 1e-6],
];

export function describeMachine(): string {
  const hardware = `${cpus()[0]?.model ?? "unknown processor"}, ${availableParallelism()} cores`;
  return `${hardware}, ${Math.round(totalmem() / 2 ** 30)} GiB; ${type()} ${arch()}; Node ${process.versions.node}`;
}

const threeDigits = (value: number): string => (value >= 999.5 ? value.toFixed(0) : value.toPrecision(3));

function formatTime(seconds: number): string {
  const [name, unit] = UNITS.find(([, size]) => seconds >= size) ?? ["ns", 1e-9];
  return `${threeDigits(seconds / unit)} ${name}`;
}

function formatRatio({ ratio, atLeast, atMost }: Ratio): string {
  const text = `${threeDigits(ratio)}×`;
  if (atLeast === undefined && atMost === undefined) return text;
  const met = ratio >= (atLeast ?? -Infinity) && ratio <= (atMost ?? Infinity);
  return `(target ${atLeast === undefined ? `≤ ${atMost}` : `≥ ${atLeast}`}: ${met ? "met" : "MISSED"}) ${text}`;
}

function formatCell(cell: Cell): string {
  if (typeof cell === "number") return Number.isInteger(cell) ? `${cell}` : cell.toPrecision(6);
  if (typeof cell !== "object") return cell ?? "";
  return "seconds" in cell ? formatTime(cell.seconds) : formatRatio(cell);
}

/** Markdown, aligned for the terminal: text to the left, figures to the right. */
export function formatTable({ title, rows, notes = [] }: Table): string {
  const columns = [...new Set(rows.flatMap(Object.keys))].map((heading) => {
    const cells = rows.map((row) => formatCell(row[heading]));
    const width = Math.max(2, heading.length, ...cells.map((cell) => cell.length));
    const isText = rows.every((row) => typeof (row[heading] ?? "") === "string");
    const rule = "-".repeat(width - 1) + (isText ? "-" : ":");
    return [heading, rule, ...cells].map((text) => (isText ? text.padEnd(width) : text.padStart(width)));
  });
  const lines = (columns[0] ?? []).map((_, i) => `| ${columns.map((column) => column[i]).join(" | ")} |`);
  return [`## ${title}`, lines.join("\n"), ...notes].filter(Boolean).join("\n\n");
}
