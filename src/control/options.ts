import { NlsdpError } from "../core/errors";
import { invalid, isList, readList } from "../core/input";
import { choiceRule, numberRule, RULES, type Rule, type Rules } from "../core/options";
import { type Rows, tabulate } from "./dense";
import { checkSize, type Dimension, readSized } from "./read-plant";
import type { System } from "./system";
import type { ControlOptions } from "./types";

const matrixRule: Rule = { text: "a matrix, as a list of rows", holds: isList };
const boundRule: Rule = {
  text: "a number or a matrix",
  holds: (value) => isList(value) || (typeof value === "number" && !Number.isNaN(value)),
};

export const CONTROL_RULES: Rules<ControlOptions> = {
  objective: choiceRule("hinf", "h2", "decay"),
  order: numberRule("a whole number, 0 or more", (value) => Number.isInteger(value) && value >= 0),
  mask: matrixRule,
  lower: boundRule,
  upper: boundRule,
  start: matrixRule,
  starts: RULES.starts,
  seed: RULES.seed,
  tolerance: RULES.tolerance,
  maxIterations: RULES.maxIterations,
  timeLimit: RULES.timeLimit,
  onProgress: RULES.onIteration,
};

/** What the options say of the gain. A masked entry has both bounds at zero. */
export interface GainOptions {
  lower: Rows;
  upper: Rows;
  start: Rows | undefined;
}

export function readGainOptions({ B, C }: System, { mask, lower, upper, start, order }: ControlOptions): GainOptions {
  const more = order ? " and each state of the controller" : "";
  const rows: Dimension = [B[0].length, `input u${more}`];
  const columns: Dimension = [C.length, `measurement y${more}`];
  const read = (value: unknown, name: string, rule: string, holds: (entry: unknown) => boolean): Rows => {
    if (!isList(value)) return tabulate(rows[0], columns[0], () => value as number);
    checkSize(value, `The option ${name}`, rows, columns);
    return tabulate(rows[0], columns[0], (i, j) => {
      const entry = readList(value[i], `${name}[${i}]`, columns[0])[j];
      if (!holds(entry)) throw invalid(`${name}[${i}][${j}]`, entry, rule);
      return Number(entry);
    });
  };
  const isBound = (entry: unknown): boolean => typeof entry === "number" && !Number.isNaN(entry);
  const isFree = read(mask ?? 1, "mask", "0, 1, true or false", (entry) =>
    [0, 1, true, false].some((v) => v === entry),
  );
  const bounds = {
    lower: read(lower ?? -Infinity, "lower", "a number", isBound),
    upper: read(upper ?? Infinity, "upper", "a number", isBound),
  };
  for (const [i, row] of isFree.entries()) {
    for (const j of row.keys()) {
      if (!row[j]) bounds.lower[i][j] = bounds.upper[i][j] = 0;
      const [low, high] = [bounds.lower[i][j], bounds.upper[i][j]];
      if (low <= high && low < Infinity && high > -Infinity) continue;
      throw new NlsdpError("invalid-option", `K[${i}][${j}] has no value between its bounds, ${low} and ${high}.`);
    }
  }
  return { ...bounds, start: start && readSized(start, "start", rows, columns) };
}
