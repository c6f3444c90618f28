import type { Block, Coefficients } from "./blocks";

/** For each position of the flat array, the position across the diagonal; itself on a diagonal. */
export function mirrorPositions(blocks: readonly Block[], length: number): Int32Array {
  const mirror = new Int32Array(length);
  for (const { kind, order, offset } of blocks) {
    for (let i = 0; i < order; i++) {
      if (kind !== "matrix") mirror[offset + i] = offset + i;
      else for (let j = 0; j < order; j++) mirror[offset + i * order + j] = offset + j * order + i;
    }
  }
  return mirror;
}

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
