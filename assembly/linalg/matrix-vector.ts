import { advance, bytes, get, set } from "./address";
import { addProduct, sumLanes } from "./simd";
import { axpy, dot, scale } from "./vector";

/** y[0..4) += alpha·A·x for four rows of A, which share each load of x. */
function addFourDots(n: i32, alpha: f64, A: usize, row: usize, x: usize, y: usize): void {
  const A1 = A + row;
  const A2 = A1 + row;
  const A3 = A2 + row;
  const end = bytes(n);
  let at: usize = 0;
  let sum0 = 0.0;
  let sum1 = 0.0;
  let sum2 = 0.0;
  let sum3 = 0.0;
  if (ASC_FEATURE_SIMD) {
    let pair0 = f64x2.splat(0);
    let pair1 = pair0;
    let pair2 = pair0;
    let pair3 = pair0;
    for (; at < (end & ~15); at += 16) {
      const entries = v128.load(x + at);
      pair0 = addProduct(pair0, entries, v128.load(A + at));
      pair1 = addProduct(pair1, entries, v128.load(A1 + at));
      pair2 = addProduct(pair2, entries, v128.load(A2 + at));
      pair3 = addProduct(pair3, entries, v128.load(A3 + at));
    }
    sum0 = sumLanes(pair0);
    sum1 = sumLanes(pair1);
    sum2 = sumLanes(pair2);
    sum3 = sumLanes(pair3);
  }
  for (; at < end; at += 8) {
    const entry = load<f64>(x + at);
    sum0 += entry * load<f64>(A + at);
    sum1 += entry * load<f64>(A1 + at);
    sum2 += entry * load<f64>(A2 + at);
    sum3 += entry * load<f64>(A3 + at);
  }
  store<f64>(y, load<f64>(y) + alpha * sum0);
  store<f64>(y, load<f64>(y, 8) + alpha * sum1, 8);
  store<f64>(y, load<f64>(y, 16) + alpha * sum2, 16);
  store<f64>(y, load<f64>(y, 24) + alpha * sum3, 24);
}

/** y += alpha·Aᵀ·x[0..4) for four rows of A, which share each load and store of y. */
function addFourRows(n: i32, alpha: f64, A: usize, row: usize, x: usize, y: usize): void {
  const A1 = A + row;
  const A2 = A1 + row;
  const A3 = A2 + row;
  const x0 = alpha * load<f64>(x);
  const x1 = alpha * load<f64>(x, 8);
  const x2 = alpha * load<f64>(x, 16);
  const x3 = alpha * load<f64>(x, 24);
  const end = bytes(n);
  let at: usize = 0;
  if (ASC_FEATURE_SIMD) {
    const pair0 = f64x2.splat(x0);
    const pair1 = f64x2.splat(x1);
    const pair2 = f64x2.splat(x2);
    const pair3 = f64x2.splat(x3);
    for (; at < (end & ~15); at += 16) {
      let sum = addProduct(v128.load(y + at), pair0, v128.load(A + at));
      sum = addProduct(sum, pair1, v128.load(A1 + at));
      sum = addProduct(sum, pair2, v128.load(A2 + at));
      v128.store(y + at, addProduct(sum, pair3, v128.load(A3 + at)));
    }
  }
  for (; at < end; at += 8) {
    const sum = load<f64>(y + at) + x0 * load<f64>(A + at) + x1 * load<f64>(A1 + at);
    store<f64>(y + at, sum + x2 * load<f64>(A2 + at) + x3 * load<f64>(A3 + at));
  }
}

/** y = alpha·op(A)·x + beta·y, where A is stored rows×cols. */
export function gemv(
  trans: bool,
  rows: i32,
  cols: i32,
  alpha: f64,
  A: usize,
  lda: i32,
  x: usize,
  beta: f64,
  y: usize,
): void {
  const row = bytes(lda);
  scale(trans ? cols : rows, beta, y);
  let i = 0;
  for (; i + 4 <= rows; i += 4, A += 4 * row) {
    if (trans) addFourRows(cols, alpha, A, row, x + bytes(i), y);
    else addFourDots(cols, alpha, A, row, x, y + bytes(i));
  }
  for (; i < rows; i++, A += row) {
    if (trans) axpy(cols, alpha * get(x, i), A, y);
    else set(y, i, get(y, i) + alpha * dot(cols, A, x));
  }
}

/** y = A·x, for a symmetric A, of which it reads half. Four rows serve as rows and as columns while they are in the cache. */
export function symv(n: i32, A: usize, lda: i32, x: usize, y: usize): void {
  const row = bytes(lda);
  scale(n, 0, y);
  let i = 0;
  for (; i + 4 <= n; i += 4, A += 4 * row) {
    addFourDots(i + 4, 1, A, row, x, y + bytes(i));
    addFourRows(i, 1, A, row, x + bytes(i), y);
  }
  for (const first = i; i < n; i++, A += row) {
    set(y, i, dot(n, A, x));
    axpy(first, get(x, i), A, y);
  }
}

// The solves multiply by reciprocals, which do not wait for the unknowns before them as quotients would.

/** `solveLower` for an order of 1 to 4. */
function solveCorner(n: i32, L: usize, row: usize, x: usize): void {
  const x0 = get(x, 0) * (1 / get(L, 0));
  set(x, 0, x0);
  if (n === 1) return;
  L += row;
  const x1 = (get(x, 1) - get(L, 0) * x0) * (1 / get(L, 1));
  set(x, 1, x1);
  if (n === 2) return;
  L += row;
  const x2 = (get(x, 2) - get(L, 0) * x0 - get(L, 1) * x1) * (1 / get(L, 2));
  set(x, 2, x2);
  if (n === 3) return;
  L += row;
  set(x, 3, (get(x, 3) - get(L, 0) * x0 - get(L, 1) * x1 - get(L, 2) * x2) * (1 / get(L, 3)));
}

/** x ← L⁻¹·x */
export function solveLower(n: i32, L: usize, ldl: i32, x: usize): void {
  const row = bytes(ldl);
  let i = 0;
  for (; i + 4 <= n; i += 4, L += 4 * row) {
    if (i > 0) inline.always(addFourDots(i, -1, L, row, x, x + bytes(i)));
    inline.always(solveCorner(4, L + bytes(i), row, x + bytes(i)));
  }
  if (i === n) return;
  if (i > 0) for (let j = i; j < n; j++) set(x, j, get(x, j) - dot(i, advance(L, j - i, row), x));
  inline.always(solveCorner(n - i, L + bytes(i), row, x + bytes(i)));
}

/** `solveLowerTransposed` for an order of 1 to 4. */
function solveCornerTransposed(n: i32, L: usize, row: usize, x: usize): void {
  let x0 = get(x, 0);
  if (n > 1) {
    let x1 = get(x, 1);
    if (n > 2) {
      let x2 = get(x, 2);
      if (n > 3) {
        const x3 = get(x, 3) * (1 / get(L + 3 * row, 3));
        set(x, 3, x3);
        x2 -= get(L + 3 * row, 2) * x3;
        x1 -= get(L + 3 * row, 1) * x3;
        x0 -= get(L + 3 * row, 0) * x3;
      }
      x2 *= 1 / get(L + 2 * row, 2);
      set(x, 2, x2);
      x1 -= get(L + 2 * row, 1) * x2;
      x0 -= get(L + 2 * row, 0) * x2;
    }
    x1 *= 1 / get(L + row, 1);
    set(x, 1, x1);
    x0 -= get(L + row, 0) * x1;
  }
  set(x, 0, x0 * (1 / get(L, 0)));
}

/** x ← L⁻ᵀ·x */
export function solveLowerTransposed(n: i32, L: usize, ldl: i32, x: usize): void {
  const row = bytes(ldl);
  for (; n > 4; n -= 4) {
    const rows = advance(L, n - 4, row);
    const unknowns = x + bytes(n - 4);
    inline.always(solveCornerTransposed(4, rows + bytes(n - 4), row, unknowns));
    inline.always(addFourRows(n - 4, -1, rows, row, unknowns, x));
  }
  if (n > 0) inline.always(solveCornerTransposed(n, L, row, x));
}
