import type { IterationInfo } from "./types";

const scientific = (value: number | null, digits: number): string => value?.toExponential(digits) ?? "-";

const COLUMNS: [title: string, width: number, cell: (info: IterationInfo) => string][] = [
  ["iter", 4, (info) => String(info.iteration)],
  ["stage", 14, (info) => info.stage],
  ["objective", 15, (info) => scientific(info.objective, 8)],
  ["max eig G", 10, (info) => scientific(info.largestEigenvalue, 2)],
  ["stationarity", 12, (info) => scientific(info.stationarity, 2)],
  ["|d|", 9, (info) => scientific(Math.sqrt(info.d.reduce((sum, v) => sum + v * v, 0)), 2)],
  ["step", 8, (info) => info.step.toPrecision(3)],
];

/** The table that `verbose` prints, a line per step. */
export class IterationTable {
  private hasHeader = false;

  constructor(readonly print: (line: string) => void) {}

  add(info: IterationInfo): void {
    if (!this.hasHeader) this.print(COLUMNS.map(([title, width]) => title.padStart(width)).join("  "));
    this.hasHeader = true;
    this.print(COLUMNS.map(([, width, cell]) => cell(info).padStart(width)).join("  "));
  }
}
