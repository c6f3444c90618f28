// Sizes at a point, which follow any change of the units of a variable or of a row.
import { diagonalPosition, sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import type { Grid } from "../../cones/grid";
import type { Coefficients } from "../../core/coefficients";
import { rowCount, type SparseRows, type SparseSystem } from "../../core/sparse";
import { largestMagnitude } from "../../core/vectors";
import { inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { SCALES } from "../local/settings";

/** Where nothing better is known, a variable's unit is its magnitude. */
export const magnitudesOf = (x: Float64Array): Float64Array => x.map((entry) => Math.abs(entry) || 1);

/** For each entry of the flat array, the size of the terms Σ |xᵢ·∂G/∂xᵢ| that it is made of. */
export function termSizes(length: number, { starts, positions, values }: Coefficients, x: Float64Array): Float64Array {
  const terms = new Float64Array(length);
  for (let i = 0; i < x.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) terms[positions[k]] += Math.abs(values[k] * x[i]);
  }
  return terms;
}

/** The diagonal matrix of the sizes of the rows of S, whose slack may be zero or negative. */
export function slackSizes(
  diagonal: Int32Array,
  S: Float64Array,
  jacobian: Coefficients,
  x: Float64Array,
): Float64Array {
  const terms = termSizes(S.length, jacobian, x);
  const sizes = new Float64Array(S.length);
  for (const at of diagonal) sizes[at] = Math.abs(S[at]) + terms[at] || 1;
  return sizes;
}

/** For each variable 1/‖D⁻¹·Gᵢ·D⁻¹‖, with D² the diagonal of S: the change that moves S by its own size. 0 if none does. */
export function variableUnits(blocks: readonly Block[], S: Float64Array, jacobian: Coefficients): Float64Array {
  const { starts, positions, values } = jacobian;
  const weights = new Float64Array(S.length);
  for (const block of blocks) {
    for (let i = 0; i < block.order; i++) {
      const at = diagonalPosition(block, i);
      for (let j = i - (i % sideOf(block)); j <= i; j++) {
        weights[at - i + j] = 1 / (S[at] * S[diagonalPosition(block, j)]);
      }
    }
  }
  const units = new Float64Array(starts.length - 1);
  for (let i = 0; i < units.length; i++) {
    let sum = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * values[k] * weights[positions[k]];
    units[i] = sum > 0 ? 1 / Math.sqrt(sum) : 0;
  }
  return units;
}

/** |e| + |A|·scales */
export function rowSizes({ starts, indices, values }: SparseRows, e: Float64Array, scales: Float64Array): Float64Array {
  const sizes = new Float64Array(starts.length - 1);
  for (let r = 0; r < sizes.length; r++) {
    let sum = r < e.length ? Math.abs(e[r]) : 0;
    for (let k = starts[r]; k < starts[r + 1]; k++)
      sum += Math.abs(values[k]) * (indices[k] < scales.length ? scales[indices[k]] : 0);
    sizes[r] = sum;
  }
  return sizes;
}

/** Raises the sizes of the rows until no entry below the diagonal is above √(size of its row · size of its column). */
export function coverOffDiagonals(
  magnitudes: Float64Array,
  { rowOf, columnOf }: Grid,
  sizes: Float64Array,
  excess: Float64Array,
): void {
  for (let k = 0; k < magnitudes.length; k++) {
    const row = rowOf[k];
    const column = columnOf[k];
    if (column >= row || magnitudes[k] === 0) continue;
    if (sizes[row] === 0) sizes[row] = sizes[column] > 0 ? magnitudes[k] ** 2 / sizes[column] : magnitudes[k];
    if (sizes[column] === 0) sizes[column] = magnitudes[k] ** 2 / sizes[row];
  }
  excess.fill(1);
  for (let k = 0; k < magnitudes.length; k++) {
    const row = rowOf[k];
    const column = columnOf[k];
    if (column >= row || magnitudes[k] === 0) continue;
    const ratio = magnitudes[k] / Math.sqrt(sizes[row] * sizes[column]);
    excess[row] = Math.max(excess[row], ratio);
    excess[column] = Math.max(excess[column], ratio);
  }
  for (let row = 0; row < sizes.length; row++) sizes[row] *= excess[row];
}

export interface Scales {
  /** Positive, for each unknown. */
  variables: Float64Array;
  /** Positive, for each equality: what a move of that size does to it. */
  equalities: Float64Array;
}

/**
 * A variable in an inequality has the scale |xᵢ| + its unit. Any other has the largest size that it has had, `extents`,
 * or the change with which it would outweigh the rest of one of its equalities.
 */
export function findScales(
  x: Float64Array,
  units: Float64Array,
  extents: Float64Array,
  A: SparseRows,
  e: Float64Array,
): Scales {
  const extent = largestMagnitude(x);
  const largest = SCALES.largestUnit * Math.max(1, extent);
  const variables = new Float64Array(units.length);
  for (let i = 0; i < units.length; i++) {
    const size = i < x.length ? Math.abs(x[i]) : 0;
    extents[i] = Math.max(extents[i], size);
    variables[i] = units[i] > 0 ? size + Math.min(units[i], largest) : extents[i];
  }
  const known = rowSizes(A, e, variables);
  const { starts, indices, values } = A;
  const implied = new Float64Array(units.length).fill(Infinity);
  for (let r = 0; r < rowCount(A); r++) {
    for (let k = starts[r], end = known[r] > 0 ? starts[r + 1] : 0; k < end; k++) {
      const i = indices[k];
      if (units[i] === 0) implied[i] = Math.min(implied[i], known[r] / Math.abs(values[k]));
    }
  }
  for (let i = 0; i < units.length; i++) {
    if (units[i] === 0 && implied[i] < largest)
      variables[i] = Math.max(variables[i], Math.min(implied[i], extent || Infinity));
    if (units[i] === 0 && variables[i] > 0 && i < x.length)
      variables[i] = Math.max(variables[i], SCALES.least * extent);
    variables[i] ||= 1;
  }
  return { variables, equalities: rowSizes(A, e, variables).map((size) => size || 1) };
}

/** The largest entry of d, each in its own scale. */
export function relativeLength(d: Float64Array, scales: Float64Array, n: number): number {
  let largest = 0;
  for (let i = 0; i < n; i++) largest = Math.max(largest, Math.abs(d[i]) / scales[i]);
  return largest;
}

/** Σ |∂f/∂xᵢ|·scaleᵢ: how much f can change. Unlike |f|, it does not depend on a constant term. */
export function objectiveSize(gradient: Float64Array, scales: Float64Array): number {
  let size = 0;
  for (let i = 0; i < gradient.length; i++) size += Math.abs(gradient[i] * scales[i]);
  return size;
}

/** Σ ½·|Hᵢᵢ|·scaleᵢ²: what the curvature of f adds to that, in the first n variables if an inequality gives their unit. */
export function curvatureSize(
  { starts, indices, values }: SparseRows,
  units: Float64Array,
  scales: Float64Array,
  n: number,
): number {
  let size = 0;
  for (let i = 0; i < n; i++) {
    const last = starts[i + 1] - 1;
    if (units[i] > 0 && last >= starts[i] && indices[last] === i) size += 0.5 * Math.abs(values[last]) * scales[i] ** 2;
  }
  return size;
}

/** Ruiz's equilibration of A, so that the nearest point does not depend much on the user's units. */
export function columnUnits({ A: { starts, indices, values }, b }: SparseSystem, n: number): Float64Array {
  const units = new Float64Array(n).fill(1);
  for (let pass = 0; pass < 4; pass++) {
    const largest = new Float64Array(n);
    for (let row = 0; row < b.length; row++) {
      const columns = indices.subarray(starts[row], starts[row + 1]);
      const scaled = Float64Array.from(columns, (i, k) => Math.abs(values[starts[row] + k]) * units[i]);
      const size = largestMagnitude(scaled) || 1;
      for (const [k, i] of columns.entries()) largest[i] = Math.max(largest[i], scaled[k] / size);
    }
    for (let i = 0; i < n; i++) units[i] /= largest[i] || 1;
  }
  return units;
}

/** For each unknown, the least size that the constants of the affine constraints give it; 1 if they give none. */
export function sizesFromData(program: Program): Float64Array {
  const { lower, upper, linearEqualities, blocks } = program;
  const sizes = new Float64Array(lower.length);
  const note = (i: number, size: number): void => {
    if (Math.abs(size) > 0 && Math.abs(size) < (sizes[i] || Infinity)) sizes[i] = Math.abs(size);
  };
  const G = inequalitiesAt(program, sizes);
  const constants = new Float64Array(G.length);
  for (const block of blocks.filter(({ affine }) => affine)) {
    for (let p = 0; p < block.order; p++) constants[diagonalPosition(block, p)] = G[diagonalPosition(block, p)];
  }
  const { starts, positions, values } = program.structure?.factored?.jacobian(sizes) ?? program.jacobian(sizes);
  for (let i = 0; i < sizes.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) note(i, constants[positions[k]] / values[k]);
    note(i, lower[i]);
    note(i, upper[i]);
  }
  linearEqualities?.b.forEach((side, r) => {
    const { A } = linearEqualities;
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) note(A.indices[k], side / A.values[k]);
  });
  return sizes.map((size) => size || 1);
}
