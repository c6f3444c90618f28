// The complex Schur form A = U·T·Uᴴ of a real matrix, for its poles and for Lyapunov equations.
import { flatten, frobeniusNorm, identity, type Rows, symmetricPart, tabulate, zeros } from "./dense";

/** The QR iteration takes two or three steps for an eigenvalue. It tries another shift every so often, and gives up. */
const STEPS_BEFORE_ODD_SHIFT = 10;
const MOST_STEPS = 100;

/** A square complex matrix, row by row. */
interface Complex {
  re: Float64Array;
  im: Float64Array;
}

const fromReal = (A: Rows): Complex => ({ re: flatten(A), im: new Float64Array(A.length ** 2) });

/** (p, q) ← (c·p + s·q, c·q − s̄·p) for `count` pairs of entries, `stride` apart. */
function rotate({ re, im }: Complex, p: number, q: number, stride: number, count: number, [c, sr, si]: number[]): void {
  for (let k = 0; k < count; k++, p += stride, q += stride) {
    const pr = re[p];
    const pi = im[p];
    re[p] = c * pr + sr * re[q] - si * im[q];
    im[p] = c * pi + sr * im[q] + si * re[q];
    re[q] = c * re[q] - sr * pr - si * pi;
    im[q] = c * im[q] - sr * pi + si * pr;
  }
}

/** op(A)·op(B), where op may be the conjugate transpose. */
function multiply(n: number, A: Complex, adjointA: boolean, B: Complex, adjointB: boolean): Complex {
  const C = fromReal(zeros(n, n));
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const ar = adjointA ? A.re[k * n + i] : A.re[i * n + k];
      const ai = adjointA ? -A.im[k * n + i] : A.im[i * n + k];
      for (let j = 0; j < n; j++) {
        const br = adjointB ? B.re[j * n + k] : B.re[k * n + j];
        const bi = adjointB ? -B.im[j * n + k] : B.im[k * n + j];
        C.re[i * n + j] += ar * br - ai * bi;
        C.im[i * n + j] += ar * bi + ai * br;
      }
    }
  }
  return C;
}

export class Schur {
  /** The largest real part of a pole; Infinity if the iteration failed. */
  readonly abscissa: number;
  /** The size of each pole. */
  readonly frequencies: number[];
  private readonly n: number;
  private readonly T: Complex;
  private readonly U: Complex;

  constructor(A: Rows) {
    const n = A.length;
    this.n = n;
    this.T = fromReal(A);
    this.U = fromReal(identity(n));
    for (let j = 0; j < n - 2; j++) for (let i = n - 1; i > j + 1; i--) this.annihilate(i, j);
    const converged = this.triangularise(Number.EPSILON * frobeniusNorm(A));
    const { re, im } = this.T;
    this.abscissa = converged ? Math.max(...A.map((_, i) => re[i * (n + 1)])) : Infinity;
    this.frequencies = A.map((_, i) => Math.hypot(re[i * (n + 1)], im[i * (n + 1)]));
  }

  /** X with AᵀX + XA − 2·shift·X + Q = 0, by Bartels and Stewart's substitution. */
  lyapunov(Q: Rows, shift = 0): Rows {
    const { n, T, U } = this;
    const Y = multiply(n, multiply(n, U, true, fromReal(Q), false), false, U, false);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        let sr = Y.re[i * n + j];
        let si = Y.im[i * n + j];
        for (let k = 0; k < i; k++) {
          sr += T.re[k * n + i] * Y.re[k * n + j] + T.im[k * n + i] * Y.im[k * n + j];
          si += T.re[k * n + i] * Y.im[k * n + j] - T.im[k * n + i] * Y.re[k * n + j];
        }
        for (let k = 0; k < j; k++) {
          sr += Y.re[i * n + k] * T.re[k * n + j] - Y.im[i * n + k] * T.im[k * n + j];
          si += Y.re[i * n + k] * T.im[k * n + j] + Y.im[i * n + k] * T.re[k * n + j];
        }
        const dr = 2 * shift - T.re[i * (n + 1)] - T.re[j * (n + 1)];
        const di = T.im[i * (n + 1)] - T.im[j * (n + 1)];
        Y.re[i * n + j] = (sr * dr + si * di) / (dr * dr + di * di);
        Y.im[i * n + j] = (si * dr - sr * di) / (dr * dr + di * di);
      }
    }
    const { re } = multiply(n, multiply(n, U, false, Y, false), false, U, true);
    return symmetricPart(tabulate(n, n, (i, j) => re[i * n + j]));
  }

  /** The similarity on rows and columns i − 1 and i that would turn the column (a, b) into (·, 0). */
  private reflect(i: number, ar: number, ai: number, br: number, bi: number): void {
    const { n, T, U } = this;
    const a = Math.sqrt(ar * ar + ai * ai);
    const length = Math.sqrt(a * a + br * br + bi * bi);
    if (length === 0) return;
    const [ur, ui] = a === 0 ? [1, 0] : [ar / a, ai / a];
    const [c, sr, si] = [a / length, (ur * br + ui * bi) / length, (ui * br - ur * bi) / length];
    rotate(T, (i - 1) * n, i * n, 1, n, [c, sr, si]);
    rotate(T, i - 1, i, n, n, [c, sr, -si]);
    rotate(U, i - 1, i, n, n, [c, sr, -si]);
  }

  /** Makes T(i, j) zero, against the entry above it. */
  private annihilate(i: number, j: number): void {
    const { re, im } = this.T;
    const at = i * this.n + j;
    this.reflect(i, re[at - this.n], im[at - this.n], re[at], im[at]);
    re[at] = im[at] = 0;
  }

  /** Wilkinson's shift: the eigenvalue of the 2×2 block that ends at `last` which is nearer to its last entry. */
  private shiftAt(last: number): [number, number] {
    const { re, im } = this.T;
    const d = last * (this.n + 1);
    const [a, b, c] = [d - this.n - 1, d - this.n, d - 1];
    const [hr, hi] = [(re[a] - re[d]) / 2, (im[a] - im[d]) / 2];
    const zr = hr * hr - hi * hi + re[b] * re[c] - im[b] * im[c];
    const zi = 2 * hr * hi + re[b] * im[c] + im[b] * re[c];
    const [size, angle] = [Math.sqrt(Math.hypot(zr, zi)), Math.atan2(zi, zr) / 2];
    const [rr, ri] = [size * Math.cos(angle), size * Math.sin(angle)];
    const sign = hr * rr + hi * ri > 0 ? -1 : 1;
    return [re[d] + hr + sign * rr, im[d] + hi + sign * ri];
  }

  /** The shifted QR iteration on a Hessenberg matrix. */
  private triangularise(negligible: number): boolean {
    const { n } = this;
    const { re, im } = this.T;
    const below = (i: number): number => Math.abs(re[i * (n + 1) - 1]) + Math.abs(im[i * (n + 1) - 1]);
    for (let last = n - 1, steps = 0; last > 0; ) {
      let first = last;
      while (first > 0 && below(first) > negligible) first--;
      if (first > 0) re[first * (n + 1) - 1] = im[first * (n + 1) - 1] = 0;
      if (first === last) {
        [last, steps] = [last - 1, 0];
        continue;
      }
      if (++steps > MOST_STEPS) return false;
      const [sr, si] = this.shiftAt(last);
      const nudge = steps % STEPS_BEFORE_ODD_SHIFT === 0 ? below(last) : 0;
      const at = first * (n + 1);
      this.reflect(first + 1, re[at] - sr - nudge, im[at] - si - nudge / 2, re[at + n], im[at + n]);
      for (let i = first + 2; i <= last; i++) this.annihilate(i, i - 2);
    }
    return Number.isFinite(negligible);
  }
}
