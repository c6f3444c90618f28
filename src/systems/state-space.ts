import { type FrequencyResponse, withResponse } from "../kernel/control";
import type { Kernel } from "../kernel/kernel";
import { Dense } from "./dense";
import { abscissa, modulus, type Pole, Schur } from "./schur";

export type StateSpace = Record<"A" | "B" | "C" | "D", Dense>;

/** The sizes of a linear system S = [A B; C D], which has states + outputs rows and states + inputs columns. */
export interface SystemShape {
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly isDiscrete: boolean;
}

/** A pole counts as stable only this far from the axis, relative to the fastest: nearer, rounding decides its side. */
const STABILITY_MARGIN = 1e-14;

/** From [A B; C D], row by row. */
export function splitSystem(kernel: Kernel, { states: n, inputs, outputs }: SystemShape, S: Float64Array): StateSpace {
  const whole = new Dense(kernel, n + outputs, n + inputs, S);
  const [A, B] = [whole.block(0, 0, n, n), whole.block(0, n, n, inputs)];
  return { A, B, C: whole.block(n, 0, outputs, n), D: whole.block(n, n, outputs, inputs) };
}

/**
 * The system in continuous time that z = (1 + s)/(1 − s) makes of one in discrete time, and M = (A + I)⁻¹. Both have the
 * same H∞ norm, the same Gramians and the same solutions of the bounded-real inequality.
 */
export function cayley({ A, B, C, D }: StateSpace): StateSpace & { M: Dense } {
  const M = A.shifted(1).solve();
  const [MB, CM] = [M.times(B), C.times(M)];
  const root = Math.SQRT2;
  return { A: M.times(A.shifted(-1)), B: MB.scaled(root), C: CM.scaled(root), D: D.plus(C.times(MB), -1), M };
}

export const isStable = (poles: readonly Pole[]): boolean =>
  abscissa(poles) < -STABILITY_MARGIN * Math.max(...poles.map(modulus));

/** A system in continuous time and in the states of its Schur form, with the way back to the one that was given. */
export class SchurSystem implements StateSpace {
  readonly schur: Schur;
  readonly A: Dense;
  readonly B: Dense;
  readonly C: Dense;
  readonly D: Dense;
  private readonly M: Dense | undefined;

  constructor(
    readonly given: StateSpace,
    readonly isDiscrete: boolean,
  ) {
    const { A, B, C, D, M }: StateSpace & { M?: Dense } = isDiscrete ? cayley(given) : given;
    this.schur = new Schur(A);
    this.A = this.schur.T;
    this.B = this.schur.inverse.times(B);
    this.C = C.times(this.schur.V);
    this.D = D;
    this.M = M;
  }

  withResponse<Result>(use: (response: FrequencyResponse) => Result): Result {
    const { A, B, C, D } = this;
    return withResponse(A.kernel, [A.rows, B.columns, C.rows], [A.data, B.T.data, C.data, D.T.data], use);
  }

  /** Rows l and r that make lᵀ·dS·r the same for the given system as `left` and `right` make it for this one. */
  toGiven(left: Dense, right: Dense): [Dense, Dense] {
    const { M, given, schur } = this;
    const n = this.A.rows;
    const convert = (rows: Dense, basis: Dense, ports: Dense, inverse?: Dense): Dense => {
      const signals = rows.block(0, n, rows.rows, rows.columns - n);
      const states = rows.block(0, 0, rows.rows, n).times(basis);
      const moved = inverse ? states.scaled(Math.SQRT2).plus(signals.times(ports), -1).times(inverse) : states;
      return Dense.join([[moved, signals]]);
    };
    return [convert(left, schur.inverse, given.C, M), convert(right, schur.V.T, given.B.T, M?.T)];
  }
}
