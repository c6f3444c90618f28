// Block-by-block products of flat arrays.
import { clear, Doubles } from "../arrays";
import { axpy, gemm, scale } from "../linalg";
import { Cone } from "./cone";
import * as nonnegative from "./nonnegative";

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

/** The value that most entries of A have, or NaN. Beside zero, only one that two of three samples share is tried. */
function commonValue(n: i32, A: Doubles): f64 {
  if (isMostly(0, n, A)) return 0;
  const a = A[n - 1];
  const b = A[n / 2];
  const c = A[2 * n - 2];
  const shared = a === b || a === c ? a : b === c ? b : 0;
  return shared !== 0 && isMostly(shared, n, A) ? shared : NaN;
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

/** C ← A·B + beta·C, with beta 0 or 1. A may be sparse, or sparse but for a multiple of 11ᵀ, as a constraint on sum(X) makes it. */
export function multiplyMatrices(n: i32, A: Doubles, B: Doubles, beta: f64, C: Doubles): void {
  if (n === 2) {
    for (let i = 0; i < 4; i++) C[i] = A[i & 2] * B[i & 1] + A[i | 1] * B[i | 2] + (beta === 0 ? 0 : C[i]);
    return;
  }
  const common = n < SMALLEST_SPARSE_ORDER ? NaN : commonValue(n, A);
  if (!F64.isNaN(common)) multiplyByRows(common, n, A, B, beta, C);
  else gemm(false, false, n, n, n, 1, A.ptr, n, B.ptr, n, beta, C.ptr, n);
}

/** C ← A·B + beta·C, with beta 0 or 1. Blocks that are no matrices are multiplied entry by entry. */
export function multiply(cone: Cone, A: Doubles, B: Doubles, beta: f64, C: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const start = block.offset;
    if (block.isMatrix) multiplyMatrices(block.order, A.from(start), B.from(start), beta, C.from(start));
    else nonnegative.multiply(block.order, A.from(start), B.from(start), beta, C.from(start));
  }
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

/** X ← −(X + Xᵀ)/2 */
export function negateSymmetricPart(cone: Cone, X: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (block.isMatrix) addTranspose(block.order, -0.5, X.from(block.offset));
    else scale(block.order, -1, X.from(block.offset).ptr);
  }
}
