// The algebra of linear systems, on packed row-major arrays. A complex vector alternates real and imaginary parts.
import { toList } from "../core/vectors";
import type { Kernel } from "./kernel";

/** A = S·Zᵀ·T·Z·S⁻¹, with S = diag(scales), Z orthogonal, and T triangular but for a 2×2 block for each complex pair. */
export interface SchurFactors {
  T: Float64Array;
  Z: Float64Array;
  scales: Float64Array;
}

/** The complex eigenvalues, which are NaN if A is not finite. `factors` receives the real Schur form. */
export function eigenvalues(kernel: Kernel, n: number, A: Float64Array, factors?: SchurFactors): Float64Array {
  return kernel.scope(() => {
    const { exports } = kernel;
    const a = kernel.copyIn(A, n * n);
    const z = factors ? kernel.allocate(8 * n * n) : 0;
    const work = kernel.allocate(16 * n);
    exports.balance(n, a, work);
    if (factors) kernel.copyOut(work, factors.scales);
    exports.hessenberg(n, a, z, work);
    if (!exports.realSchur(n, a, z, work)) return new Float64Array(2 * n).fill(NaN);
    if (factors) {
      kernel.copyOut(a, factors.T);
      kernel.copyOut(z, factors.Z);
    }
    return kernel.copyOut(work, new Float64Array(2 * n));
  });
}

/** X with TᵀX + XT + Q = 0, for T in real Schur form. */
export function triangularLyapunov(kernel: Kernel, n: number, T: Float64Array, Q: Float64Array): Float64Array {
  return kernel.scope(() => {
    const x = kernel.copyIn(Q);
    kernel.exports.triangularLyapunov(n, kernel.copyIn(T), x, kernel.allocate(8 * n));
    return kernel.copyOut(x, new Float64Array(n * n));
  });
}

/** The left eigenvector, then the right one, of the eigenvalue of the Schur form T that is next to re + i·im. */
export function poleVectors(kernel: Kernel, n: number, T: Float64Array, re: number, im: number): number[] {
  return kernel.scope(() => {
    const vectors = kernel.allocate(32 * n);
    kernel.exports.poleVectors(n, kernel.copyIn(T), re, im, vectors, vectors + 16 * n);
    return toList(kernel.f64, vectors / 8, 4 * n);
  });
}

/** F·v = σ·u, and d(uᴴFv) = leftᴴ·[dT dB; dC dD]·right. `left` ends with u, and `right` with v. */
export interface SingularTriple {
  value: number;
  left: number[];
  right: number[];
}

/** F = C(iωI − T)⁻¹B + D, for ω up to Infinity. */
export interface FrequencyResponse {
  /** σ₁(F), from below, to about the share `tolerance`. */
  gain(omega: number, tolerance: number): number;
  /** The largest singular values, down to `share` of σ₁. None if F is zero. */
  triples(omega: number, share: number, most: number): SingularTriple[];
}

/** Lends `use` the response of a system in real Schur form, which is given with B and D transposed. */
export function withResponse<Result>(
  kernel: Kernel,
  [n, inputs, outputs]: readonly [number, number, number],
  [T, Bt, C, Dt]: readonly Float64Array[],
  use: (response: FrequencyResponse) => Result,
): Result {
  return kernel.scope(() => {
    const { exports } = kernel;
    const response = kernel.allocate(8 * exports.gainWorkspace(n, inputs, outputs));
    const [t, b, c, d] = [T, Bt, C, Dt].map((matrix) => kernel.copyIn(matrix));
    exports.loadResponse(response, n, inputs, outputs, t, b, c, d);
    const middle = 2 + 2 * (n + outputs);
    const length = middle + 2 * (n + inputs);
    return use({
      gain: (omega, tolerance) => exports.largestGain(response, omega, tolerance),
      triples: (omega, share, most) =>
        kernel.scope(() => {
          const out = kernel.allocate(8 * most * length);
          const count = exports.singularVectors(response, omega, share, most, out);
          const { f64 } = kernel;
          const found: SingularTriple[] = [];
          for (let at = out / 8; found.length < count; at += length) {
            const [left, right] = [toList(f64, at + 2, middle - 2), toList(f64, at + middle, length - middle)];
            found.push({ value: f64[at], left, right });
          }
          return found;
        }),
    });
  });
}
