import { addProduct, sumLanes } from "./simd";

// Each scalar loop finishes what the SIMD loop leaves, and is the whole routine in the scalar build.

export function dot(n: i32, x: usize, y: usize): f64 {
  let sum = 0.0;
  if (ASC_FEATURE_SIMD) {
    if (n >= 4) {
      let low = f64x2.splat(0);
      let high = low;
      for (; n >= 4; n -= 4, x += 32, y += 32) {
        low = addProduct(low, v128.load(x), v128.load(y));
        high = addProduct(high, v128.load(x, 16), v128.load(y, 16));
      }
      sum = sumLanes(f64x2.add(low, high));
    }
  }
  for (; n > 0; n--, x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += alpha·x */
export function axpy(n: i32, alpha: f64, x: usize, y: usize): void {
  if (ASC_FEATURE_SIMD) {
    const factor = f64x2.splat(alpha);
    for (; n >= 4; n -= 4, x += 32, y += 32) {
      v128.store(y, addProduct(v128.load(y), factor, v128.load(x)));
      v128.store(y, addProduct(v128.load(y, 16), factor, v128.load(x, 16)), 16);
    }
  }
  for (; n > 0; n--, x += 8, y += 8) store<f64>(y, load<f64>(y) + alpha * load<f64>(x));
}

/** y = alpha·x */
export function copyScaled(n: i32, alpha: f64, x: usize, y: usize): void {
  if (ASC_FEATURE_SIMD) {
    const factor = f64x2.splat(alpha);
    for (; n >= 2; n -= 2, x += 16, y += 16) v128.store(y, f64x2.mul(factor, v128.load(x)));
  }
  for (; n > 0; n--, x += 8, y += 8) store<f64>(y, alpha * load<f64>(x));
}

/** x = alpha·x. A zero alpha clears x, whatever it holds. */
export function scale(n: i32, alpha: f64, x: usize): void {
  if (alpha === 0) clear(n, x);
  else if (alpha !== 1) copyScaled(n, alpha, x, x);
}

export function clear(n: i32, x: usize): void {
  if (ASC_FEATURE_SIMD) for (; n >= 2; n -= 2, x += 16) v128.store(x, f64x2.splat(0));
  for (; n > 0; n--, x += 8) store<f64>(x, 0);
}

/** The largest magnitude, or NaN if x holds one. */
export function maxAbs(n: i32, x: usize): f64 {
  let largest = 0.0;
  // A sum of magnitudes is NaN only if one of them is.
  let sum = 0.0;
  if (ASC_FEATURE_SIMD) {
    let largests = f64x2.splat(0);
    let sums = largests;
    for (; n >= 2; n -= 2, x += 16) {
      const sizes = f64x2.abs(v128.load(x));
      largests = f64x2.pmax(largests, sizes);
      sums = f64x2.add(sums, sizes);
    }
    largest = max(f64x2.extract_lane(largests, 0), f64x2.extract_lane(largests, 1));
    sum = sumLanes(sums);
  }
  for (; n > 0; n--, x += 8) largest = max(largest, abs(load<f64>(x)));
  return F64.isNaN(sum) ? sum : largest;
}

export function swap(n: i32, x: usize, y: usize): void {
  if (ASC_FEATURE_SIMD) {
    for (; n >= 2; n -= 2, x += 16, y += 16) {
      const kept = v128.load(x);
      v128.store(x, v128.load(y));
      v128.store(y, kept);
    }
  }
  for (; n > 0; n--, x += 8, y += 8) {
    const kept = load<f64>(x);
    store<f64>(x, load<f64>(y));
    store<f64>(y, kept);
  }
}

/** (x, y) ← (c·x − s·y, s·x + c·y) */
export function rotate(n: i32, c: f64, s: f64, x: usize, y: usize): void {
  if (ASC_FEATURE_SIMD) {
    const cosine = f64x2.splat(c);
    const sine = f64x2.splat(s);
    for (; n >= 2; n -= 2, x += 16, y += 16) {
      const a = v128.load(x);
      const b = v128.load(y);
      v128.store(x, f64x2.sub(f64x2.mul(cosine, a), f64x2.mul(sine, b)));
      v128.store(y, addProduct(f64x2.mul(sine, a), cosine, b));
    }
  }
  for (; n > 0; n--, x += 8, y += 8) {
    const a = load<f64>(x);
    const b = load<f64>(y);
    store<f64>(x, c * a - s * b);
    store<f64>(y, s * a + c * b);
  }
}
