import type { Options } from "../../core/options";

/** The options of Algorithm A, with their defaults filled in. */
export interface Settings {
  asPrinted: boolean;
  /** Without the program's own Hessian, take it from differences, and not from BFGS. */
  differencesHessian?: boolean;
  alpha: number;
  beta: number;
  nu: number;
}

export const readSettings = (options: Options): Settings => ({
  asPrinted: options.variant === "paper",
  alpha: options.alpha ?? 0.1,
  beta: options.beta ?? 0.5,
  nu: options.nu ?? 2.5,
});

/** Up to this many variables, a Hessian by differences costs no more than some dozens of steps of BFGS. */
export const MOST_DIFFERENCED = 15;
