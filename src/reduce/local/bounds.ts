import type { Multipliers } from "../../program/estimate";
import type { Program } from "../../program/program";

/** The row sign·(x[variable] − value) ≤ 0. */
export interface Bound {
  variable: number;
  sign: 1 | -1;
  value: number;
}

/** A program whose bounds are scalar rows, and whose fixed variables are equalities. Both methods work on one. */
export class BoundsAsRows {
  readonly n: number;
  /** By ascending variable. */
  readonly bounds: Bound[] = [];
  readonly fixed: number[] = [];

  constructor({ lower, upper }: Program) {
    this.n = lower.length;
    for (let variable = 0; variable < this.n; variable++) {
      if (lower[variable] === upper[variable]) this.fixed.push(variable);
      else {
        if (lower[variable] > -Infinity) this.bounds.push({ variable, sign: -1, value: lower[variable] });
        if (upper[variable] < Infinity) this.bounds.push({ variable, sign: 1, value: upper[variable] });
      }
    }
  }

  /** A flat multiplier that starts with those of G, and has those of the bounds from `offset` on. */
  protected withBoundMultipliers({ inequalities, lower, upper }: Multipliers, offset: number): Float64Array {
    const M = new Float64Array(offset + this.bounds.length);
    M.set(inequalities);
    this.bounds.forEach(({ variable, sign }, k) => {
      M[offset + k] = (sign > 0 ? upper : lower)[variable];
    });
    return M;
  }

  /** From the multipliers of the bounds' rows and of the fixed variables, those by variable. */
  protected byVariable(ofBounds: Float64Array, ofFixed: Float64Array): Pick<Multipliers, "lower" | "upper"> {
    const [lower, upper] = [new Float64Array(this.n), new Float64Array(this.n)];
    this.bounds.forEach(({ variable, sign }, k) => {
      (sign > 0 ? upper : lower)[variable] = ofBounds[k];
    });
    this.fixed.forEach((variable, k) => {
      (ofFixed[k] > 0 ? upper : lower)[variable] = Math.abs(ofFixed[k]);
    });
    return { lower, upper };
  }
}
