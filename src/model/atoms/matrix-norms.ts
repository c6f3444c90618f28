import { minus, norm, plus, product, SCALAR, scaled, trace, unary } from "../graph/arithmetic";
import { computedNode, zeros } from "../graph/make";
import { entryCount, isVector, type Node, range } from "../graph/node";
import { pick, select, transpose } from "../graph/rearrange";
import { eigenvalues, spectralMap } from "../graph/spectrum";
import { type Atom, timesIdentity, twoByTwo } from "./atom";
import { eig } from "./eigenvalues";
import { PLUS } from "./signs";

/** [0 A; Aᵀ 0], whose eigenvalues are ± the singular values of A, and zeros. */
const dilation = (A: Node): Node => twoByTwo(zeros(A.rows), A, transpose(A), zeros(A.columns));

/** A function of the eigenvalues of the dilation. */
function ofSingularValues(op: "norm_spectral" | "norm_nuc", a: Node, f: (values: Float64Array) => number): Node {
  const { rows, columns } = a;
  const n = rows + columns;
  return computedNode(op, SCALAR, [a], ([A], _, algebra) => {
    const dilated = new Float64Array(n * n);
    for (let i = 0; i < rows; i++) {
      for (let j = rows; j < n; j++) dilated[i * n + j] = dilated[j * n + i] = A[i * columns + j - rows];
    }
    return f(eigenvalues(n, dilated, algebra));
  });
}

/** Octave's norm(a): Euclidean for a vector, and the largest singular value for a matrix. */
export function twoNorm(a: Node): Node {
  if (isVector(a) || entryCount(a) === 0) return norm(a);
  if (a.degree === 0) return unary("root", pick(eig(product(transpose(a), a)), [a.columns - 1]));
  return ofSingularValues("norm_spectral", a, (values) => values[values.length - 1]);
}

/** The sum of the singular values. */
export function nuclearNorm(a: Node): Node {
  if (isVector(a) || entryCount(a) === 0) return norm(a);
  return ofSingularValues("norm_nuc", a, (values) => values.reduce((sum, value) => sum + Math.abs(value), 0) / 2);
}

const USE_FROBENIUS = "norm(A, 'fro') may stand anywhere.";

export const SPECTRAL_NORM: Atom = {
  curvature: "convex",
  sign: () => PLUS,
  refusal: { name: "The spectral norm", advice: USE_FROBENIUS },
  epigraph: ([A], t, cones) =>
    cones.semidefinite(twoByTwo(timesIdentity(t, A.rows), A, transpose(A), timesIdentity(t, A.columns))),
};

export const NUCLEAR_NORM: Atom = {
  curvature: "convex",
  sign: () => PLUS,
  refusal: { name: "The nuclear norm", advice: USE_FROBENIUS },
  /** [V A; Aᵀ W] ⪰ 0 and tr V + tr W ≤ 2t. The best V and W are the diagonal blocks of |[0 A; Aᵀ 0]|. */
  epigraph([A], t, cones) {
    const D = dilation(A);
    const best = computedNode("matrix_abs", D, [D], ([entries]) => spectralMap(D.rows, entries, Math.abs));
    const start = plus(best, timesIdentity(scaled(1 / D.rows, minus(t, scaled(0.5, trace(best)))), D.rows));
    const [V, W] = [range(A.rows), range(D.rows).slice(A.rows)].map((part) => {
      const block = select(start, part, part);
      return cones.variable(block, block, true);
    });
    cones.semidefinite(twoByTwo(V, A, transpose(A), W));
    cones.atMost(scaled(0.5, plus(trace(V), trace(W))), t);
  },
};
