import type { Block } from "../../../core/blocks";
import { notANumber, readList, readMatrix, readVector, symmetrize } from "../../../core/input";
import type { Options } from "../../../core/options";
import { isPositiveDefinite } from "../../../kernel/linalg";
import type { Program } from "../program";

export interface WarmStart {
  x: Float64Array;
  /** Flat, in the program's layout. */
  multipliers?: Float64Array;
  hessian?: Float64Array;
}

export function readWarmStart(
  { problem, n, layout, sides, bounds, boundRows, kernel }: Program,
  given: Options["warmStart"],
): WarmStart {
  if (!given) return { x: problem.x0 };
  const warm: WarmStart = { x: readVector(given.x, "warmStart.x", n) };
  if (given.multipliers) {
    const M = new Float64Array(layout.length);
    readValues(given.multipliers, "warmStart.multipliers", problem.blocks, M);
    if (given.equalityMultipliers) {
      readValues(
        given.equalityMultipliers,
        "warmStart.equalityMultipliers",
        problem.equalityBlocks,
        M.subarray(sides.offset),
      );
    }
    if (given.boundMultipliers) {
      const lower = readVector(given.boundMultipliers.lower, "warmStart.boundMultipliers.lower", n);
      const upper = readVector(given.boundMultipliers.upper, "warmStart.boundMultipliers.upper", n);
      M.set(
        bounds.map(({ variable, sign }) => (sign > 0 ? upper : lower)[variable]),
        boundRows.offset,
      );
    }
    warm.multipliers = M;
  }
  if (given.hessian) {
    const H = readMatrix(given.hessian, "warmStart.hessian", n, n);
    symmetrize(H, 0, n, "warmStart.hessian");
    if (isPositiveDefinite(kernel, n, H)) warm.hessian = H;
  }
  return warm;
}

function readValues(values: unknown, place: string, blocks: readonly Block[], out: Float64Array): void {
  const list = readList(values, place, blocks.length);
  blocks.forEach(({ kind, order, offset }, b) => {
    if (kind === "matrix") readMatrix(list[b], `${place}[${b}]`, order, order, out, offset);
    else if (kind === "vector") out.set(readVector(list[b], `${place}[${b}]`, order), offset);
    else if (Number.isFinite(list[b])) out[offset] = list[b] as number;
    else throw notANumber(`${place}[${b}]`, list[b]);
  });
}
