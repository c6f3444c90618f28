// Restoration for path following: minimise Σ (vⱼ/sizeⱼ)² subject to h(x) = v and the rest, in the variables (x, v). Unlike
// h(x) = 0, these equalities have full rank, and their linearisation never conflicts with the inequalities.
import type { SparseRows } from "../../core/sparse";
import { largestMagnitude } from "../../core/vectors";
import { followPath } from "../../methods/barrier/index";
import { rowSizes } from "../../methods/barrier/scales";
import type { ExactProgram } from "../../methods/barrier/slack-form";
import type { Context, Outcome } from "../../methods/method";
import { equalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { inPhaseOne } from "./inequalities";

/** From this share of the largest violation, Newton's steps on the equalities themselves converge. */
const RESTORED = 1e-4;

const joined = (a: Float64Array, b: Float64Array): Float64Array => Float64Array.from([...a, ...b]);

/** A with further columns, which hold this diagonal from row `first` on. */
function withDiagonal(A: SparseRows, first: number, diagonal: Float64Array): SparseRows {
  const own = A.starts.length - 1;
  const starts = new Int32Array(first + diagonal.length + 1);
  const [indices, values]: number[][] = [[], []];
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = A.starts[r]; r < own && k < A.starts[r + 1]; k++) {
      indices.push(A.indices[k]);
      values.push(A.values[k]);
    }
    if (r >= first) {
      indices.push(A.columns + r - first);
      values.push(diagonal[r - first]);
    }
    starts[r + 1] = indices.length;
  }
  const columns = A.columns + diagonal.length;
  return { columns, starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

function elasticProgram(program: ExactProgram, weights: Float64Array): Program {
  const { structure, linearEqualities: linear } = program;
  const n = program.lower.length;
  const own = (x: Float64Array): Float64Array => x.subarray(0, n);
  const slopes = (x: Float64Array): Float64Array => weights.map((weight, j) => weight * x[n + j]);
  const filled = (value: number): Float64Array => weights.map(() => value);
  const curved = (H: SparseRows, weight: number): SparseRows =>
    withDiagonal(
      H,
      n,
      weights.map((entry) => weight * entry),
    );
  return {
    lower: joined(program.lower, filled(-Infinity)),
    upper: joined(program.upper, filled(Infinity)),
    linearEqualities: linear && { A: { ...linear.A, columns: n + weights.length }, b: linear.b },
    blocks: program.blocks,
    equalityBlocks: program.equalityBlocks,
    objective: (x) => slopes(x).reduce((sum, slope, j) => sum + (slope * x[n + j]) / 2, 0),
    gradient: (x, out) => out.fill(0).set(slopes(x), n),
    constraints: (x, out) => program.constraints(own(x), out),
    jacobian(x) {
      const { starts, positions, values } = program.jacobian(own(x));
      return { starts: new Int32Array(x.length + 1).map((_, i) => starts[Math.min(i, n)]), positions, values };
    },
    equalities(x, out) {
      program.equalities(own(x), out);
      for (let j = 0; j < out.length; j++) out[j] -= x[n + j];
    },
    equalityJacobian: (x) => withDiagonal(program.equalityJacobian(own(x)), 0, filled(-1)),
    structure: {
      couplings: () => structure.couplings(),
      lagrangianGradient: (x, weight, M, lambda) =>
        joined(
          structure.lagrangianGradient(own(x), 0, M, lambda),
          slopes(x).map((slope, j) => weight * slope - lambda[j]),
        ),
      sparseHessian: (x, weight, M, lambda) => curved(structure.sparseHessian(own(x), 0, M, lambda), weight),
      splitHessian(x, weight, M, lambda) {
        const { sparse, kronecker } = structure.splitHessian(own(x), 0, M, lambda);
        return { sparse: curved(sparse, weight), kronecker };
      },
    },
  };
}

/** From strictly inside the inequalities, to a point there that nearly meets h. It never calls f. */
export function approachEqualities(context: Context, program: ExactProgram, x: Float64Array): Outcome {
  const n = x.length;
  const h = equalitiesAt(program, x);
  const lengths = x.map((entry) => Math.max(Math.abs(entry), 1));
  const sizes = rowSizes(program.equalityJacobian(x), h, lengths).map((size) => size || 1);
  const violation = (at: Float64Array): number =>
    largestMagnitude(equalitiesAt(program, at.subarray(0, n)).map((miss, j) => miss / sizes[j]));
  // The steps that meet the linear equalities may be the first to break h.
  let largest = violation(x);
  const isDone = (at: Float64Array): boolean => {
    const present = violation(at);
    largest = Math.max(largest, present);
    return present <= RESTORED * largest;
  };
  const elastic = elasticProgram(
    program,
    sizes.map((size) => 1 / (size * size)),
  );
  const end = followPath(inPhaseOne(context, program, isDone), elastic, { x: joined(x, h) });
  return { x: end.x.slice(0, n), reason: end.reason };
}
