// A second look at the kernel's certificates. The kernel judges them in units that it estimates, where a far bound or a
// slight curvature can pass for nothing. Here each sum is judged against its own terms, which no unit affects.
// A sum that fails can only belong to a true certificate if all its terms are noise, left by the iterate's finite
// size. So its terms are dropped, until no sum fails, and what remains must still make the case.
import { diagonalPosition } from "../../core/blocks";
import { addAdjoint, addCombination } from "../../core/coefficients";
import { dot } from "../../core/vectors";
import type { Qsdp, QsdpPoint } from "../../kernel/qsdp-types";

/** A sum below this share of its terms has cancelled. It is generous, since the kernel's own test has passed too. */
const CANCELLED = 1e-4;
/** The share of a certificate's gain that must outlast the dropping of noise. */
const LEAST_GAIN_LEFT = 0.5;

const magnitudes = (v: Float64Array): Float64Array => v.map(Math.abs);

/** Visits each entry of the lower triangles, with the diagonal entries of its row and its column. */
function forEachEntry({ blocks }: Qsdp, visit: (at: number, ofRow: number, ofColumn: number) => void): void {
  for (const block of blocks) {
    for (let row = 0; row < block.order; row++) {
      const diagonal = diagonalPosition(block, row);
      for (let column = block.kind === "matrix" ? 0 : row; column <= row; column++) {
        visit(diagonal - row + column, diagonal, diagonalPosition(block, column));
      }
    }
  }
}

/** Drops the variables of each row of A whose product with d is not zero. Returns whether there was one. */
function dropOutsideNullSpace(A: Float64Array | null | undefined, d: Float64Array): boolean {
  let hasDropped = false;
  for (let start = 0; A && start < A.length; start += d.length) {
    const row = A.subarray(start, start + d.length);
    if (!(Math.abs(dot(row, d)) > CANCELLED * dot(magnitudes(row), magnitudes(d)))) continue;
    for (let i = 0; i < d.length; i++) if (row[i] !== 0) d[i] = 0;
    hasDropped = true;
  }
  return hasDropped;
}

/** The same for each entry that keeps Σ dᵢGᵢ from being ⪯ 0: a positive diagonal, or one too large for its diagonals. */
function dropOutsideCone(problem: Qsdp, mirror: Int32Array, d: Float64Array): boolean {
  const { starts, positions, values } = problem.coefficients;
  const sum = new Float64Array(mirror.length);
  const size = new Float64Array(mirror.length);
  addCombination(sum, problem.coefficients, mirror, d);
  addCombination(size, { starts, positions, values: magnitudes(values) }, mirror, magnitudes(d));
  const fails = new Uint8Array(mirror.length);
  const room = (at: number): number => Math.sqrt(Math.max(CANCELLED * size[at] - sum[at], 0));
  forEachEntry(problem, (at, ofRow, ofColumn) => {
    const [a, b] = [room(ofRow), room(ofColumn)];
    // Beside one diagonal that falls and one that stays, x can follow a parabola, which the ray only approaches.
    if ((a === 0) !== (b === 0)) return;
    const excess = at === ofRow ? sum[at] : Math.abs(sum[at]) - a * b;
    fails[at] = Number(excess > CANCELLED * size[at]);
  });
  for (let i = 0; i < d.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (fails[positions[k]] && values[k] !== 0) d[i] = 0;
  }
  return fails.includes(1);
}

/** The ray without its noise and with cᵀray = −1, or nothing if a constraint or H ends the descent along it. */
export function confirmedRay(problem: Qsdp, mirror: Int32Array, direction: Float64Array): Float64Array | undefined {
  const { c, H, equalities } = problem;
  const claimed = -dot(c, direction);
  const d = direction.map((entry) => entry / claimed);
  while (dropOutsideCone(problem, mirror, d) || dropOutsideNullSpace(equalities?.A, d) || dropOutsideNullSpace(H, d));
  const fall = -dot(c, d);
  return fall >= LEAST_GAIN_LEFT ? d.map((entry) => entry / fall) : undefined;
}

/** Drops the rows of M and the entries of λ that pull on a variable without cancelling. Returns whether any did. */
function dropUnbalanced(problem: Qsdp, mirror: Int32Array, M: Float64Array, lambda: Float64Array): boolean {
  const { c, coefficients, equalities } = problem;
  const { starts, positions, values } = coefficients;
  const n = c.length;
  const bound = new Float64Array(M.length);
  forEachEntry(problem, (at, ofRow, ofColumn) => {
    bound[at] = Math.sqrt(M[ofRow]) * Math.sqrt(M[ofColumn]);
  });
  const pull = new Float64Array(n);
  const size = new Float64Array(n);
  addAdjoint(pull, coefficients, mirror, M);
  addAdjoint(size, { starts, positions, values: magnitudes(values) }, mirror, bound);
  const A = equalities?.A ?? [];
  for (let at = 0; at < A.length; at++) {
    const term = lambda[Math.floor(at / n)] * A[at];
    pull[at % n] += term;
    size[at % n] += Math.abs(term);
  }
  const fails = new Uint8Array(M.length);
  let hasDropped = false;
  for (let i = 0; i < n; i++) {
    if (!(Math.abs(pull[i]) > CANCELLED * size[i])) continue;
    hasDropped = true;
    for (let k = starts[i]; k < starts[i + 1]; k++) if (values[k] !== 0) fails[positions[k]] = 1;
    for (let k = 0; k < lambda.length; k++) if (A[k * n + i] !== 0) lambda[k] = 0;
  }
  forEachEntry(problem, (at, ofRow, ofColumn) => {
    if (fails[at]) M[ofRow] = M[ofColumn] = 0;
  });
  forEachEntry(problem, (at, ofRow, ofColumn) => {
    if (M[ofRow] === 0 || M[ofColumn] === 0) M[at] = M[mirror[at]] = 0;
  });
  return hasDropped;
}

/** Whether the multipliers rule out every x, and not only those within some distance. */
export function provesInfeasible(problem: Qsdp, mirror: Int32Array, point: QsdpPoint): boolean {
  const M = point.M.slice();
  const lambda = point.lambda.slice();
  const gain = (): number => dot(problem.constant, M) - (problem.equalities ? dot(problem.equalities.b, lambda) : 0);
  const claimed = gain();
  while (dropUnbalanced(problem, mirror, M, lambda));
  return gain() >= LEAST_GAIN_LEFT * claimed;
}
