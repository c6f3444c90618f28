// The program of phase one. Its further variable s comes after x, and before the intermediates of factored derivatives.
import { diagonalPosition, flatLength } from "../../cones/blocks";
import type { Coefficients } from "../../core/coefficients";
import type { SparseRows } from "../../core/sparse";
import { truncated, zeroMultipliers } from "../../program/estimate";
import type { NormConstraint } from "../../program/norms";
import type { Program } from "../../program/program";
import type { Factored, Structure } from "../../program/structure";
import type { NonlinearReduction } from "../reduction";

export function extended(vector: Float64Array, last: number): Float64Array {
  const longer = new Float64Array(vector.length + 1).fill(last);
  longer.set(vector);
  return longer;
}

function spliced<T extends Int32Array | Float64Array>(out: T, list: T, end: number, at: number, added: T): T {
  out.set(list.subarray(0, at));
  out.set(added, at);
  out.set(list.subarray(at, end), at + added.length);
  return out;
}

/** The starts of compressed rows, with a row of `count` entries put in before row n. */
function withRow(starts: Int32Array, n: number, count: number): Int32Array {
  return new Int32Array(starts.length + 1).map((_, r) => (r <= n ? starts[r] : starts[r - 1] + count));
}

function withZeroColumn(A: SparseRows, n: number): SparseRows {
  const indices = A.columns > n ? A.indices.map((j) => (j < n ? j : j + 1)) : A.indices;
  return { columns: A.columns + 1, starts: A.starts, indices, values: A.values };
}

const withZeroCross = (H: SparseRows, n: number): SparseRows => ({
  ...withZeroColumn(H, n),
  starts: withRow(H.starts, n, 0),
});

/** The same norm, in a program with more variables after its own n. */
const widened = (norm: NormConstraint, n: number): NormConstraint => ({
  ...norm,
  system: (x) => norm.system(x.subarray(0, n)),
  pullBack: (x, rank, left, right, out) =>
    norm.pullBack(x.subarray(0, n), rank, left, right, out.fill(0).subarray(0, n)),
});

/** The lists go by row of G. */
export interface Relaxation {
  /** A weight of zero keeps its row as it is, like the bounds and the equalities. */
  weights: Float64Array;
  margins?: Float64Array;
  /** The first s, and the least. */
  start: number;
  floor: number;
  keepsEqualities?: boolean;
}

/** Minimise s subject to G(x) + diag(margins) ⪯ s·diag(weights). f is never called: `hessian` must take a weight of 0. */
export function relax(program: Program, relaxation: Relaxation): NonlinearReduction {
  const n = program.lower.length;
  return {
    name: "relaxation",
    program: relaxedProgram(program, relaxation),
    apply: ({ x, units }) => ({ x: extended(x, relaxation.start), units: units && extended(units, 1) }),
    invert(end) {
      const own = truncated(end, n);
      if (own.multipliers && !relaxation.keepsEqualities)
        own.multipliers.equalities = zeroMultipliers(program).equalities;
      return own;
    },
  };
}

function relaxedProgram(program: Program, { weights, margins, floor, keepsEqualities }: Relaxation): Program {
  const { blocks, linearEqualities: linear, structure } = program;
  const n = program.lower.length;
  const own = (x: Float64Array): Float64Array => x.subarray(0, n);
  const zeros = new Float64Array(keepsEqualities ? 0 : flatLength(program.equalityBlocks));
  /** The arguments for the program's own Lagrangian, without f. */
  const inner = (x: Float64Array, M: Float64Array, lambda: Float64Array) =>
    [own(x), 0, M, keepsEqualities ? lambda : zeros] as const;
  const diagonal = blocks.flatMap((block) => Array.from({ length: block.order }, (_, i) => diagonalPosition(block, i)));
  const relaxed = Int32Array.from(diagonal.filter((_, row) => weights[row] !== 0));
  const slopes = weights.filter((weight) => weight !== 0).map((weight) => -weight);

  function withSlopes({ starts, positions, values }: Coefficients): Coefficients {
    const end = starts[starts.length - 1];
    return {
      starts: withRow(starts, n, slopes.length),
      positions: spliced(new Int32Array(end + slopes.length), positions, end, starts[n], relaxed),
      values: spliced(new Float64Array(end + slopes.length), values, end, starts[n], slopes),
    };
  }

  const relaxHessian =
    (form: Structure | Factored): Structure["splitHessian"] =>
    (x, _, M, lambda) => {
      const { sparse, kronecker } = form.splitHessian(...inner(x, M, lambda));
      return { sparse: withZeroCross(sparse, n), kronecker };
    };

  const relaxFactored = (factored: Factored): Factored => ({
    count: factored.count,
    chain: (x) => withZeroColumn(factored.chain(own(x)), n),
    jacobian: (x) => withSlopes(factored.jacobian(own(x))),
    equalityJacobian: (x) => withZeroColumn(factored.equalityJacobian(own(x)), n),
    splitHessian: relaxHessian(factored),
  });

  const relaxStructure = (structure: Structure): Structure => ({
    couplings: () => structure.couplings(),
    lagrangianGradient(x, weight, M, lambda) {
      const inS = relaxed.reduce((sum, at, k) => sum + slopes[k] * M[at], weight);
      return extended(structure.lagrangianGradient(...inner(x, M, lambda)), inS);
    },
    splitHessian: relaxHessian(structure),
    get factored() {
      return structure.factored && relaxFactored(structure.factored);
    },
  });

  const hessian: Program["hessian"] = (x, _, M, lambda, out) => {
    program.hessian?.(...inner(x, M, lambda), out.subarray(0, n * n));
    for (let i = n - 1; i >= 0; i--) out.copyWithin(i * (n + 1), i * n, (i + 1) * n)[i * (n + 1) + n] = 0;
    out.fill(0, n * (n + 1));
  };

  return {
    lower: extended(program.lower, floor),
    upper: extended(program.upper, Infinity),
    linearEqualities: linear && { A: withZeroColumn(linear.A, n), b: linear.b },
    blocks,
    equalityBlocks: keepsEqualities ? program.equalityBlocks : [],
    objective: (x) => x[n],
    gradient(_, out) {
      out.fill(0)[n] = 1;
    },
    constraints(x, out) {
      program.constraints(own(x), out);
      for (let row = 0; row < diagonal.length; row++) out[diagonal[row]] += (margins?.[row] ?? 0) - x[n] * weights[row];
    },
    jacobian: (x, units) => withSlopes(program.jacobian(own(x), units && own(units))),
    equalities: (x, out) => (keepsEqualities ? program.equalities(own(x), out) : undefined),
    equalityJacobian: (x, units) => withZeroColumn(program.equalityJacobian(own(x), units && own(units)), n),
    hessian: program.hessian && hessian,
    structure: structure && relaxStructure(structure),
    norms: program.norms?.map((norm) => widened(norm, n)),
  };
}
