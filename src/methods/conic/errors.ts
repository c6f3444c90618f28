// The errors of a claimed solution, from the problem's own data alone.
import type { Block } from "../../core/blocks";
import { addAdjoint, addCombination } from "../../core/coefficients";
import { addScaled, dot, largestMagnitude, norm } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite, largestEigenvalue } from "../../kernel/linalg";
import type { Qsdp, QsdpPoint } from "../../kernel/qsdp-types";

export interface Assessment {
  objective: number;
  /** ⟨C, M⟩ − bᵀλ, which is positive in a proof of infeasibility. */
  gain: number;
  /** max(0, λ₁(G)), and ‖Ax − b‖∞. */
  violation: number;
  equalityViolation: number;
  /** Stationarity, M ⪰ 0, the equalities, G ⪯ 0, the duality gap and complementarity. */
  dimacs: number[];
}

/** G(x), flat. */
export function constraintValue({ constant, coefficients }: Qsdp, mirror: Int32Array, x: Float64Array): Float64Array {
  const G = constant.slice();
  addCombination(G, coefficients, mirror, x);
  return G;
}

/** max(0, λ₁(sign·X)). A factorisation clears a block far sooner than its eigenvalues would. */
function positivePart(kernel: Kernel, blocks: readonly Block[], X: Float64Array, sign: 1 | -1): number {
  let largest = 0;
  const negated = new Float64Array(X.length);
  for (let i = 0; i < X.length; i++) negated[i] = -X[i];
  const [signed, opposite] = sign > 0 ? [X, negated] : [negated, X];
  for (const { kind, order, offset } of blocks) {
    if (kind !== "matrix") {
      for (let i = offset; i < offset + order; i++) largest = Math.max(largest, signed[i]);
    } else if (!isPositiveDefinite(kernel, order, opposite.subarray(offset), largest)) {
      largest = Math.max(largest, largestEigenvalue(kernel, order, signed.subarray(offset)));
    }
  }
  return largest;
}

/** A·x, for A row by row. */
function product(A: Float64Array, rows: number, x: Float64Array): Float64Array {
  const out = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) for (let j = 0; j < x.length; j++) out[i] += A[at++] * x[j];
  return out;
}

export function assess(kernel: Kernel, problem: Qsdp, mirror: Int32Array, { x, M, lambda }: QsdpPoint): Assessment {
  const { c, H, blocks, constant, equalities } = problem;
  const n = c.length;
  const Hx = H ? product(H, n, x) : new Float64Array(n);
  const stationarity = c.slice();
  addScaled(stationarity, 1, Hx);
  addAdjoint(stationarity, problem.coefficients, mirror, M);

  let gain = dot(constant, M);
  let equalityViolation = 0;
  if (equalities) {
    const { A, b } = equalities;
    for (let k = 0; k < b.length; k++) for (let i = 0; i < n; i++) stationarity[i] += lambda[k] * A[k * n + i];
    equalityViolation = largestMagnitude(product(A, b.length, x).map((value, k) => value - b[k]));
    gain -= dot(b, lambda);
  }

  const G = constraintValue(problem, mirror, x);
  const violation = positivePart(kernel, blocks, G, 1);
  const quadratic = dot(Hx, x) / 2;
  const primal = dot(c, x) + quadratic;
  const dual = gain - quadratic;
  const costSize = 1 + Math.max(largestMagnitude(c), largestMagnitude(Hx));
  const objectiveSize = 1 + Math.abs(primal) + Math.abs(dual);
  const dimacs = [
    norm(stationarity) / costSize,
    positivePart(kernel, blocks, M, -1) / costSize,
    equalities ? equalityViolation / (1 + largestMagnitude(equalities.b)) : 0,
    violation / (1 + largestMagnitude(constant)),
    (primal - dual) / objectiveSize,
    (0 - dot(G, M)) / objectiveSize,
  ];
  return { objective: primal + (problem.offset ?? 0), gain, violation, equalityViolation, dimacs };
}
