// The cone x₀ ≥ ‖x₁‖ of order n, as a Jordan algebra: x∘y = (xᵀy, x₀y₁ + y₀x₁), det x = xᵀJx with J = diag(1, −1, …, −1),
// and x⁻¹ = Jx/det x. The factor of x is (√det x, x̄₁), for x̄ = x/√det x.
import { copy, Doubles, larger } from "../arrays";

/** x₁ᵀy₁ */
function tailProduct(n: i32, x: Doubles, y: Doubles): f64 {
  let sum: f64 = 0;
  for (let i = 1; i < n; i++) sum += x[i] * y[i];
  return sum;
}

/** x̄₀, from the factor. */
function head(n: i32, L: Doubles): f64 {
  return sqrt(1 + tailProduct(n, L, L));
}

export function factor(n: i32, x: Doubles): bool {
  const norm = sqrt(tailProduct(n, x, x));
  const root = sqrt((x[0] - norm) * (x[0] + norm));
  if (!(x[0] > norm && root > 0 && root < Infinity)) return false;
  x[0] = root;
  for (let i = 1; i < n; i++) x[i] /= root;
  return true;
}

export function invert(n: i32, L: Doubles, inverse: Doubles): void {
  inverse[0] = head(n, L) / L[0];
  for (let i = 1; i < n; i++) inverse[i] = -L[i] / L[0];
}

/** The hyperbolic rotation that takes x̄ to the identity takes d to ρ, whose least eigenvalue is ρ₀ − ‖ρ₁‖. */
export function longestStep(n: i32, L: Doubles, d: Doubles, step: f64): f64 {
  const x0 = head(n, L);
  const rho0 = x0 * d[0] - tailProduct(n, L, d);
  const along = (rho0 + d[0]) / (x0 + 1);
  let squares: f64 = 0;
  for (let i = 1; i < n; i++) squares += (d[i] - along * L[i]) * (d[i] - along * L[i]);
  const least = (rho0 - sqrt(squares)) / L[0];
  return step * least < -1 ? -1 / least : step;
}

/** The scaling of Nesterov and Todd: η·(2wwᵀ − J)·s = m, with det w = 1. Every entry of `eta` receives η. */
export function scale(n: i32, factorS: Doubles, factorM: Doubles, eta: Doubles, w: Doubles): void {
  const s0 = head(n, factorS);
  const m0 = head(n, factorM);
  const norm = sqrt(2 + 2 * larger(s0 * m0 + tailProduct(n, factorS, factorM), 1));
  for (let i = 1; i < n; i++) w[i] = (factorM[i] - factorS[i]) / norm;
  w[0] = head(n, w);
  const ratio = factorM[0] / factorS[0];
  for (let i = 0; i < n; i++) eta[i] = ratio;
}

/** out ← (2wwᵀ − J)·d + beta·out, with beta 0 or 1. */
export function multiply(n: i32, d: Doubles, w: Doubles, beta: f64, out: Doubles): void {
  const along = 2 * (w[0] * d[0] + tailProduct(n, w, d));
  for (let i = 0; i < n; i++) out[i] = along * w[i] + (i === 0 ? -d[0] : d[i]) + (beta === 0 ? 0 : out[i]);
}

/** x ← W·x for sign 1, and W⁻¹·x for −1, where W² = 2wwᵀ − J. */
function rotate(n: i32, w: Doubles, sign: f64, x: Doubles): void {
  const product = tailProduct(n, w, x);
  const along = sign * x[0] + product / (1 + w[0]);
  x[0] = w[0] * x[0] + sign * product;
  for (let i = 1; i < n; i++) x[i] += along * w[i];
}

/** out ← W·z/η, where (W·s)∘z = (W·ds)∘(W⁻¹·dm). It overwrites ds and dm. */
export function secondOrderTerm(
  n: i32,
  factorS: Doubles,
  eta: f64,
  w: Doubles,
  ds: Doubles,
  dm: Doubles,
  out: Doubles,
): void {
  rotate(n, w, 1, ds);
  rotate(n, w, -1, dm);
  out[0] = ds[0] * dm[0] + tailProduct(n, ds, dm);
  for (let i = 1; i < n; i++) out[i] = ds[0] * dm[i] + dm[0] * ds[i];
  // W·s̄ has the determinant 1.
  const v = ds;
  copy(n, factorS, v);
  v[0] = head(n, factorS);
  rotate(n, w, 1, v);
  const weight = 1 / (eta * factorS[0]);
  const z0 = v[0] * out[0] - tailProduct(n, v, out);
  out[0] = weight * z0;
  for (let i = 1; i < n; i++) out[i] = (weight * (out[i] - z0 * v[i])) / v[0];
  rotate(n, w, 1, out);
}

/** The two eigenvalues are x₀ ± ‖x₁‖, and x₁ becomes their direction. */
export function decompose(n: i32, x: Doubles, values: Doubles): void {
  const norm = sqrt(tailProduct(n, x, x));
  for (let i = 0; i < n; i++) values[i] = i === 0 ? x[0] + norm : x[0] - norm;
  if (norm > 0) for (let i = 1; i < n; i++) x[i] /= norm;
}

export function compose(n: i32, direction: Doubles, values: Doubles, x: Doubles): void {
  x[0] = (values[0] + values[1]) / 2;
  for (let i = 1; i < n; i++) x[i] = (direction[i] * (values[0] - values[1])) / 2;
}

export function dominate(n: i32, c: Doubles, unit: Doubles, spread: f64, r: Doubles): f64 {
  const square = unit[0] * unit[0];
  const size = larger((abs(c[0]) + sqrt(tailProduct(n, c, c))) / square, 1);
  r[0] = spread * size * square;
  return size;
}
