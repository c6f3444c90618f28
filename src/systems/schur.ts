import { eigenvalues, type SchurFactors, triangularLyapunov } from "../kernel/control";
import { Dense } from "./dense";

export interface Pole {
  re: number;
  im: number;
}

/** The eigenvalues, with one of each conjugate pair. They are NaN if A is not finite. */
export function polesOf(A: Dense, factors?: SchurFactors): Pole[] {
  const values = eigenvalues(A.kernel, A.rows, A.data, factors);
  const poles: Pole[] = [];
  for (let k = 0; k < values.length; k += 2) if (!(values[k + 1] < 0)) poles.push({ re: values[k], im: values[k + 1] });
  return poles;
}

export const modulus = ({ re, im }: Pole): number => Math.sqrt(re * re + im * im);

/** The largest real part of a pole, or in discrete time the logarithm of the largest modulus. */
export const abscissa = (poles: readonly Pole[], isDiscrete = false): number =>
  poles.reduce((largest, pole) => Math.max(largest, isDiscrete ? Math.log(modulus(pole)) : pole.re), -Infinity);

/** A = V·T·V⁻¹, with T in real Schur form, and V an orthogonal matrix whose rows are scaled to balance A. */
export class Schur {
  readonly T: Dense;
  readonly V: Dense;
  readonly inverse: Dense;
  readonly poles: Pole[];

  constructor(A: Dense) {
    const [T, Z, scales] = [A.zeros(), A.zeros(), new Float64Array(A.rows)];
    this.poles = polesOf(A, { T: T.data, Z: Z.data, scales });
    this.T = T;
    this.V = Z.T;
    this.inverse = Z;
    for (let i = 0, n = A.rows; i < n; i++) {
      for (let j = 0; j < n; j++) {
        this.V.data[i * n + j] *= scales[i];
        Z.data[i * n + j] /= scales[j];
      }
    }
  }

  /** X with AᵀX + XA + Q = 0. */
  lyapunov(Q: Dense): Dense {
    return observability(this.T, Q.congruent(this.V)).congruent(this.inverse);
  }
}

/** X with TᵀX + XT + Q = 0, for T in real Schur form. */
export const observability = ({ kernel, rows, data }: Dense, Q: Dense): Dense =>
  new Dense(kernel, rows, rows, triangularLyapunov(kernel, rows, data, Q.data));

/** Y with TY + YTᵀ + Q = 0. With the states in reverse order, Tᵀ is in Schur form too. */
export function controllability(T: Dense, Q: Dense): Dense {
  const [flipped, right] = [T.T, Q.T];
  flipped.data.reverse();
  right.data.reverse();
  const Y = observability(flipped, right);
  Y.data.reverse();
  return Y;
}
