import { countEqualities } from "../../reduce/local/equalities";
import type { Stacked } from "../../reduce/local/stacked";

/** The answer to the first subproblem, in the user's units. */
export class Descent {
  /** If not, d₀ and the multipliers are zero. */
  solved = false;
  readonly d0: Float64Array;
  /** ‖d₀‖∞ in units. */
  length = 0;
  /** Of the merit function along d₀. */
  slope = 0;
  /** M, flat, with the multipliers of h and of the bounds in their rows. */
  readonly multipliers: Float64Array;
  /** Of the fixed variables, then of Ax = b. */
  readonly lambda: Float64Array;
  /** ‖units∘∇L‖∞ */
  residual = 0;
  /** ∇f + DG*·multipliers */
  readonly lagrangianGradient: Float64Array;

  constructor(stacked: Stacked) {
    this.d0 = new Float64Array(stacked.n);
    this.multipliers = new Float64Array(stacked.layout.length);
    this.lambda = new Float64Array(countEqualities(stacked));
    this.lagrangianGradient = new Float64Array(stacked.n);
  }
}
