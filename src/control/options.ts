import { NlsdpError } from "../core/errors";
import { invalid, isList, readList } from "../core/input";
import { choiceRule, numberRule, RULES, type Rule, type Rules } from "../core/options";
import type { Dense } from "../systems/dense";
import { type System, throughLoop } from "../systems/plant";
import { type Dimension, readSized, sizedRows } from "./read-plant";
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
export function readGainOptions(
  { B, C, D22 }: System,
  options: ControlOptions,
): Record<"lower" | "upper", Dense> & { start?: Dense } {
  const more = options.order ? " and each state of the controller" : "";
  const rows: Dimension = [B.columns, `input u${more}`];
  const columns: Dimension = [C.rows, `measurement y${more}`];
  const zero = B.zeros(B.columns, C.rows);
  const read = (value: unknown, name: string, rule: string, holds: (entry: unknown) => boolean): Dense => {
    if (!isList(value)) return zero.map(() => value as number);
    const given = sizedRows(value, `The option ${name}`, rows, columns);
    return zero.map((_, i, j) => {
      const entry = readList(given[i], `${name}[${i}]`, columns[0])[j];
      if (!holds(entry)) throw invalid(`${name}[${i}][${j}]`, entry, rule);
      return Number(entry);
    });
  };
  const isBound = (entry: unknown): boolean => typeof entry === "number" && !Number.isNaN(entry);
  const isFlag = (entry: unknown): boolean => [0, 1, true, false].some((flag) => flag === entry);
  const isFree = read(options.mask ?? 1, "mask", "0, 1, true or false", isFlag);
  const masked = (bound: number, i: number, j: number): number => (isFree.at(i, j) ? bound : 0);
  const lower = read(options.lower ?? -Infinity, "lower", "a number", isBound).map(masked);
  const upper = read(options.upper ?? Infinity, "upper", "a number", isBound).map(masked);
  const room = lower.map((low, i, j) => {
    const high = upper.at(i, j);
    if (low <= high && low < Infinity && high > -Infinity) return high - low;
    throw new NlsdpError("invalid-option", `K[${i}][${j}] has no value between its bounds, ${low} and ${high}.`);
  });
  const start = options.start && readSized(B.kernel, options.start, "start", rows, columns);
  const [given, name] =
    room.norm() === 0 ? [lower, "the only gain that the bounds allow"] : [start, "the gain of start"];
  if (given && Number.isNaN(throughLoop(given, D22).norm())) {
    throw new NlsdpError(
      "invalid-option",
      `The loop is ill-posed for ${name}: I − D22·K is singular, so u has no value.`,
    );
  }
  return { lower, upper, start };
}
