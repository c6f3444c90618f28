import { NlsdpError } from "../../core/errors";
import { gather } from "../functions/matrices";
import { logDeterminant } from "../graph/algebra";
import { SCALAR, scaled, total, unary } from "../graph/arithmetic";
import { computedNode, makeNode } from "../graph/make";
import { entryCount, isVector, type Node, range } from "../graph/node";
import { concatenate, diagonalMatrix, diagonalOf, pick, select, transpose, vec } from "../graph/rearrange";
import { eigenvalues } from "../graph/spectrum";
import { checkSymmetric } from "../graph/symmetry";
import { type Atom, type Cones, twoByTwo } from "./atom";
import { PLUS } from "./signs";

// Both are worked out by logarithms, since the product may underflow where its root does not.

const meanOfLogs = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + Math.log(value), 0) / values.length;

/** Of a vector, or of each column of a matrix. */
export function geomean(a: Node): Node {
  if (entryCount(a) === 0) throw new NlsdpError("wrong-size", "The argument of geomean is empty.");
  if (isVector(a)) return computedNode("geomean", SCALAR, [a], ([values]) => Math.exp(meanOfLogs(values)));
  const means = range(a.columns).map((j) => geomean(select(a, range(a.rows), [j])));
  return concatenate("horzcat", means);
}

/** det(X)^(1/n), for X ⪰ 0. */
export function detRootn(a: Node): Node {
  checkSymmetric("The argument of det_rootn", a);
  if (a.rows === 0) throw new NlsdpError("wrong-size", "The argument of det_rootn is empty.");
  return rootOfDeterminant(a);
}

/** The same, of a matrix that is known to be symmetric. */
export function rootOfDeterminant(a: Node): Node {
  const n = a.rows;
  return computedNode("det_rootn", SCALAR, [a], ([X], _, algebra) => {
    const logdet = logDeterminant(algebra, n, X, new Float64Array(n * n));
    if (!Number.isNaN(logdet)) return Math.exp(logdet / n);
    const values = eigenvalues(n, X, algebra);
    return values[0] >= -n * Number.EPSILON * values[n - 1] ? 0 : NaN;
  });
}

/** log f, for either function. */
export function logOfMean({ op, args: [a] }: Pick<Node, "op" | "args">): Node {
  if (op === "geomean" || a.rows === 1) return scaled(1 / entryCount(a), total(unary("log", a)));
  return scaled(1 / a.rows, makeNode("logdet", SCALAR, [a]));
}

/** t ≤ geomean(v) for t ≥ 0, by a binary tree of means of two. Copies of t fill it up to a power of 2. */
function belowMean(v: Node, t: Node, cones: Cones): void {
  const count = entryCount(v);
  const leaves = Math.max(2, 2 ** Math.ceil(Math.log2(count)));
  const filled = range(leaves).map((i) => Math.min(i, count));
  let level = pick(concatenate("vertcat", [vec(v), t]), filled);
  while (level.rows > 1) {
    // A pair of two copies of t has t as its mean, and needs no cone.
    const pairs = range(Math.ceil((count * level.rows) / leaves / 2));
    const [a, b] = [0, 1].map((side) =>
      pick(
        level,
        pairs.map((i) => 2 * i + side),
      ),
    );
    const means = level.rows === 2 ? t : cones.variable(a);
    cones.hyperbolic(means, a, b);
    const next = range(level.rows / 2).map((i) => Math.min(i, pairs.length));
    level = pick(concatenate("vertcat", [means, t]), next);
  }
}

export const GEOMEAN: Atom = {
  curvature: "concave",
  monotonicity: ["increasing"],
  hasDomain: true,
  sign: () => PLUS,
  refusal: { name: "geomean", advice: "exp(mean(log(v))) is smooth, and keeps v positive." },
  epigraph: ([v], t, cones) => belowMean(v, t, cones),
  smooth: (args) => unary("exp", logOfMean({ op: "geomean", args })),
};

export const DET_ROOTN: Atom = {
  symmetricArgument: 0,
  curvature: "concave",
  monotonicity: ["diagonal"],
  hasDomain: true,
  sign: () => PLUS,
  refusal: { name: "det_rootn", advice: "exp(logdet(X)/n) is smooth, and keeps X positive definite." },
  /** [X L; Lᵀ diag(L)] ⪰ 0 for a lower triangle L, and t ≤ geomean(diag(L)) (Ben-Tal and Nemirovski). */
  epigraph([X], t, cones) {
    const n = X.rows;
    const entries = cones.variable({ rows: (n * (n + 1)) / 2, columns: 1 });
    const L = gather(entries, X, (i, j) => (i < j ? undefined : (i * (i + 1)) / 2 + j));
    const pivots = diagonalOf(L);
    cones.semidefinite(twoByTwo(X, L, transpose(L), diagonalMatrix(pivots)));
    belowMean(pivots, t, cones);
  },
  smooth: (args) => unary("exp", logOfMean({ op: "det_rootn", args })),
};
