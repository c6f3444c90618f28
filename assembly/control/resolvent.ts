// Real matrices on complex vectors, and (sI − T)⁻¹ for a real Schur form T, at n² each.
import { Doubles } from "../arrays";
import { addProduct } from "../linalg/simd";
import { maxAbs, scale } from "../linalg/vector";
import { blockOrder } from "./schur";

/** The complex number at `sum` += Σ row[j]·z[j]. */
function addDot(n: i32, row: usize, z: usize, sum: usize): void {
  if (ASC_FEATURE_SIMD) {
    let even = v128.load(sum);
    let odd = f64x2.splat(0);
    for (; n >= 2; n -= 2, row += 16, z += 32) {
      even = addProduct(even, v128.load64_splat(row), v128.load(z));
      odd = addProduct(odd, v128.load64_splat(row, 8), v128.load(z, 16));
    }
    if (n > 0) even = addProduct(even, v128.load64_splat(row), v128.load(z));
    v128.store(sum, f64x2.add(even, odd));
  } else {
    let re = load<f64>(sum);
    let im = load<f64>(sum, 8);
    for (; n > 0; n--, row += 8, z += 16) {
      re += load<f64>(row) * load<f64>(z);
      im += load<f64>(row) * load<f64>(z, 8);
    }
    store<f64>(sum, re);
    store<f64>(sum, im, 8);
  }
}

/** z[j] += row[j]·(the complex number at `factor`) */
function addRow(n: i32, row: usize, factor: usize, z: usize): void {
  if (ASC_FEATURE_SIMD) {
    const pair = v128.load(factor);
    for (; n > 0; n--, row += 8, z += 16) v128.store(z, addProduct(v128.load(z), v128.load64_splat(row), pair));
  } else {
    for (; n > 0; n--, row += 8, z += 16) {
      store<f64>(z, load<f64>(z) + load<f64>(row) * load<f64>(factor));
      store<f64>(z, load<f64>(z, 8) + load<f64>(row) * load<f64>(factor, 8), 8);
    }
  }
}

/** out += M·z, or Mᵀ·z, for rows that lie `stride` entries apart. */
export function addTimes(
  trans: bool,
  rows: i32,
  columns: i32,
  M: Doubles,
  stride: i32,
  z: Doubles,
  out: Doubles,
): void {
  for (let i = 0; i < rows; i++) {
    if (trans) inline.always(addRow(columns, M.from(i * stride).ptr, z.from(2 * i).ptr, out.ptr));
    else inline.always(addDot(columns, M.from(i * stride).ptr, z.ptr, out.from(2 * i).ptr));
  }
}

/** z[0] ← (re + i·im)/(byRe + i·byIm) */
function setQuotient(z: Doubles, re: f64, im: f64, byRe: f64, byIm: f64): void {
  const factor = 1 / (byRe * byRe + byIm * byIm);
  z[0] = (re * byRe + im * byIm) * factor;
  z[1] = (im * byRe - re * byIm) * factor;
}

/** z ← (sI − [a b; c d])⁻¹·z, by Cramer's rule. */
function solvePair(a: f64, b: f64, c: f64, d: f64, re: f64, im: f64, z: Doubles): void {
  const p = re - a;
  const q = re - d;
  const determinantRe = p * q - b * c - im * im;
  const determinantIm = im * (p + q);
  const x = z[0];
  const y = z[1];
  setQuotient(z, q * x - im * y + b * z[2], q * y + im * x + b * z[3], determinantRe, determinantIm);
  setQuotient(z.from(2), p * z[2] - im * z[3] + c * x, p * z[3] + im * z[2] + c * y, determinantRe, determinantIm);
}

/** z ← (sI − T)⁻¹·z, for s = re + i·im. */
export function resolve(n: i32, T: Doubles, re: f64, im: f64, z: Doubles): void {
  for (let end = n; end > 0; ) {
    const k = end > 1 ? end - blockOrder(n, T, end - 2) : 0;
    const block = T.from(k * (n + 1));
    const part = z.from(2 * k);
    inline.always(addTimes(false, end - k, n - end, T.from(k * n + end), n, z.from(2 * end), part));
    if (end - k === 1) setQuotient(part, part[0], part[1], re - block[0], im);
    else solvePair(block[0], block[1], block[n], block[n + 1], re, im, part);
    end = k;
  }
}

/** z ← (sI − T)⁻ᴴ·z */
export function resolveAdjoint(n: i32, T: Doubles, re: f64, im: f64, z: Doubles): void {
  for (let k = 0; k < n; ) {
    const end = k + blockOrder(n, T, k);
    const block = T.from(k * (n + 1));
    const part = z.from(2 * k);
    if (end - k === 1) setQuotient(part, part[0], part[1], re - block[0], -im);
    else solvePair(block[0], block[n], block[1], block[n + 1], re, -im, part);
    inline.always(addTimes(true, end - k, n - end, T.from(k * n + end), n, part, z.from(2 * end)));
    k = end;
  }
}

/** The left and right eigenvectors of the pole next to s, by two steps of inverse iteration. */
export function poleVectors(n: i32, T: Doubles, re: f64, im: f64, left: Doubles, right: Doubles): void {
  for (let i = 0; i < 2 * n; i++) {
    right[i] = i & 1 ? 0 : 1 / (1.5 + i);
    left[i] = right[i];
  }
  for (let step = 0; step < 2; step++) {
    resolve(n, T, re, im, right);
    scale(2 * n, 1 / maxAbs(2 * n, right.ptr), right.ptr);
    resolveAdjoint(n, T, re, im, left);
    scale(2 * n, 1 / maxAbs(2 * n, left.ptr), left.ptr);
  }
}
