// The inner loops. A 4×4 tile of sums takes 8 of the 16 SIMD registers of x86-64; a larger one would spill.
import { advance } from "./address";
import { STEP } from "./panel";
import { addProduct, subtractProduct } from "./simd";

/** `updateEntry` on two pairs, `gap` bytes apart, which may overlap. `kept` masks out C when beta is zero. */
export function updateRow(C: usize, gap: usize, alpha: v128, low: v128, high: v128, beta: v128, kept: v128): void {
  const oldLow = v128.and(v128.load(C), kept);
  const oldHigh = v128.and(v128.load(C + gap), kept);
  v128.store(C, addProduct(f64x2.mul(alpha, low), beta, oldLow));
  v128.store(C + gap, addProduct(f64x2.mul(alpha, high), beta, oldHigh));
}

/** *C = alpha·sum + beta·*C. A zero beta ignores what was there. */
export function updateEntry(C: usize, alpha: f64, sum: f64, beta: f64): void {
  store<f64>(C, beta === 0 ? alpha * sum : alpha * sum + beta * load<f64>(C));
}

/** Two rows of `multiplyTile`: as many sums as there are scalar registers for. */
function multiplyHalfTile(depth: i32, alpha: f64, a: usize, b: usize, beta: f64, C: usize, row: usize): void {
  let c00 = 0.0;
  let c01 = 0.0;
  let c02 = 0.0;
  let c03 = 0.0;
  let c10 = 0.0;
  let c11 = 0.0;
  let c12 = 0.0;
  let c13 = 0.0;
  for (; depth > 0; depth--, a += STEP, b += STEP) {
    const a0 = load<f64>(a);
    const a1 = load<f64>(a, 8);
    const b0 = load<f64>(b);
    const b1 = load<f64>(b, 8);
    const b2 = load<f64>(b, 16);
    const b3 = load<f64>(b, 24);
    c00 += a0 * b0;
    c01 += a0 * b1;
    c02 += a0 * b2;
    c03 += a0 * b3;
    c10 += a1 * b0;
    c11 += a1 * b1;
    c12 += a1 * b2;
    c13 += a1 * b3;
  }
  updateEntry(C, alpha, c00, beta);
  updateEntry(C + 8, alpha, c01, beta);
  updateEntry(C + 16, alpha, c02, beta);
  updateEntry(C + 24, alpha, c03, beta);
  C += row;
  updateEntry(C, alpha, c10, beta);
  updateEntry(C + 8, alpha, c11, beta);
  updateEntry(C + 16, alpha, c12, beta);
  updateEntry(C + 24, alpha, c13, beta);
}

/** C[i][j] = alpha·(lane i of panel a)·(lane j of panel b) + beta·C[i][j], on a whole tile. */
export function multiplyTile(depth: i32, alpha: f64, a: usize, b: usize, beta: f64, C: usize, row: usize): void {
  if (ASC_FEATURE_SIMD) {
    let low0 = f64x2.splat(0);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    for (const end = advance(a, depth, STEP); a < end; a += STEP, b += STEP) {
      const low = v128.load(b);
      const high = v128.load(b, 16);
      let entry = v128.load64_splat(a);
      low0 = addProduct(low0, entry, low);
      high0 = addProduct(high0, entry, high);
      entry = v128.load64_splat(a, 8);
      low1 = addProduct(low1, entry, low);
      high1 = addProduct(high1, entry, high);
      entry = v128.load64_splat(a, 16);
      low2 = addProduct(low2, entry, low);
      high2 = addProduct(high2, entry, high);
      entry = v128.load64_splat(a, 24);
      low3 = addProduct(low3, entry, low);
      high3 = addProduct(high3, entry, high);
    }
    const alphas = f64x2.splat(alpha);
    const betas = f64x2.splat(beta);
    const kept = i32x4.splat(beta === 0 ? 0 : -1);
    inline.always(updateRow(C, 16, alphas, low0, high0, betas, kept));
    inline.always(updateRow(C + row, 16, alphas, low1, high1, betas, kept));
    inline.always(updateRow(C + 2 * row, 16, alphas, low2, high2, betas, kept));
    inline.always(updateRow(C + 3 * row, 16, alphas, low3, high3, betas, kept));
  } else {
    // The lower rows first, so that a product with a lower triangle may overwrite b.
    multiplyHalfTile(depth, alpha, a + 16, b, beta, C + 2 * row, row);
    multiplyHalfTile(depth, alpha, a, b, beta, C, row);
  }
}

/**
 * Forward substitution on the four steps at x, in each lane. D is a diagonal tile of a packed triangle, with
 * reciprocals on its diagonal.
 */
function solveTile(D: usize, x: usize): void {
  if (ASC_FEATURE_SIMD) {
    for (const end = x + STEP; x < end; x += 16) {
      const x0 = f64x2.mul(v128.load(x), v128.load64_splat(D));
      let x1 = subtractProduct(v128.load(x, 32), x0, v128.load64_splat(D, 8));
      let x2 = subtractProduct(v128.load(x, 64), x0, v128.load64_splat(D, 16));
      let x3 = subtractProduct(v128.load(x, 96), x0, v128.load64_splat(D, 24));
      x1 = f64x2.mul(x1, v128.load64_splat(D, 40));
      x2 = f64x2.mul(subtractProduct(x2, x1, v128.load64_splat(D, 48)), v128.load64_splat(D, 80));
      x3 = subtractProduct(subtractProduct(x3, x1, v128.load64_splat(D, 56)), x2, v128.load64_splat(D, 88));
      v128.store(x, x0);
      v128.store(x, x1, 32);
      v128.store(x, x2, 64);
      v128.store(x, f64x2.mul(x3, v128.load64_splat(D, 120)), 96);
    }
  } else {
    for (const end = x + STEP; x < end; x += 8) {
      const x0 = load<f64>(x) * load<f64>(D);
      const x1 = (load<f64>(x, 32) - x0 * load<f64>(D, 8)) * load<f64>(D, 40);
      const x2 = (load<f64>(x, 64) - x0 * load<f64>(D, 16) - x1 * load<f64>(D, 48)) * load<f64>(D, 80);
      const x3 = load<f64>(x, 96) - x0 * load<f64>(D, 24) - x1 * load<f64>(D, 56) - x2 * load<f64>(D, 88);
      store<f64>(x, x0);
      store<f64>(x, x1, 32);
      store<f64>(x, x2, 64);
      store<f64>(x, x3 * load<f64>(D, 120), 96);
    }
  }
}

/** Solves for the four steps of `panel` after `depth` known ones, with the matching panel of a packed triangle. */
export function substituteTile(depth: i32, triangle: usize, panel: usize): void {
  const unknowns = advance(panel, depth, STEP);
  if (depth > 0) multiplyTile(depth, -1, triangle, panel, 1, unknowns, STEP);
  solveTile(advance(triangle, depth, STEP), unknowns);
}
