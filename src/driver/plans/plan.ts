import type { Context, Estimate, Outcome } from "../../methods/method";
import type { Settings } from "../../methods/ssdp/settings";
import type { Program } from "../../program/program";

export interface PlanOptions extends Settings {
  checkDerivatives: boolean;
  /** The nonlinear equalities are approached first, and not left to the method's own steps. */
  restores: boolean;
  /** Phase one relaxes only the Schur complement of the rows that are definite. */
  keepsDefiniteRows?: boolean;
}

/** From any start to an end: phase one, and then the methods that suit the program. */
export type Plan = (context: Context, program: Program, start: Estimate, options: PlanOptions) => Outcome;
