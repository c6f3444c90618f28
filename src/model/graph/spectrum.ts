// Symmetric eigenvalues in plain loops: for building and evaluating a model, when no kernel is at hand.
import { addScaled, dot, largestMagnitude, norm } from "../../core/vectors";
import { type Algebra, identity, plainAlgebra } from "./algebra";

/** Jacobi's method keeps the digits of small eigenvalues, but takes some thirty times the work of a tridiagonal form. */
const LARGEST_FOR_JACOBI = 100;
/** Jacobi's method converges quadratically: ten sweeps are usual. */
const MOST_SWEEPS = 60;

/** Turns two rows or columns of M, which begin at p and q and have `count` entries `stride` apart. */
export function rotate(M: Float64Array, p: number, q: number, count: number, stride: number, angle: number): void {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (let k = 0; k < count * stride; k += stride) {
    const first = M[p + k];
    M[p + k] = cos * first - sin * M[q + k];
    M[q + k] = sin * first + cos * M[q + k];
  }
}

/** Jacobi's sweeps over the pairs p < q < n, until `turn` finds none to rotate. */
export function sweepPairs(n: number, turn: (p: number, q: number) => boolean): void {
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < n; p++) for (let q = p + 1; q < n; q++) if (turn(p, q)) rotated = true;
  }
}

/** The eigenvalues of a symmetric matrix, in no order, by Jacobi's rotations. They turn the rows of `basis` too. */
function diagonalise(n: number, matrix: Float64Array, basis?: Float64Array): Float64Array {
  const A = matrix.slice();
  sweepPairs(n, (p, q) => {
    const [a, b, d] = [A[p * n + p], A[p * n + q], A[q * n + q]];
    if (Math.abs(b) <= Number.EPSILON * (Math.abs(a) + Math.abs(d))) return false;
    const angle = Math.atan((2 * b) / (d - a)) / 2;
    rotate(A, p, q, n, n, angle);
    rotate(A, p * n, q * n, n, 1, angle);
    if (basis) rotate(basis, p * n, q * n, n, 1, angle);
    return true;
  });
  return Float64Array.from({ length: n }, (_, i) => A[i * n + i]);
}

/** By Householder's reflections, for entries up to 1: the diagonal of a similar tridiagonal matrix, and what is beside it. */
function tridiagonalise(n: number, A: Float64Array): [Float64Array, Float64Array] {
  const beside = new Float64Array(n);
  const rows = Array.from({ length: n }, (_, i) => A.subarray(i * n, (i + 1) * n));
  for (let k = n - 1; k > 0; k--) {
    const v = rows[k].slice(0, k);
    beside[k] = v[k - 1] < 0 ? -norm(v) : norm(v);
    if (Math.abs(beside[k]) < Number.EPSILON ** 2) continue;
    v[k - 1] += beside[k];
    const weight = 1 / (beside[k] * v[k - 1]);
    // A ← A − vwᵀ − wvᵀ
    const w = v.map((_, i) => weight * dot(v, rows[i]));
    addScaled(w, (-weight * dot(v, w)) / 2, v);
    for (let i = 0; i < k; i++) for (let j = 0; j < k; j++) A[i * n + j] -= v[i] * w[j] + w[i] * v[j];
  }
  return [beside.map((_, i) => A[i * n + i]), beside];
}

/** Each by bisection, on the count of negative pivots of T − λI (Sturm). All lie within ±`radius`. */
function bisect(diagonal: Float64Array, beside: Float64Array, radius: number): Float64Array {
  return diagonal.map((_, index) => {
    let value = 0;
    for (let step = radius / 2; step > (Number.EPSILON * radius) / 64; step /= 2) {
      let below = 0;
      for (let i = 0, pivot = 1; i < diagonal.length; i++) {
        pivot = diagonal[i] - value - (beside[i] * beside[i]) / pivot || Number.MIN_VALUE;
        if (pivot < 0) below++;
      }
      value += below > index ? -step : step;
    }
    return value;
  });
}

/** Of a symmetric matrix, ascending. */
export function eigenvalues(n: number, matrix: Float64Array, algebra?: Algebra): Float64Array {
  if (algebra?.eigenvalues) return algebra.eigenvalues(n, matrix);
  const size = largestMagnitude(matrix);
  if (!Number.isFinite(size)) return new Float64Array(n).fill(NaN);
  if (n <= LARGEST_FOR_JACOBI || size === 0) return diagonalise(n, matrix).sort();
  const [diagonal, beside] = tridiagonalise(
    n,
    matrix.map((entry) => entry / size),
  );
  const radius = largestMagnitude(diagonal) + 2 * largestMagnitude(beside);
  return bisect(diagonal, beside, radius).map((value) => value * size);
}

/** Q·f(Λ)·Qᵀ, for the symmetric matrix Q·Λ·Qᵀ. */
export function spectralMap(n: number, matrix: Float64Array, f: (eigenvalue: number) => number): Float64Array {
  const basis = identity(n);
  const mapped = diagonalise(n, matrix, basis).map(f);
  const scaled = basis.map((entry, e) => entry * mapped[Math.floor(e / n)]);
  const out = new Float64Array(n * n);
  plainAlgebra.multiply(n, n, n, basis, scaled, out, true);
  return out;
}
