import { largestMagnitude } from "../../core/vectors";
import { countEqualities } from "../../reduce/local/equalities";
import type { Iterate } from "../../reduce/local/iterate";
import type { LinearisedEqualities } from "../../reduce/local/nonlinear-equalities";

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

  constructor(private readonly iterate: Iterate) {
    const { stacked } = iterate;
    this.d0 = new Float64Array(stacked.n);
    this.multipliers = new Float64Array(stacked.layout.length);
    this.lambda = new Float64Array(countEqualities(stacked));
    this.lagrangianGradient = new Float64Array(stacked.n);
  }

  /** The multipliers of the linear equalities, and of h if it is given, by least squares: they stay small on dependent rows. */
  fitEqualityMultipliers(nonlinear: LinearisedEqualities | undefined): void {
    const { iterate, multipliers, lambda, lagrangianGradient } = this;
    const { stacked, units, linear } = iterate;
    const space = (nonlinear ?? linear.equalities)?.space;
    if (nonlinear) multipliers.fill(0, stacked.equalityRows.offset, stacked.boundRows.offset);
    iterate.lagrangianGradient(multipliers, lagrangianGradient);
    if (!space) {
      this.residual = iterate.largestPerUnit(lagrangianGradient);
      return;
    }
    const scaled = lagrangianGradient.map((slope, i) => slope * units[i]);
    const reduced = space.leastSquares(scaled);
    const ofLinear = nonlinear?.readMultipliers(reduced, multipliers) ?? reduced;
    linear.equalities?.readMultipliers(ofLinear, lambda, multipliers);
    space.project(scaled);
    this.residual = largestMagnitude(scaled);
    iterate.lagrangianGradient(multipliers, lagrangianGradient);
  }
}
