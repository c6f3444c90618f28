// The inner loops. A 4×4 tile of sums takes 8 of the 16 SIMD registers of x86-64; a larger one would spill.
import { advance } from "./address";
import { STEP, TILE } from "./panel";
import { addProduct } from "./simd";

/** *C = alpha·sum + beta·*C. A zero beta ignores what was there. */
export function updateEntry(C: usize, alpha: f64, sum: f64, beta: f64): void {
  store<f64>(C, beta === 0 ? alpha * sum : alpha * sum + beta * load<f64>(C));
}

function storeRow(C: usize, alpha: v128, low: v128, high: v128): void {
  v128.store(C, f64x2.mul(alpha, low));
  v128.store(C, f64x2.mul(alpha, high), 16);
}

function updateRow(C: usize, alpha: v128, low: v128, high: v128, beta: v128): void {
  v128.store(C, addProduct(f64x2.mul(alpha, low), beta, v128.load(C)));
  v128.store(C, addProduct(f64x2.mul(alpha, high), beta, v128.load(C, 16)), 16);
}

function updatePair(C: usize, alpha: v128, sum: v128, beta: f64): void {
  const scaled = f64x2.mul(alpha, sum);
  v128.store(C, beta === 0 ? scaled : addProduct(scaled, f64x2.splat(beta), v128.load(C)));
}

function updateShortRow(columns: i32, C: usize, alpha: f64, low: v128, high: v128, beta: f64): void {
  if (columns >= 2) inline.always(updatePair(C, f64x2.splat(alpha), low, beta));
  else inline.always(updateEntry(C, alpha, f64x2.extract_lane(low, 0), beta));
  if (columns >= 4) inline.always(updatePair(C + 16, f64x2.splat(alpha), high, beta));
  else if (columns === 3) inline.always(updateEntry(C + 16, alpha, f64x2.extract_lane(high, 0), beta));
}

/** Two rows of `multiplyTile`: as many sums as there are scalar registers for. */
function multiplyHalfTile(
  rows: i32,
  columns: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  b: usize,
  beta: f64,
  C: usize,
  row: usize,
): void {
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
  if (columns > 1) updateEntry(C + 8, alpha, c01, beta);
  if (columns > 2) updateEntry(C + 16, alpha, c02, beta);
  if (columns > 3) updateEntry(C + 24, alpha, c03, beta);
  if (rows === 1) return;
  C += row;
  updateEntry(C, alpha, c10, beta);
  if (columns > 1) updateEntry(C + 8, alpha, c11, beta);
  if (columns > 2) updateEntry(C + 16, alpha, c12, beta);
  if (columns > 3) updateEntry(C + 24, alpha, c13, beta);
}

/**
 * `multiplyTile` for any strides: the rows of a start at offsets 0 and `lane1` to `lane3`. SIMD only, and always
 * inlined, so that `packed`, which promises the strides of a panel, is a constant.
 */
// biome-ignore format: one operand a line
export function multiplyStridedTile(
  packed: bool, rows: i32, columns: i32, depth: i32, alpha: f64,
  a: usize, lane1: usize, lane2: usize, lane3: usize, aStep: usize,
  b: usize, bStep: usize,
  beta: f64, C: usize, row: usize,
): void {
  let low0 = f64x2.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  // Every instruction counts here. V8 runs the loop a quarter faster with its test at the bottom and with constant
  // offsets, and slower if it is unrolled.
  const end = advance(a, depth, aStep);
  const gap = b - a;
  do {
    if (packed) b = a + gap;
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let entry = v128.load64_splat(a);
    low0 = addProduct(low0, entry, low);
    high0 = addProduct(high0, entry, high);
    entry = packed ? v128.load64_splat(a, 8) : v128.load64_splat(a + lane1);
    low1 = addProduct(low1, entry, low);
    high1 = addProduct(high1, entry, high);
    entry = packed ? v128.load64_splat(a, 16) : v128.load64_splat(a + lane2);
    low2 = addProduct(low2, entry, low);
    high2 = addProduct(high2, entry, high);
    entry = packed ? v128.load64_splat(a, 24) : v128.load64_splat(a + lane3);
    low3 = addProduct(low3, entry, low);
    high3 = addProduct(high3, entry, high);
    a += aStep;
    b += bStep;
  } while (a !== end);

  const alphas = f64x2.splat(alpha);
  if (rows < TILE || columns < TILE) {
    for (rows = min(rows, TILE); rows > 0; rows--, C += row) {
      inline.always(updateShortRow(columns, C, alpha, low0, high0, beta));
      low0 = low1;
      low1 = low2;
      low2 = low3;
      high0 = high1;
      high1 = high2;
      high2 = high3;
    }
  } else if (beta === 0) {
    inline.always(storeRow(C, alphas, low0, high0));
    inline.always(storeRow(C + row, alphas, low1, high1));
    inline.always(storeRow(C + 2 * row, alphas, low2, high2));
    inline.always(storeRow(C + 3 * row, alphas, low3, high3));
  } else {
    const betas = f64x2.splat(beta);
    inline.always(updateRow(C, alphas, low0, high0, betas));
    inline.always(updateRow(C + row, alphas, low1, high1, betas));
    inline.always(updateRow(C + 2 * row, alphas, low2, high2, betas));
    inline.always(updateRow(C + 3 * row, alphas, low3, high3, betas));
  }
}

/**
 * C[i][j] = alpha·(lane i of panel a)·(lane j of panel b) + beta·C[i][j], for i and j below 4 and below `rows` and
 * `columns`. The depth is at least 1.
 */
// biome-ignore format: one operand a line
export function multiplyTile(
  rows: i32, columns: i32, depth: i32, alpha: f64,
  a: usize, b: usize,
  beta: f64, C: usize, row: usize,
): void {
  if (ASC_FEATURE_SIMD) {
    inline.always(multiplyStridedTile(true, rows, columns, depth, alpha, a, 8, 16, 24, STEP, b, STEP, beta, C, row));
  } else {
    // The lower rows first, so that a product with a lower triangle may overwrite b.
    if (rows > 2) multiplyHalfTile(rows - 2, columns, depth, alpha, a + 16, b, beta, C + 2 * row, row);
    multiplyHalfTile(rows, columns, depth, alpha, a, b, beta, C, row);
  }
}
