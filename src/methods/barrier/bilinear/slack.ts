import { type Block, type Coefficients, diagonalPosition } from "../../../core/blocks";
import type { Kernel } from "../../../kernel/kernel";
import { cholesky, largestOverBlocks } from "../../../kernel/linalg";

export const diagonalPositions = (blocks: readonly Block[]): number[] =>
  blocks.flatMap((block) => Array.from({ length: block.order }, (_, i) => diagonalPosition(block, i)));

/** log det S, which is finite only if S ≻ 0. */
export function logDeterminant(kernel: Kernel, blocks: readonly Block[], S: Float64Array): number {
  let sum = 0;
  for (const { kind, order, offset } of blocks) {
    if (kind !== "matrix") {
      for (let i = 0; i < order; i++) sum += Math.log(S[offset + i]);
      continue;
    }
    const L = S.slice(offset, offset + order * order);
    if (!cholesky(kernel, order, L, L)) return NaN;
    for (let i = 0; i < order; i++) sum += 2 * Math.log(L[i * (order + 1)]);
  }
  return sum;
}

/** λ₁(−S): the violation, or negative inside the set. */
export function signedViolation(kernel: Kernel, blocks: readonly Block[], S: Float64Array): number {
  const G = S.map((entry) => -entry);
  return largestOverBlocks(kernel, blocks, G);
}

/** For each variable 1/‖D⁻¹·Gᵢ·D⁻¹‖, with D² the diagonal of S. It follows a change of units in x, or in a row of G. */
export function variableUnits(
  blocks: readonly Block[],
  S: Float64Array,
  { starts, positions, values }: Coefficients,
): Float64Array {
  const weights = new Float64Array(S.length);
  for (const block of blocks) {
    for (let i = 0; i < block.order; i++) {
      const at = diagonalPosition(block, i);
      for (let j = block.kind === "matrix" ? 0 : i; j <= i; j++) {
        weights[at - i + j] = 1 / (S[at] * S[diagonalPosition(block, j)]);
      }
    }
  }
  const units = new Float64Array(starts.length - 1);
  for (let i = 0; i < units.length; i++) {
    let sum = 0;
    for (let e = starts[i]; e < starts[i + 1]; e++) sum += values[e] * values[e] * weights[positions[e]];
    units[i] = sum > 0 ? 1 / Math.sqrt(sum) : 0;
  }
  return units;
}
