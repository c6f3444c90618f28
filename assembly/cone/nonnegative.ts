// The cone of n scalars x ≥ 0. A point is its own factor, and its own eigenvalues.
import { Doubles, larger } from "../arrays";

export function factor(n: i32, x: Doubles): bool {
  for (let i = 0; i < n; i++) if (!(x[i] > 0)) return false;
  return true;
}

export function invert(n: i32, x: Doubles, inverse: Doubles): void {
  for (let i = 0; i < n; i++) inverse[i] = 1 / x[i];
}

export function longestStep(n: i32, x: Doubles, d: Doubles, step: f64): f64 {
  for (let i = 0; i < n; i++) if (x[i] + step * d[i] < 0) step = -x[i] / d[i];
  return step;
}

/** c ← a·b + beta·c, entry by entry, with beta 0 or 1. */
export function multiply(n: i32, a: Doubles, b: Doubles, beta: f64, c: Doubles): void {
  if (beta === 0) for (let i = 0; i < n; i++) c[i] = a[i] * b[i];
  else for (let i = 0; i < n; i++) c[i] += a[i] * b[i];
}

/** Each scalar is raised on its own, so one far bound does not move the others. */
export function dominate(n: i32, c: Doubles, unit: Doubles, spread: f64, r: Doubles): void {
  for (let i = 0; i < n; i++) r[i] = larger(spread * unit[i] * unit[i] + larger(c[i], spread * c[i]), 0);
}
