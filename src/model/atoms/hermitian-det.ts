import { NlsdpError } from "../../core/errors";
import { det, unstacked } from "../functions/complex";
import { logDeterminant } from "../graph/algebra";
import { SCALAR } from "../graph/arithmetic";
import { computedNode } from "../graph/make";
import type { Node } from "../graph/node";
import { eigenvalues } from "../graph/spectrum";
import { checkSymmetric } from "../graph/symmetry";
import type { Atom } from "./atom";

/** det(H), from the real form [re, −im; im, re] of a Hermitian H, which has each eigenvalue twice. */
export function hermitianDet(a: Node): Node {
  checkSymmetric("The argument of det", a);
  const n = a.rows;
  if (n % 2 !== 0) throw new NlsdpError("wrong-size", "The real form of a Hermitian matrix has an even order.");
  return computedNode("det_hermitian", SCALAR, [a], ([X], _, algebra) => {
    const logdet = logDeterminant(algebra, n, X, new Float64Array(n * n));
    if (!Number.isNaN(logdet)) return Math.exp(logdet / 2);
    return eigenvalues(n, X, algebra).reduce((product, value, i) => (i % 2 === 0 ? product * value : product), 1);
  });
}

/** The rules know its roots and its logarithm. Anywhere else it is expanded by minors. */
export const HERMITIAN_DET: Atom = { smooth: ([a]) => det(unstacked(a, a.rows / 2)).re };
