// The semidefinite cone: a symmetric matrix, row by row and with both triangles. A diagonal congruence keeps it, so each
// row has a unit of its own.
import { KERNEL_CONES } from "../kernel/cone";
import type { Kernel } from "../kernel/kernel";
import { isPositiveDefinite, largestEigenvalue } from "../kernel/linalg";
import type { Block, Cone } from "./cone";

/** Lets a row of zeros through a Cholesky factorisation. */
const LEAST_PIVOT = 1e-300;

/** Room for one matrix, free between calls. Allocating it would cost a small block more than its test. */
let square = new Float64Array(256);

/** Cholesky's test ignores the rows' units. */
const holds: Cone["holds"] = (kernel, { order, offset }, G, allowance, first = 0) => {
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
};

/** sign·X, in the block's own entries or else in a copy that holds until the next call. */
function signed({ order, offset }: Block, flat: Float64Array, sign: number): Float64Array {
  if (sign > 0) return flat.subarray(offset);
  const length = order * order;
  const negated = length <= square.length ? square : new Float64Array(length);
  for (let k = 0; k < length; k++) negated[k] = -flat[offset + k];
  return negated;
}

/** max(floor, λ₁(sign·X)). A factorisation shows that a block is below the floor far sooner than its eigenvalues would. */
function excess(kernel: Kernel, block: Block, flat: Float64Array, sign: 1 | -1, floor: number): number {
  if (floor >= 0 && isPositiveDefinite(kernel, block.order, signed(block, flat, -sign), floor + LEAST_PIVOT))
    return floor;
  return Math.max(floor, largestEigenvalue(kernel, block.order, signed(block, flat, sign)));
}

export const SEMIDEFINITE: Cone = {
  id: KERNEL_CONES.semidefinite,
  axes: 2,
  length: (order) => order * order,
  rows: (order) => order,
  position: (order, row, column) => row * order + column,
  side: (order) => Math.max(order, 1),
  writeMirror({ order, offset }, mirror) {
    for (let i = 0; i < order; i++)
      for (let j = 0; j < order; j++) mirror[offset + i * order + j] = offset + j * order + i;
  },
  addIdentity({ order, offset }, flat, t) {
    for (let row = 0; row < order; row++) flat[offset + row * (order + 1)] += t;
  },
  holds,
  excess: (kernel, block, G, floor) => excess(kernel, block, G, 1, floor),
  dualExcess: (kernel, block, M, floor) => excess(kernel, block, M, -1, floor),
};
