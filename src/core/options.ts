import { NlsdpError } from "./errors";
import { describe, suggest } from "./input";
import type { IterationInfo, Result } from "./types";

/** The options that every solver takes. */
export interface SdpOptions {
  /** On the relative KKT residuals. */
  tolerance?: number;
  maxIterations?: number;
  /** In seconds. */
  timeLimit?: number;
  /** Ask for G ⪯ −margin·I in place of G ⪯ 0. Bounds and equalities are not moved. */
  margin?: number;
  /** An earlier result of a problem of the same shape, to start from. */
  warmStart?: Pick<Result, "x"> & Partial<Result>;
  /** Print an iteration table on the console, or hand its lines to a function. */
  verbose?: boolean | ((line: string) => void);
  /** Called after each step. Returning `false` stops the solve. */
  onIteration?: (info: IterationInfo) => unknown;
}

export interface Options extends SdpOptions {
  /** `"paper"` is Algorithm A exactly as He and Li print it. */
  variant?: "safeguarded" | "paper";
  /** The share of the predicted decrease that the line search asks for, in (0, ½). */
  alpha?: number;
  /** The factor by which the line search shortens a step, in (0, 1). */
  beta?: number;
  /** The exponent of the shift ‖d₀‖^ν, above 2. */
  nu?: number;
  /** Compare the given derivatives with differences first, and throw naming the worst entry. */
  checkDerivatives?: boolean;
  /** Solve from this many starts, the given one first, and return the best result. */
  starts?: number;
  /** Seeds the random starts. */
  seed?: number;
}

/** What an option must be: the test, and the same in words. */
export interface Rule {
  holds(value: unknown): boolean;
  text: string;
}

export type Rules<Shape> = Record<keyof Shape, Rule>;

export const numberRule = (text: string, holds: (value: number) => boolean): Rule => ({
  text,
  holds: (value) => typeof value === "number" && holds(value),
});

export const choiceRule = (...choices: readonly (string | boolean)[]): Rule => ({
  text: choices.map(describe).join(" or "),
  holds: (value) => choices.some((choice) => choice === value),
});

export const SDP_RULES: Rules<SdpOptions> = {
  tolerance: numberRule("a number in (0, 1)", (v) => v > 0 && v < 1),
  maxIterations: numberRule("a whole number, 0 or more", (v) => v >= 0 && Math.floor(v) === v),
  timeLimit: numberRule("a positive number of seconds", (v) => v > 0),
  margin: numberRule("a finite number, 0 or more", (v) => v >= 0 && v < Infinity),
  warmStart: { text: "an earlier result", holds: (v) => typeof v === "object" && v !== null && "x" in v },
  verbose: { text: "true, false or a function", holds: (v) => typeof v === "boolean" || typeof v === "function" },
  onIteration: { text: "a function", holds: (v) => typeof v === "function" },
};

export const RULES: Rules<Options> = {
  ...SDP_RULES,
  variant: choiceRule("safeguarded", "paper"),
  alpha: numberRule("a number in (0, 0.5)", (v) => v > 0 && v < 0.5),
  beta: numberRule("a number in (0, 1)", (v) => v > 0 && v < 1),
  nu: numberRule("a finite number above 2", (v) => v > 2 && v < Infinity),
  checkDerivatives: choiceRule(true, false),
  starts: numberRule("a whole number, 1 or more", (v) => Number.isInteger(v) && v >= 1),
  seed: numberRule("a whole number", Number.isInteger),
};

/** Refuses an unknown option, with the nearest right name, and a value that breaks its rule. */
export function checkOptions<Shape extends object>(options: Shape | undefined, rules: Rules<Shape>): Partial<Shape> {
  if (options === undefined) return {};
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new NlsdpError("invalid-option", `options is ${describe(options)}, but must be an object.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new NlsdpError("invalid-option", `Unknown option ${describe(name)}. ${suggest(name, Object.keys(rules))}`);
    }
    const rule = rules[name as keyof Shape];
    if (value !== undefined && !rule.holds(value)) {
      throw new NlsdpError("invalid-option", `The option ${name} is ${describe(value)}, but must be ${rule.text}.`);
    }
  }
  return options;
}
