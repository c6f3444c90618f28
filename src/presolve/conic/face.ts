// Facial reduction. Where G(x)·v = 0 at every feasible x, that becomes a set of equalities; and given them, G ⪯ 0 if it is so
// without one row and column in which v is not zero. Unlike VᵀGV, that keeps the coefficients sparse.
import { blockLength } from "../../core/blocks";
import { asRows, gridOf } from "../../core/coefficients";
import { addTransposedProduct, rowCount, type SparseRows } from "../../core/sparse";
import {
  gather,
  indicesWhere,
  product,
  RowBuilder,
  rowLength,
  scatter,
  stackRows,
  transpose,
  transposedSum,
} from "../../core/sparse-algebra";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite } from "../../kernel/linalg";
import { type ConicPoint, type ConicProgram, equalitiesOf } from "../../program/conic";
import { type Exposure, expose, type RangeVector, rangeOf } from "./exposing";
import type { Reduction } from "./reduction";
import { regroup } from "./regroup";

/** The way back tries this many multiples of W, each eight times the last. */
const MOST_TRIALS = 60;
/** The share of its natural size by which a multiplier may be moved into the cone. */
const LARGEST_SHIFT = 3e-8;

/** Each entry of G·v as a combination of positions, but for those that symmetry repeats. */
function productsWith({ blocks, constant }: ConicProgram, basis: readonly RangeVector[]): SparseRows {
  const { rowOf, diagonals, blockOf } = gridOf(blocks);
  const rowsBeside = (pivot: number): [first: number, count: number] => {
    const { kind, order, offset } = blocks[blockOf[pivot]];
    return kind === "matrix" ? [rowOf[offset], order] : [pivot, 1];
  };
  const out = new RowBuilder(basis.reduce((count, { pivot }) => count + rowsBeside(pivot)[1], 0));
  const earlier = new Set<number>();
  for (const { pivot, entries } of basis) {
    entries.sort(([a], [b]) => a - b);
    const [first, count] = rowsBeside(pivot);
    for (let r = first; r < first + count; r++) {
      if (earlier.has(r)) continue;
      for (const [c, value] of entries) out.add(diagonals[Math.max(r, c)] - Math.abs(r - c), value);
      out.endRow();
    }
    earlier.add(pivot);
  }
  return out.finish(constant.length);
}

/**
 * Adds t·(W, ν), which changes neither stationarity nor the gap, until M is in the cone. No finite t need do that, so M is
 * also shifted by the rounding that t causes anyway, up to `largestShift`.
 */
function moveIntoCone(kernel: Kernel, program: ConicProgram, found: Exposure, point: ConicPoint, largestShift: number) {
  const { blocks } = program;
  const { mirror, rowOf, blockOf } = gridOf(blocks);
  const { M, lambda } = point;
  const weights = [...found.W].map(([at, value]) => [at, value, M[at]]);
  const touched = [...new Set(weights.map(([at]) => blocks[blockOf[rowOf[at]]]))];
  const matrices = touched.filter(({ kind }) => kind === "matrix");
  let t = Math.max(largestMagnitude(M) / 512, Number.MIN_VALUE / Number.EPSILON);
  let shift = 0;
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    t *= 8;
    shift = Math.min(Number.EPSILON * t, largestShift);
    for (const [at, value, start] of weights) M[at] = M[mirror[at]] = start + t * value;
    const isInside =
      weights.every(([at]) => mirror[at] !== at || M[at] >= 0) &&
      matrices.every((block) => {
        const part = M.subarray(block.offset, block.offset + blockLength(block));
        return isPositiveDefinite(kernel, block.order, part, shift / 2);
      });
    if (isInside) break;
  }
  for (const { order, offset } of matrices) for (let r = 0; r < order; r++) M[offset + r * (order + 1)] += shift;
  for (const [row, value] of found.nu) lambda[row] += t * value;
}

export function restrictToFace(kernel: Kernel, program: ConicProgram, largestOrder: number): Reduction | undefined {
  const { c, blocks, constant, coefficients } = program;
  if (!blocks.some(({ kind }) => kind === "matrix")) return undefined;
  const found = expose(program, largestOrder);
  const basis = found.W.size > 0 && rangeOf(program, found.W);
  if (!basis) return undefined;

  const B = productsWith(program, basis);
  const Bt = transpose(B);
  const implied = transpose(product(asRows(coefficients, constant.length), Bt));
  const values = transposedSum(new Float64Array(rowCount(B)), Bt, constant);
  const added = indicesWhere(values.length, (r) => rowLength(implied, r) > 0 || values[r] !== 0);
  const { A, b } = equalitiesOf(program);
  // The rows that expose the face follow from the new ones.
  const kept = indicesWhere(b.length, (r) => !found.nu.has(r));
  const right = Float64Array.from([...gather(b, kept), ...gather(values, added).map((value) => 0 - value)]);
  const equalities = right.length > 0 ? { A: stackRows([A, kept], [implied, added]), b: right } : null;

  const { mirror, blockOf } = gridOf(blocks);
  const pivots = new Set(basis.map(({ pivot }) => pivot));
  const parts = blocks.map(({ kind }) => ({ kind, rows: [] as number[] }));
  for (const [row, j] of blockOf.entries()) if (!pivots.has(row)) parts[j].rows.push(row);
  const [reduced, sources] = regroup({ ...program, equalities }, parts);
  return {
    name: "face",
    program: reduced,
    restore({ x, M: inner, lambda }, meaning) {
      const M = scatter(inner, sources, constant.length);
      const point = { x, M, lambda: scatter(lambda, kept, b.length) };
      if (meaning === "iterate") return point;
      const across = new Float64Array(M.length);
      addTransposedProduct(across, B, scatter(lambda.subarray(kept.length), added, values.length));
      for (let at = 0; at < M.length; at++) M[at] += (across[at] + across[mirror[at]]) / 2;
      const natural = meaning === "solution" && largestMagnitude(c) / largestMagnitude(coefficients.values);
      moveIntoCone(kernel, program, found, point, LARGEST_SHIFT * (natural || largestMagnitude(M)));
      return point;
    },
    reduce({ x, M, lambda }) {
      const start = new Float64Array(right.length);
      start.set(gather(lambda, kept));
      return { x, M: gather(M, sources), lambda: start };
    },
  };
}
