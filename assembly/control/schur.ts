// Francis's double-shift QR iteration.
import { Doubles } from "../arrays";
import { addProduct, subtractProduct } from "../linalg/simd";
import { maxAbs, rotate } from "../linalg/vector";

/** An eigenvalue takes about two sweeps. As in LAPACK, every tenth has another shift, which breaks a cycle. */
const SWEEPS_BEFORE_ODD_SHIFT = 10;
const MOST_SWEEPS = 300;

/** Applies I − tau·v·vᵀ, with v = (1, v1, v2), to three rows. */
function reflectRows(count: i32, a: usize, b: usize, c: usize, tau: f64, v1: f64, v2: f64): void {
  const end = (count as usize) << 3;
  let at: usize = 0;
  if (ASC_FEATURE_SIMD) {
    const taus = f64x2.splat(tau);
    const first = f64x2.splat(v1);
    const second = f64x2.splat(v2);
    for (; at < (end & ~15); at += 16) {
      const x = v128.load(a + at);
      const y = v128.load(b + at);
      const z = v128.load(c + at);
      const sum = f64x2.mul(taus, addProduct(addProduct(x, first, y), second, z));
      v128.store(c + at, subtractProduct(z, sum, second));
      v128.store(b + at, subtractProduct(y, sum, first));
      v128.store(a + at, f64x2.sub(x, sum));
    }
  }
  for (; at < end; at += 8) reflectEntries(a + at, b + at, c + at, tau, v1, v2);
}

/** With v2 = 0, c may be b: it is written first. */
function reflectEntries(a: usize, b: usize, c: usize, tau: f64, v1: f64, v2: f64): void {
  const x = load<f64>(a);
  const y = load<f64>(b);
  const z = load<f64>(c);
  const sum = tau * (x + v1 * y + v2 * z);
  store<f64>(c, z - sum * v2);
  store<f64>(b, y - sum * v1);
  store<f64>(a, x - sum);
}

/** Chases a bulge from row `first` to row `last`. The shifts are the eigenvalues of [a b; c d], and bc is `coupling`. */
function sweep(n: i32, H: Doubles, Z: Doubles, first: i32, last: i32, a: f64, d: f64, coupling: f64): void {
  const row = (n as usize) << 3;
  const top = Z.ptr ? 0 : first;
  const end = Z.ptr ? n : last + 1;
  const corner = H.from(first * (n + 1));
  let x = ((a - corner[0]) * (d - corner[0]) - coupling) / corner[n] + corner[1];
  let y = corner[n + 1] - corner[0] - (a - corner[0]) - (d - corner[0]);
  let z = corner[2 * n + 1];
  for (let k = first; k < last; k++) {
    const third = k + 2 <= last ? 2 : 1;
    const far = (third as usize) * row;
    const bulge = H.from(k * (n + 1) - 1);
    if (k > first) {
      x = bulge[0];
      y = bulge[n];
      z = third === 2 ? bulge[2 * n] : 0;
      bulge[n] = 0;
      bulge[third * n] = 0;
    }
    const square = x * x + y * y + z * z;
    if (square < 1e-290) continue;
    const beta = -copysign(sqrt(square), x);
    if (k > first) bulge[0] = beta;
    const tau = (beta - x) / beta;
    const v1 = y / (x - beta);
    const v2 = z / (x - beta);
    const diagonal = bulge.ptr + 8;
    reflectRows(end - k, diagonal, diagonal + row, diagonal + far, tau, v1, v2);
    for (let i = top, at = H.from(top * n + k).ptr, bottom = min(k + 3, last); i <= bottom; i++, at += row) {
      inline.always(reflectEntries(at, at + 8, at + 8 * (third as usize), tau, v1, v2));
    }
    const vectors = Z.from(k * n).ptr;
    if (Z.ptr) reflectRows(n, vectors, vectors + row, vectors + far, tau, v1, v2);
  }
}

/** The eigenvalues of the 2×2 block at row k. If they are real, a rotation makes the block triangular. */
function finishPair(n: i32, H: Doubles, Z: Doubles, k: i32, values: Doubles): void {
  const block = H.from(k * (n + 1));
  const half = (block[0] - block[n + 1]) / 2;
  const discriminant = half * half + block[1] * block[n];
  const root = sqrt(abs(discriminant));
  if (discriminant >= 0) {
    const along = half + copysign(root, half);
    const length = sqrt(along * along + block[n] * block[n]);
    const cosine = along / length;
    const sine = -block[n] / length;
    rotate(n - k, cosine, sine, block.ptr, block.from(n).ptr);
    for (let i = 0; i <= k + 1; i++) rotate(1, cosine, sine, H.from(i * n + k).ptr, H.from(i * n + k + 1).ptr);
    if (Z.ptr) rotate(n, cosine, sine, Z.from(k * n).ptr, Z.from((k + 1) * n).ptr);
    block[n] = 0;
  }
  const isReal = discriminant >= 0;
  values[2 * k] = isReal ? block[0] : block[n + 1] + half;
  values[2 * k + 1] = isReal ? 0 : root;
  values[2 * k + 2] = isReal ? block[n + 1] : block[n + 1] + half;
  values[2 * k + 3] = isReal ? 0 : -root;
}

/**
 * H ← Q·H·Qᵀ, from Hessenberg to real Schur form, and Z ← Q·Z. With a null Z only the complex `values` are found.
 * False if H is not finite, or the iteration fails.
 */
export function realSchur(n: i32, H: Doubles, Z: Doubles, values: Doubles): bool {
  const size = maxAbs(n * n, H.ptr);
  if (!(size < 1e140)) return false;
  for (let last = n - 1, sweeps = 0; last >= 0; ) {
    // Beside its own diagonal entries, so that slow poles keep their digits; beside the matrix if that does not end.
    const floor = sweeps > 3 * SWEEPS_BEFORE_ODD_SHIFT ? size : F64.EPSILON * size;
    let first = last;
    for (; first > 0; first--) {
      const at = first * (n + 1);
      if (abs(H[at - 1]) > F64.EPSILON * (abs(H[at]) + abs(H[at - n - 1]) + floor)) continue;
      H[at - 1] = 0;
      break;
    }
    const at = last * (n + 1);
    if (first >= last - 1) {
      values[2 * last] = H[at];
      values[2 * last + 1] = 0;
      if (first < last) finishPair(n, H, Z, first, values);
      last = first - 1;
      sweeps = 0;
    } else if (++sweeps > MOST_SWEEPS) return false;
    else if (sweeps % SWEEPS_BEFORE_ODD_SHIFT !== 0) {
      sweep(n, H, Z, first, last, H[at - n - 1], H[at], H[at - 1] * H[at - n]);
    } else {
      const below = abs(H[at - 1]) + abs(H[at - n - 2]);
      sweep(n, H, Z, first, last, H[at] + 0.75 * below, H[at] + 0.75 * below, -0.4375 * below * below);
    }
  }
  return true;
}

/** The order, 1 or 2, of the diagonal block of a Schur form that starts at row k. */
export function blockOrder(n: i32, T: Doubles, k: i32): i32 {
  return k + 1 < n && T[(k + 1) * n + k] !== 0 ? 2 : 1;
}
