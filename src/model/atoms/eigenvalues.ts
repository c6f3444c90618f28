import { NlsdpError } from "../../core/errors";
import { minus, SCALAR } from "../graph/arithmetic";
import { computedNode, makeNode } from "../graph/make";
import type { Node } from "../graph/node";
import { pick } from "../graph/rearrange";
import { eigenvalues } from "../graph/spectrum";
import { checkSymmetric } from "../graph/symmetry";
import { type Atom, timesIdentity } from "./atom";

/** The eigenvalues of a symmetric matrix, ascending. Of a variable one, only the first and the last can be used. */
export function eig(a: Node): Node {
  checkSymmetric("The argument of eig", a);
  return a.rows === 1 && a.degree > 0 ? a : makeNode("eig", { rows: a.rows, columns: 1 }, [a]);
}

/** X, if the node is a column of its eigenvalues, from the smallest to the largest. */
export function spectrumOf(node: Node): Node | undefined {
  const { op, args, indices, columns } = node;
  if (op === "eig") return args[0];
  const hasEnds = indices?.[0][0] === 0 && indices[0].at(-1) === args[0].rows - 1 && columns === 1;
  return hasEnds && args[0].op === "eig" ? args[0].args[0] : undefined;
}

function eigenvalue(op: "lambda_max" | "lambda_min", a: Node): Node {
  checkSymmetric(`The argument of ${op}`, a);
  if (a.rows === 0) throw new NlsdpError("wrong-size", `The argument of ${op} is empty.`);
  const index = op === "lambda_max" ? a.rows - 1 : 0;
  if (a.degree === 0 || a.rows === 1) return pick(eig(a), [index]);
  return computedNode(op, SCALAR, [a], ([A], _, algebra) => eigenvalues(a.rows, A, algebra)[index]);
}

export const lambdaMax = (a: Node): Node => eigenvalue("lambda_max", a);
export const lambdaMin = (a: Node): Node => eigenvalue("lambda_min", a);

export const eigenvalueAtom = (end: "max" | "min"): Atom => ({
  symmetricArgument: 0,
  curvature: end === "max" ? "convex" : "concave",
  monotonicity: ["diagonal"],
  refusal: {
    name: `lambda_${end}, or ${end}(eig(X)),`,
    advice: "Write v'*X*v in its place, with a new variable v and v'*v == 1.",
  },
  epigraph([X], t, cones) {
    const limit = timesIdentity(t, X.rows);
    cones.semidefinite(end === "max" ? minus(limit, X) : minus(X, limit));
  },
});

export const EIG: Atom = {
  symmetricArgument: 0,
  refusal: {
    name: "eig",
    advice: "Use max(eig(X)) or min(eig(X)); or bound all eigenvalues by X << t*eye(n) or X >> t*eye(n).",
  },
};
