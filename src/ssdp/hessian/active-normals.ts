import { norm } from "../../core/vectors";
import { symmetricEigen } from "../../kernel/linalg";
import type { Iterate } from "../iterate";

/**
 * The normals, of length 1 in scaled variables, of the equalities and of the face of the cone that the multipliers
 * pick out. That face is where the scaled M outweighs the scaled slack: for a matrix block with such eigenvectors uₐ,
 * the gradients of uₐᵀ·G·u_b.
 */
export function activeNormals(
  iterate: Iterate,
  M: Float64Array,
  roots: Float64Array,
): { rows: Float64Array; count: number } {
  const { program, linear, point, objectiveReach } = iterate;
  const { n, layout, kernel } = program;
  const { rowOf, columnOf, blockOf, firstRow } = layout;
  const balance = new Float64Array(layout.length);
  linear.scaleConstant(point.G, 1, balance);
  for (let k = 0; k < layout.length; k++) {
    const factor = linear.factors[rowOf[k]] * linear.factors[columnOf[k]];
    if (factor > 0) balance[k] += M[k] / (factor * (objectiveReach || 1));
  }

  let count = linear.equalities?.space.rank ?? 0;
  const normalOfRow = new Int32Array(layout.rows).fill(-1);
  const faces = layout.blocks.map(({ kind, order, offset }, b) => {
    if (kind !== "matrix") {
      for (let p = 0; p < order; p++) {
        const isEquality = firstRow[b] === program.sides.row && program.sides.count > 0;
        const isActive = isEquality
          ? Math.abs(point.G[offset + p]) * linear.factors[firstRow[b] + p] ** 2 < 1e-2
          : balance[offset + p] > 0 && M[offset + p] > 0;
        if (isActive) normalOfRow[firstRow[b] + p] = count++;
      }
      return undefined;
    }
    const values = new Float64Array(order);
    const vectors = new Float64Array(order * order);
    symmetricEigen(kernel, order, balance.subarray(offset, offset + order * order), values, vectors);
    const rank = values.filter((value) => value > 1e-9).length;
    const first = count;
    count += (rank * (rank + 1)) / 2;
    return { first, rank, order, basis: vectors.subarray((order - rank) * order) };
  });

  const rows = new Float64Array(count * n);
  if (linear.equalities) rows.set(linear.equalities.space.Q);
  const { starts, positions, values } = linear.scaled;
  for (let i = 0; i < n; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const row = rowOf[positions[k]];
      const face = faces[blockOf[row]];
      if (normalOfRow[row] >= 0) rows[normalOfRow[row] * n + i] = values[k];
      if (!face) continue;
      const { rank, order, basis } = face;
      const p = row - firstRow[blockOf[row]];
      const q = columnOf[positions[k]] - firstRow[blockOf[row]];
      const value = p === q ? values[k] / 2 : values[k];
      for (let a = 0, at = face.first * n + i; a < rank; a++) {
        for (let c = 0; c <= a; c++, at += n) {
          rows[at] +=
            value * (basis[a * order + p] * basis[c * order + q] + basis[a * order + q] * basis[c * order + p]);
        }
      }
    }
  }
  for (let r = 0; r < count; r++) {
    const normal = rows.subarray(r * n, (r + 1) * n);
    // A normal that nearly vanishes has no direction worth the name.
    const trust = Math.min(1, 1e3 * norm(normal));
    for (let i = 0; i < n; i++) normal[i] /= roots[i];
    const length = norm(normal) || 1;
    for (let i = 0; i < n; i++) normal[i] *= trust / length;
  }
  return { rows, count };
}
