// The nonnegative orthant: each entry is a constraint g ≤ 0 of its own, like the diagonal of a matrix. Its identity is all ones.
import { KERNEL_CONES } from "../kernel/cone";
import { type Block, type Cone, writeOwnPositions } from "./cone";

function largestEntry({ order, offset }: Block, flat: Float64Array, sign: number, floor: number): number {
  let largest = floor;
  for (let at = offset; at < offset + order; at++) largest = Math.max(largest, sign * flat[at]);
  return largest;
}

const orthant = (axes: 0 | 1): Cone => ({
  id: KERNEL_CONES.nonnegative,
  axes,
  length: (order) => order,
  rows: (order) => order,
  position: (_, row, column) => (row === column ? row : -1),
  side: () => 1,
  writeMirror: writeOwnPositions,
  addIdentity({ order, offset }, flat, t) {
    for (let at = offset; at < offset + order; at++) flat[at] += t;
  },
  holds(_, { order, offset }, G, allowance, first = 0) {
    for (let p = 0; p < order; p++) {
      if (!(G[offset + p] <= (allowance ? allowance[first + p] : 0) && G[offset + p] > -Infinity)) return false;
    }
    return true;
  },
  excess: (_, block, G, floor) => largestEntry(block, G, 1, floor),
  dualExcess: (_, block, M, floor) => largestEntry(block, M, -1, floor),
});

export const NONNEGATIVE = orthant(1);
/** The same of order 1, for a constraint that users write as a number. */
export const NONNEGATIVE_SCALAR = orthant(0);
