// Minimise f + Σ wⱼ·vⱼ²/2 subject to h(x) = v and the rest, in the variables (x, v). Unlike h(x) = 0, these equalities have
// full rank, and their linearisation never conflicts with the inequalities.
import type { SparseRows } from "../../core/sparse";
import { dot } from "../../core/vectors";
import { truncated } from "../../program/estimate";
import { equalitiesAt } from "../../program/feasibility";
import type { ExactProgram } from "../../program/program";
import type { NonlinearReduction } from "../reduction";

const joined = (a: Float64Array, b: Float64Array): Float64Array => {
  const both = new Float64Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
};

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

export function makeElastic(program: ExactProgram, weights: Float64Array): NonlinearReduction {
  return {
    name: "elastic",
    program: elasticProgram(program, weights),
    apply: ({ x }) => ({ x: joined(x, equalitiesAt(program, x)) }),
    invert: (end) => truncated(end, program.lower.length),
  };
}

function elasticProgram(program: ExactProgram, weights: Float64Array): ExactProgram {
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
    isElastic: true,
    lower: joined(program.lower, filled(-Infinity)),
    upper: joined(program.upper, filled(Infinity)),
    linearEqualities: linear && { A: { ...linear.A, columns: n + weights.length }, b: linear.b },
    blocks: program.blocks,
    equalityBlocks: program.equalityBlocks,
    objective: (x) => program.objective(own(x)) + dot(slopes(x), x.subarray(n)) / 2,
    gradient(x, out) {
      program.gradient(own(x), own(out));
      out.set(slopes(x), n);
    },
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
          structure.lagrangianGradient(own(x), weight, M, lambda),
          slopes(x).map((slope, j) => weight * slope - lambda[j]),
        ),
      splitHessian(x, weight, M, lambda) {
        const { sparse, kronecker } = structure.splitHessian(own(x), weight, M, lambda);
        return { sparse: curved(sparse, weight), kronecker };
      },
    },
  };
}
