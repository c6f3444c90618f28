// Products of the two parts of a block: its scalars, and its matrix.
import { clear, Doubles } from "../arrays";
import { axpy, gemm } from "../linalg";

/** Below this order a dense product costs no more than a search for zeros. */
const SMALLEST_SPARSE_ORDER = 12;
/** A row operation per nonzero runs at about this fraction of the dense product's rate. */
const SPARSE_RATE: f64 = 0.3;
/** Two tiles of this order fit in the first-level cache. */
const TILE = 32;

const columnSums = changetype<Doubles>(memory.data(8 * TILE, 16));

/** Whether most entries of A are `common`. */
function isMostly(common: f64, n: i32, A: Doubles): bool {
  let room = (SPARSE_RATE * ((n * n) as f64)) as i32;
  for (let i = 0; i < n && room >= 0; i++) {
    const row = A.from(i * n);
    for (let j = 0; j < n; j++) room -= (row[j] !== common) as i32;
  }
  return room >= 0;
}

/** C ← A·B + beta·C, as common·11ᵀB + (A − common·11ᵀ)·B. */
function multiplyByRows(common: f64, n: i32, A: Doubles, B: Doubles, beta: f64, C: Doubles): void {
  if (beta === 0) clear(n * n, C);
  for (let left = 0; left < n && common !== 0; left += TILE) {
    const width = min(TILE, n - left);
    clear(width, columnSums);
    for (let i = 0; i < n; i++) axpy(width, 1, B.from(i * n + left).ptr, columnSums.ptr);
    for (let i = 0; i < n; i++) axpy(width, common, columnSums.ptr, C.from(i * n + left).ptr);
  }
  for (let i = 0; i < n; i++) {
    const row = A.from(i * n);
    for (let j = 0; j < n; j++) if (row[j] !== common) axpy(n, row[j] - common, B.from(j * n).ptr, C.from(i * n).ptr);
  }
}

/** C ← A·B + beta·C, with beta 0 or 1. It is quicker if most entries of A are `common`. */
export function multiplyMatrices(n: i32, A: Doubles, B: Doubles, beta: f64, C: Doubles, common: f64 = 0): void {
  if (n === 2) for (let i = 0; i < 4; i++) C[i] = A[i & 2] * B[i & 1] + A[i | 1] * B[i | 2] + (beta === 0 ? 0 : C[i]);
  else if (n >= SMALLEST_SPARSE_ORDER && isMostly(common, n, A)) multiplyByRows(common, n, A, B, beta, C);
  else if (n > 0) gemm(false, false, n, n, n, 1, A.ptr, n, B.ptr, n, beta, C.ptr, n);
}

/** c ← a·b + beta·c, entry by entry, with beta 0 or 1. */
export function multiplyEntries(n: i32, a: Doubles, b: Doubles, beta: f64, c: Doubles): void {
  if (beta === 0) for (let i = 0; i < n; i++) c[i] = a[i] * b[i];
  else for (let i = 0; i < n; i++) c[i] += a[i] * b[i];
}

/** `addTranspose` for rows i and i + 1, in the columns from `left` to `right` − 1, which are even in number and below i. */
function addTransposeOfPair(n: i32, weight: f64, A: Doubles, i: i32, left: i32, right: i32): void {
  const row = (n as usize) << 3;
  const weights = f64x2.splat(weight);
  for (
    let lower = A.from(i * n + left).ptr, upper = A.from(left * n + i).ptr;
    left < right;
    left += 2, lower += 16, upper += 2 * row
  ) {
    const top = v128.load(upper);
    const bottom = v128.load(upper + row);
    const first = f64x2.mul(weights, f64x2.add(v128.load(lower), f64x2.shuffle(top, bottom, 0, 2)));
    const second = f64x2.mul(weights, f64x2.add(v128.load(lower + row), f64x2.shuffle(top, bottom, 1, 3)));
    v128.store(lower, first);
    v128.store(lower + row, second);
    v128.store(upper, f64x2.shuffle(first, second, 0, 2));
    v128.store(upper + row, f64x2.shuffle(first, second, 1, 3));
  }
}

/** A ← weight·(A + Aᵀ) */
export function addTranspose(n: i32, weight: f64, A: Doubles): void {
  for (let top = 0; top < n; top += TILE) {
    const bottom = min(top + TILE, n);
    for (let left = 0; left <= top; left += TILE) {
      let i = top;
      if (ASC_FEATURE_SIMD)
        for (; left < top && i + 1 < bottom; i += 2) addTransposeOfPair(n, weight, A, i, left, left + TILE);
      for (; i < bottom; i++) {
        const right = min(left + TILE, i + 1);
        for (let j = left; j < right; j++) {
          const sum = weight * (A[i * n + j] + A[j * n + i]);
          A[i * n + j] = sum;
          A[j * n + i] = sum;
        }
      }
    }
  }
}
