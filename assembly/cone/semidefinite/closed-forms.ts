// The least eigenvalue of L⁻¹·D·L⁻ᵀ for the smallest blocks, without Lanczos' method.
import { Doubles, larger } from "../../arrays";

export function leastOfOrder2(L: Doubles, D: Doubles): f64 {
  const ratio = L[2] / L[0];
  const a = D[0] / (L[0] * L[0]);
  const b = (D[2] - ratio * D[0]) / (L[0] * L[3]);
  const c = (D[3] - ratio * (2 * D[2] - ratio * D[0])) / (L[3] * L[3]);
  const half = (a - c) / 2;
  return (a + c) / 2 - sqrt(half * half + b * b);
}

/** The least eigenvalue of [a d e; d b f; e f c], to about four digits of the spread of all three. */
function leastRootOfCubic(a: f64, b: f64, c: f64, d: f64, e: f64, f: f64): f64 {
  const mean = (a + b + c) / 3;
  const x = a - mean;
  const y = b - mean;
  const z = c - mean;
  const spread = sqrt((x * x + y * y + z * z + 2 * (d * d + e * e + f * f)) / 6);
  if (!(spread > 0)) return mean;
  // The eigenvalue is mean − (1 + u)·spread, where u²(3 + u) = 2 − det/spread³ and 0 ≤ u ≤ 1.
  const determinant = x * (y * z - f * f) - d * (d * z - e * f) + e * (d * f - e * y);
  const right = larger(2 - determinant / (spread * spread * spread), 0);
  let u = sqrt(right / (3 + sqrt(right) / 2));
  for (let round = 0; round < 2; round++) u = sqrt(right / (3 + u));
  return mean - (1 + u) * spread;
}

export function leastOfOrder3(L: Doubles, D: Doubles): f64 {
  // L⁻¹ = diag(s)·[1 0 0; p 1 0; q r 1]
  const s0 = 1 / L[0];
  const s1 = 1 / L[4];
  const s2 = 1 / L[8];
  const p = -L[3] * s0;
  const r = -L[7] * s1;
  const q = r * p - L[6] * s0;
  // The last two rows of that triangle times D.
  const d10 = p * D[0] + D[3];
  const d11 = p * D[3] + D[4];
  const d20 = q * D[0] + r * D[3] + D[6];
  const d21 = q * D[3] + r * D[4] + D[7];
  const d22 = q * D[6] + r * D[7] + D[8];
  return leastRootOfCubic(
    D[0] * s0 * s0,
    (p * d10 + d11) * s1 * s1,
    (q * d20 + r * d21 + d22) * s2 * s2,
    d10 * s0 * s1,
    d20 * s0 * s2,
    (p * d20 + d21) * s1 * s2,
  );
}
