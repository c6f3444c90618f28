import type { SparseRows } from "./sparse";

/**
 * One sparse block-diagonal matrix Gᵢ per variable. Entries starts[i] to starts[i + 1] − 1 belong to Gᵢ. Their
 * positions index the flat array, ascend, and lie in the lower triangle: offset + row·order + column, row ≥ column.
 * `positions` and `values` may be longer than the entries in use.
 */
export interface Coefficients {
  starts: Int32Array;
  positions: Int32Array;
  values: Float64Array;
}

/** The same arrays, as a matrix with a row for each variable and a column for each of `length` positions. */
export const asRows = ({ starts, positions, values }: Coefficients, length: number): SparseRows => ({
  columns: length,
  starts,
  indices: positions,
  values,
});

export const asCoefficients = ({ starts, indices, values }: SparseRows): Coefficients => ({
  starts,
  positions: indices,
  values,
});

/** G += Σ dᵢ·Gᵢ, in both triangles. */
export function addCombination(G: Float64Array, coefficients: Coefficients, mirror: Int32Array, d: Float64Array): void {
  const { starts, positions, values } = coefficients;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const position = positions[k];
      G[position] += d[i] * values[k];
      G[mirror[position]] = G[position];
    }
  }
}

/** outᵢ += ⟨Gᵢ, M⟩ */
export function addAdjoint(out: Float64Array, coefficients: Coefficients, mirror: Int32Array, M: Float64Array): void {
  const { starts, positions, values } = coefficients;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const position = positions[k];
      out[i] += (mirror[position] === position ? 1 : 2) * values[k] * M[position];
    }
  }
}

/** Those of a function that has no entries. */
export const noCoefficients = ({ length }: Float64Array): Coefficients => ({
  starts: new Int32Array(length + 1),
  positions: new Int32Array(),
  values: new Float64Array(),
});
