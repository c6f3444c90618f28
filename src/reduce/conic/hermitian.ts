// A Hermitian matrix R + iS enters a program as [R −S; S R]. If all the data of a block have that form, so may its
// multiplier, which then has half as many unknowns.
import { sideOf } from "../../cones/blocks";
import { gridOf } from "../../cones/grid";
import type { ConicProgram } from "../../program/conic";

/** By position in the lower triangles: the entry that it repeats, and the sign, which is 0 for an entry that is zero. */
export interface Twins {
  of: Int32Array;
  signs: Int8Array;
  /** How many entries repeat an earlier one, or are zero. */
  count: number;
}

export function findTwins({ c, blocks, constant, coefficients: { starts, positions, values } }: ConicProgram): Twins {
  const { mirror, rowOf, blockOf } = gridOf(blocks);
  const of = new Int32Array(constant.length);
  const signs = new Int8Array(constant.length);
  const pair = (a: number, b: number, sign: number): void => {
    of[a] = b;
    of[b] = a;
    signs[a] = signs[b] = sign;
  };
  const isReal = Uint8Array.from(blocks, (block) => {
    const { order, offset } = block;
    if (sideOf(block) < 2 || order % 2 === 1) return 1;
    const half = order / 2;
    const at = (row: number, column: number): number => offset + row * order + column;
    for (let r = 0; r < half; r++) {
      for (let s = 0; s <= r; s++) {
        pair(at(r, s), at(half + r, half + s), 1);
        pair(at(half + r, s), at(half + s, r), r === s ? 0 : -1);
      }
    }
    return 0;
  });
  const check = (matrix: Float64Array, at: number): void => {
    if (matrix[at] !== signs[at] * matrix[of[at]]) isReal[blockOf[rowOf[at]]] = 1;
  };
  for (let at = 0; at < constant.length; at++) if (mirror[at] <= at) check(constant, at);
  const G = new Float64Array(constant.length);
  for (let i = 0; i < c.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) G[positions[k]] = values[k];
    for (let k = starts[i]; k < starts[i + 1]; k++) check(G, positions[k]);
    for (let k = starts[i]; k < starts[i + 1]; k++) G[positions[k]] = 0;
  }
  for (let at = 0; at < constant.length; at++) if (isReal[blockOf[rowOf[at]]]) pair(at, at, 1);
  const count = blocks.reduce((sum, { order }, j) => sum + (isReal[j] ? 0 : (order * (order + 2)) / 4), 0);
  return { of, signs, count };
}
