// The second-order cone: g₀ + ‖(g₁, …)‖ ≤ 0, and m₀ ≥ ‖(m₁, …)‖. Its identity is (1, 0, …). Only a common factor keeps it, so
// it is one row, with g₀ as its diagonal, like the first row of the arrow matrix [g₀, gᵀ; g, g₀·I].
import { norm } from "../core/vectors";
import { KERNEL_CONES } from "../kernel/cone";
import { type Block, type Cone, type MatrixForm, writeOwnPositions } from "./cone";

const largestEigenvalue = ({ order, offset }: Block, flat: Float64Array, sign: number): number =>
  order > 0 ? sign * flat[offset] + norm(flat.subarray(offset + 1, offset + order)) : -Infinity;

const ARROW: MatrixForm = {
  matrixOf(entries, zero) {
    const order = entries.length;
    const arrow = new Int32Array(order * order).fill(zero);
    for (let i = 0; i < order; i++) {
      arrow[i] = arrow[i * order] = entries[i];
      arrow[i * order + i] = entries[0];
    }
    return arrow;
  },
  // M ⪰ 0 needs the trace m₀ and 2·Mᵢ₀ = mᵢ: ½·mmᵀ/m₀, and the rest of the trace on the diagonal.
  apply(m) {
    const scale = m[0] > 0 ? 0.5 / m[0] : 0;
    const rest = Math.max(0, m[0] - scale * m.reduce((sum, entry) => sum + entry * entry, 0)) / m.length;
    return m.map((left, i) => m.map((right, j) => scale * left * right + (i === j ? rest : 0)));
  },
  invert: (M) => M.map((row, i) => (i > 0 ? 2 * row[0] : M.reduce((trace, other, k) => trace + other[k], 0))),
};

export const SECOND_ORDER: Cone = {
  id: KERNEL_CONES.secondOrder,
  axes: 1,
  length: (order) => order,
  rows: (order) => Math.min(order, 1),
  position: (_, row, column) => (row === 0 ? column : -1),
  side: () => 0,
  writeMirror: writeOwnPositions,
  addIdentity({ order, offset }, flat, t) {
    if (order > 0) flat[offset] += t;
  },
  holds: (_, block, G, allowance, first = 0) =>
    G[block.offset] !== -Infinity && largestEigenvalue(block, G, 1) <= (allowance?.[first] ?? 0),
  excess: (_, block, G, floor) => Math.max(floor, largestEigenvalue(block, G, 1)),
  dualExcess: (_, block, M, floor) => Math.max(floor, largestEigenvalue(block, M, -1)),
  asMatrix: ARROW,
};
