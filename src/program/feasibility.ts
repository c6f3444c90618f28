import { type Block, blockLength, flatLength } from "../core/blocks";
import { NlsdpError } from "../core/errors";
import type { Kernel } from "../kernel/kernel";
import { isPositiveDefinite } from "../kernel/linalg";
import type { Program } from "./program";

let square = new Float64Array(0);

/** Whether G ⪯ diag(allowance) in one block, whose rows start at `first`. Cholesky's test ignores the rows' units. */
export function blockHolds(
  kernel: Kernel,
  block: Block,
  G: Float64Array,
  allowance?: Float64Array,
  first = 0,
): boolean {
  const { kind, order, offset } = block;
  if (kind !== "matrix") {
    for (let p = 0; p < order; p++) {
      if (!(G[offset + p] <= (allowance ? allowance[first + p] : 0) && G[offset + p] > -Infinity)) return false;
    }
    return true;
  }
  if (square.length < order * order) square = new Float64Array(order * order);
  for (let p = 0; p < order; p++) {
    let size = 0;
    for (let k = p * order; k < (p + 1) * order; k++) {
      square[k] = -G[offset + k];
      size += Math.abs(square[k]);
    }
    if (!(size < Infinity)) return false;
    // A row of zeros does no harm, but has no pivot.
    square[p * (order + 1)] += allowance?.[first + p] || Number(size === 0);
  }
  return isPositiveDefinite(kernel, order, square);
}

export const allHold = (kernel: Kernel, { blocks }: Program, G: Float64Array): boolean =>
  blocks.every((block) => blockHolds(kernel, block, G));

export function inequalitiesAt(program: Program, x: Float64Array): Float64Array {
  const G = new Float64Array(flatLength(program.blocks));
  program.constraints(x, G);
  return G;
}

export function equalitiesAt(program: Program, x: Float64Array): Float64Array {
  const h = new Float64Array(flatLength(program.equalityBlocks));
  if (h.length > 0) program.equalities(x, h);
  return h;
}

/** The entries of one block. */
export const partOf = (flat: Float64Array, block: Block): Float64Array =>
  flat.subarray(block.offset, block.offset + blockLength(block));

/** Moves x onto the bounds that it violates. */
export function clip({ lower, upper }: Pick<Program, "lower" | "upper">, x: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] = Math.min(Math.max(x[i], lower[i]), upper[i]);
  return x;
}

export const notFinite = (subject: string, value: number, where: string): NlsdpError =>
  new NlsdpError("not-finite", `${subject} is ${value} at ${where}, but must be finite there. Choose another start.`);

/** Throws if a value of these blocks is not finite at the start. */
export function checkFinite(blocks: Program["blocks"], values: Float64Array): void {
  const at = values.findIndex((value) => !Number.isFinite(value));
  const block = blocks.findLast(({ offset }) => offset <= at);
  if (block) throw notFinite(`A value of ${block.name}`, values[at], "the start");
}
