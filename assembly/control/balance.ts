import { Doubles } from "../arrays";
import { dot, scale } from "../linalg/vector";

/** Osborne's iteration converges linearly at worst, and a rough balance serves. */
const MOST_SWEEPS = 40;

/**
 * A ← S⁻¹·A·S, for the diagonal S of powers of two that gives each row the norm of its column. The diagonal of A counts
 * in both, which keeps a nearly triangular matrix from being scaled without limit (James, Langou and Lowery, 2014).
 */
export function balance(n: i32, A: Doubles, scales: Doubles): void {
  for (let i = 0; i < n; i++) scales[i] = 1;
  for (let sweep = 0, changed = true; changed && sweep < MOST_SWEEPS; sweep++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      const row = A.from(i * n).ptr;
      let columnSquare = 0.0;
      for (let k = 0; k < n; k++) columnSquare += A[k * n + i] * A[k * n + i];
      let ratio = dot(n, row, row) / columnSquare;
      if (!(ratio > 0 && ratio < Infinity)) continue;
      let factor = 1.0;
      for (; ratio > 5; ratio /= 16) factor *= 2;
      for (; ratio < 0.2; ratio *= 16) factor /= 2;
      if (factor === 1) continue;
      changed = true;
      scales[i] *= factor;
      scale(n, 1 / factor, row);
      for (let k = 0; k < n; k++) A[k * n + i] *= factor;
    }
  }
}
