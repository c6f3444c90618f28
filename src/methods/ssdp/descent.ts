import { countEqualities } from "./equalities";
import type { Program } from "./program";

/** The answer to the first subproblem, in the user's units. */
export class Descent {
  /** If not, d₀ and the multipliers are zero. */
  solved = false;
  /** Whether the merit function's gradient is exactly zero. */
  isFlat = false;
  readonly d0: Float64Array;
  /** ‖d₀‖∞ in units. */
  length = 0;
  /** Of the merit function along d₀. */
  slope = 0;
  /** M, flat, with the multipliers of h and of the bounds in their rows. */
  readonly multipliers: Float64Array;
  /** Of the fixed variables, then of Ax = b. */
  readonly lambda: Float64Array;
  /** ∇f + DG*·multipliers */
  readonly lagrangianGradient: Float64Array;

  constructor(program: Program) {
    this.d0 = new Float64Array(program.n);
    this.multipliers = new Float64Array(program.layout.length);
    this.lambda = new Float64Array(countEqualities(program));
    this.lagrangianGradient = new Float64Array(program.n);
  }
}
