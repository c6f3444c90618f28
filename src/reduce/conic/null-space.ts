// A block whose matrices all share a null vector v, as the Laplacians of a graph do, is never definite. It is semidefinite
// if it is so without one row and column in which v is not zero, and the multiplier needs nothing there.
import { blockLength, sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { gridOf } from "../../cones/grid";
import { seededRandom } from "../../core/random";
import { gather, scatter } from "../../core/sparse-algebra";
import { addScaled, largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { multiply, symmetricEigen } from "../../kernel/linalg";
import { type ConicProgram, constraintValue } from "../../program/conic";
import type { ConicReduction } from "../reduction";
import { withoutRows } from "./regroup";

/** An eigenvalue below this is zero, once the largest entry of each row is about 1. */
const ZERO = 1e-11;

/** The rows to drop, from the block's values at two random points. */
function dependentRows(kernel: Kernel, { order }: Block, first: Float64Array, second: Float64Array): number[] {
  const scales = Array.from({ length: order }, (_, r) => Math.sqrt(largestMagnitude(first, r * order, order)) || 1);
  const [A, B] = [first, second].map((G) =>
    G.map((entry, at) => entry / scales[at % order] / scales[Math.floor(at / order)]),
  );
  const [values, vectors, image] = [order, order * order, order].map((length) => new Float64Array(length));
  if (!symmetricEigen(kernel, order, A, values, vectors)) return [];
  const basis = Array.from(values, (_, k) => vectors.subarray(k * order, (k + 1) * order)).filter((v, k) => {
    if (Math.abs(values[k]) > ZERO) return false;
    multiply(kernel, order, 1, order, B, v, image);
    return largestMagnitude(image) <= ZERO;
  });
  // Gaussian elimination finds rows in which the basis is not singular.
  return basis.map((v, k) => {
    const pivot = v.reduce((best, entry, r) => (Math.abs(entry) > Math.abs(v[best]) ? r : best), 0);
    for (const later of basis.slice(k + 1)) addScaled(later, -later[pivot] / v[pivot], v);
    return pivot;
  });
}

export function dropNullSpace(kernel: Kernel, program: ConicProgram): ConicReduction | undefined {
  const { c, blocks, constant, coefficients } = program;
  const { starts, values } = coefficients;
  const random = seededRandom(1);
  const size = largestMagnitude(constant) || 1;
  const [first, second] = [0, 1].map(() =>
    constraintValue(
      program,
      c.map((_, i) => (size * random.normal()) / (largestMagnitude(values, starts[i], starts[i + 1] - starts[i]) || 1)),
    ),
  );
  const { rowOf } = gridOf(blocks);
  const dropped = blocks.flatMap((block) => {
    if (sideOf(block) < 2) return [];
    const [A, B] = [first, second].map((G) => G.subarray(block.offset, block.offset + blockLength(block)));
    return dependentRows(kernel, block, A, B).map((row) => rowOf[block.offset] + row);
  });
  if (dropped.length === 0) return undefined;
  const [reduced, sources] = withoutRows(program, dropped);
  return {
    name: "face",
    program: reduced,
    invert: (point) => ({ ...point, M: scatter(point.M, sources, constant.length) }),
    apply: (point) => ({ ...point, M: gather(point.M, sources) }),
  };
}
