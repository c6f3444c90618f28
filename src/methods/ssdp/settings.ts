import type { Options } from "../../core/options";

export const DEFAULT_TOLERANCE = 1e-6;
const DEFAULT_MAX_ITERATIONS = 500;

/** The default limit on iterations, which gives each start as many as one start alone would get. */
export const defaultMaxIterations = (options: Options): number => DEFAULT_MAX_ITERATIONS * (options.starts ?? 1);

/** The options of Algorithm A, with their defaults filled in. */
export interface Settings {
  tolerance: number;
  asPrinted: boolean;
  checkDerivatives: boolean;
  /** For a run that confirms the answer of another, the size of f at the very first point. */
  originalSize?: number;
  alpha: number;
  beta: number;
  nu: number;
}

export const readSettings = (options: Options): Settings => ({
  tolerance: options.tolerance ?? DEFAULT_TOLERANCE,
  asPrinted: options.variant === "paper",
  checkDerivatives: options.checkDerivatives ?? false,
  alpha: options.alpha ?? 0.1,
  beta: options.beta ?? 0.5,
  nu: options.nu ?? 2.5,
});
