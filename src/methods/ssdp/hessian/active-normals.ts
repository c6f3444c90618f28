import { sideOf } from "../../../cones/blocks";
import { addScaled, norm } from "../../../core/vectors";
import { symmetricEigen } from "../../../kernel/linalg";
import type { AffineSpace } from "../../../reduce/local/affine-space";
import type { Iterate } from "../../../reduce/local/iterate";
import { CONVEXIFY } from "../settings";

export interface Normals {
  rows: Float64Array;
  count: number;
}

/** The active part of a matrix block: `rank` eigenvectors, whose normals start at row `first`. */
interface Face {
  first: number;
  rank: number;
  order: number;
  basis: Float64Array;
}

/**
 * The normals of the equalities and of the face of the cone that the multipliers pick out, as `count` rows of length 1
 * in the variables u·roots. That face is where the scaled M outweighs the scaled slack. For a matrix block with such
 * eigenvectors vₐ, the normals are the gradients of vₐᵀ·G·v_b.
 */
export function activeNormals(iterate: Iterate, M: Float64Array, roots: Float64Array, held?: AffineSpace): Normals {
  const { stacked, linear } = iterate;
  const { n, layout } = stacked;
  const { rowOf, columnOf, blockOf, firstRow } = layout;
  const { faces, normalOfRow, count } = findActive(iterate, M, held?.rank ?? 0);
  const rows = new Float64Array(count * n);
  if (held) rows.set(held.Q);
  const { starts, positions, values } = linear.scaled;
  for (let i = 0; i < n; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const row = rowOf[positions[k]];
      const face = faces[blockOf[row]];
      const first = firstRow[blockOf[row]];
      if (face) addToFace(face, row - first, columnOf[positions[k]] - first, values[k], rows, i, n);
      else if (normalOfRow[row] >= 0) rows[normalOfRow[row] * n + i] = values[k];
    }
  }
  for (let r = 0; r < count; r++) {
    const normal = rows.subarray(r * n, (r + 1) * n);
    const weight = Math.min(1, norm(normal) / CONVEXIFY.leastNormal);
    for (let i = 0; i < n; i++) normal[i] /= roots[i];
    const length = norm(normal) || 1;
    for (let i = 0; i < n; i++) normal[i] *= weight / length;
  }
  return { rows, count };
}

/** Numbers the normals, after the `count` of the equalities. */
function findActive(
  { stacked, linear, point, objectiveScale }: Iterate,
  M: Float64Array,
  count: number,
): { faces: (Face | undefined)[]; normalOfRow: Int32Array; count: number } {
  const { layout, kernel } = stacked;
  const slack = new Float64Array(layout.length);
  const balance = new Float64Array(layout.length);
  linear.scaleConstant(point.G, 1, slack);
  linear.scaleMultiplier(M, objectiveScale || 1, balance);
  addScaled(balance, 1, slack);
  const normalOfRow = new Int32Array(layout.rows).fill(-1);
  const faces = layout.blocks.map((block, b) => {
    const { order, offset } = block;
    if (sideOf(block) === 1) {
      for (let k = offset, row = layout.firstRow[b]; k < offset + order; k++, row++) {
        if (balance[k] > CONVEXIFY.leastMultiplier) normalOfRow[row] = count++;
      }
      return undefined;
    }
    const values = new Float64Array(order);
    const vectors = new Float64Array(order * order);
    symmetricEigen(kernel, order, balance.subarray(offset, offset + order * order), values, vectors);
    const rank = values.filter((value) => value > CONVEXIFY.leastMultiplier).length;
    const first = count;
    count += (rank * (rank + 1)) / 2;
    return { first, rank, order, basis: vectors.subarray((order - rank) * order) };
  });
  return { faces, normalOfRow, count };
}

/** Adds what the entry (p, q) of Gᵢ gives to each vₐᵀ·Gᵢ·v_b. */
function addToFace(face: Face, p: number, q: number, entry: number, rows: Float64Array, i: number, n: number): void {
  const { first, rank, order, basis } = face;
  const value = p === q ? entry / 2 : entry;
  for (let a = 0, at = first * n + i; a < rank; a++) {
    for (let b = 0; b <= a; b++, at += n) {
      rows[at] += value * (basis[a * order + p] * basis[b * order + q] + basis[a * order + q] * basis[b * order + p]);
    }
  }
}
