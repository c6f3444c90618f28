// Facial reduction. Where G(x)·v = 0 at every feasible x, that becomes a set of equalities; and given them, G ⪯ 0 if it is so
// without one row and column in which v is not zero. Unlike VᵀGV, that keeps the coefficients sparse.
import { sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { gridOf } from "../../cones/grid";
import { asRows } from "../../core/coefficients";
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
import { addScaled, dot, largestMagnitude, norm } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite } from "../../kernel/linalg";
import {
  adjointAt,
  type ConicPoint,
  type ConicProgram,
  constraintValue,
  curvature,
  equalitiesOf,
  origin,
} from "../../program/conic";
import type { ConicReduction } from "../reduction";
import { type Exposure, expose, type RangeVector, rangeOf } from "./exposing";
import { withoutRows } from "./regroup";
import { CONSISTENT } from "./substitution";

/** The way back tries multiples of W from this share of the largest up, each this many times the last. */
const LEAST_MULTIPLE = 1e-12;
const GROWTH = 4;
/** The relative error that moving a multiplier into the cone may cause. */
const SHIFT_ERROR = 1e-7;

/** Each entry of G·v as a combination of positions, but for those that symmetry repeats. */
function productsWith({ blocks, constant }: ConicProgram, basis: readonly RangeVector[]): SparseRows {
  const grid = gridOf(blocks);
  const { diagonals } = grid;
  const rowsBeside = (pivot: number): [first: number, count: number] => {
    const side = grid.sideAt(pivot);
    return [side > 1 ? grid.firstRow[grid.blockOf[pivot]] : pivot, side];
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

/** The multiple of I on these blocks that would disturb stationarity, or complementarity, by its own size. */
function naturalShift(program: ConicProgram, matrices: readonly Block[], { x, M }: ConicPoint): number {
  const identity = origin(program);
  for (const block of matrices) block.cone.addIdentity(block, identity.M, 1);
  const gradient = curvature(program, x);
  addScaled(gradient, 1, program.c);
  const size = largestMagnitude(gradient);
  const trace = Math.abs(dot(identity.M, constraintValue(program, x)));
  const shift = Math.min(size / norm(adjointAt(program, identity)), (size + Math.abs(dot(gradient, x))) / trace);
  return shift > 0 && shift < Infinity ? shift : largestMagnitude(M);
}

/**
 * Adds t·(W, ν), which changes neither stationarity nor the gap, until M is in the cone. No finite t need do that, so M is
 * also shifted by a multiple of I, which grows with t, and t stops where its rounding would be as large.
 */
function moveIntoCone(kernel: Kernel, program: ConicProgram, found: Exposure, point: ConicPoint): void {
  const { blocks } = program;
  const { mirror, rowOf, blockOf } = gridOf(blocks);
  const { M, lambda } = point;
  const all = new Map(found.W);
  for (const [at, value] of found.scalars) all.set(at, (all.get(at) ?? 0) + value);
  const weights = [...all].map(([at, value]) => [at, value, M[at]]);
  const touched = [...new Set(weights.map(([at]) => blocks[blockOf[rowOf[at]]]))];
  const matrices = touched.filter((block) => sideOf(block) > 1);
  const largestShift = SHIFT_ERROR * naturalShift(program, matrices, point);
  const largestT = largestShift / Number.EPSILON / largestMagnitude(Float64Array.from(found.W.values()));
  let [t, shift] = [0, 0];
  for (let share = LEAST_MULTIPLE; share < GROWTH; share *= GROWTH) {
    [t, shift] = [share * largestT, Math.min(Math.sqrt(share), 1) * largestShift];
    for (const [at, value, start] of weights) M[at] = M[mirror[at]] = start + t * value;
    const isInside =
      weights.every(([at]) => mirror[at] !== at || M[at] >= 0) &&
      matrices.every(({ order, offset }) => isPositiveDefinite(kernel, order, M.subarray(offset), shift));
    if (isInside) break;
  }
  for (const block of matrices) block.cone.addIdentity(block, M, shift);
  for (const [row, value] of found.nu) lambda[row] += t * value;
}

/** The nearest point with ⟨W, G(x)⟩ = 0. It is as near as the equalities hold, but t would magnify that into the gap. */
function onHyperplane(program: ConicProgram, { W }: Exposure, x: Float64Array): Float64Array {
  const { mirror } = gridOf(program.blocks);
  const exposing = origin(program);
  for (const [at, value] of W) exposing.M[at] = exposing.M[mirror[at]] = value;
  const normal = adjointAt(program, exposing);
  const distance = (dot(normal, x) + dot(program.constant, exposing.M)) / dot(normal, normal);
  return distance ? x.map((entry, i) => entry - distance * normal[i]) : x;
}

export function restrictToFace(
  kernel: Kernel,
  program: ConicProgram,
  largestOrder: number,
): (ConicReduction & { sources: Int32Array }) | undefined {
  const { blocks, constant, coefficients } = program;
  const found = expose(program, largestOrder);
  const basis = found && found.W.size > 0 && rangeOf(program, found.W);
  if (!basis) return undefined;

  const B = productsWith(program, basis);
  const Bt = transpose(B);
  const implied = transpose(product(asRows(coefficients, constant.length), Bt));
  const values = transposedSum(new Float64Array(rowCount(B)), Bt, constant, CONSISTENT);
  const added = indicesWhere(values.length, (r) => rowLength(implied, r) > 0 || values[r] !== 0);
  const { A, b } = equalitiesOf(program);
  // The constraints that expose the face follow from the new equalities.
  const kept = indicesWhere(b.length, (r) => !found.nu.has(r));
  const right = Float64Array.from([...gather(b, kept), ...gather(values, added).map((value) => 0 - value)]);
  const equalities = right.length > 0 ? { A: stackRows([A, kept], [implied, added]), b: right } : null;

  const { mirror, rowOf, blockOf } = gridOf(blocks);
  const equalityName = (r: number): string => {
    if (r < kept.length) return program.equalityName?.(kept[r]) ?? `row ${kept[r]} of the linear equalities`;
    const j = blockOf[rowOf[B.indices[B.starts[added[r - kept.length]]]]];
    return blocks[j].name ?? `blocks[${j}]`;
  };
  const dropped = [...basis.map(({ pivot }) => pivot), ...[...found.scalars.keys()].map((at) => rowOf[at])];
  const [reduced, sources] = withoutRows({ ...program, equalities, equalityName }, dropped);
  return {
    name: "face",
    program: reduced,
    sources,
    invert({ x, M: inner, lambda }, meaning) {
      const M = scatter(inner, sources, constant.length);
      const point = { x, M, lambda: scatter(lambda, kept, b.length) };
      if (meaning === "iterate") return point;
      const across = new Float64Array(M.length);
      addTransposedProduct(across, B, scatter(lambda.subarray(kept.length), added, values.length));
      for (let at = 0; at < M.length; at++) M[at] += (across[at] + across[mirror[at]]) / 2;
      if (meaning === "solution") point.x = onHyperplane(program, found, x);
      moveIntoCone(kernel, program, found, point);
      return point;
    },
    apply({ x, M, lambda }) {
      const start = new Float64Array(right.length);
      start.set(gather(lambda, kept));
      return { x, M: gather(M, sources), lambda: start };
    },
  };
}
