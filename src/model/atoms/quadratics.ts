import { NlsdpError } from "../../core/errors";
import { dot } from "../../core/vectors";
import { entrywise, leftDivide, plus, product, SCALAR, scaled, total, trace } from "../graph/arithmetic";
import { computedNode, filledNode, identityNode, makeNode } from "../graph/make";
import { checkSquare, entryCount, isVector, type Node, sizeText } from "../graph/node";
import { transpose, vec } from "../graph/rearrange";
import { checkSymmetric } from "../graph/symmetry";
import { type Atom, twoByTwo } from "./atom";
import { PLUS } from "./signs";

function checkFits(name: string, x: Node, P: Node): void {
  if (x.rows === P.rows) return;
  throw new NlsdpError("wrong-size", `${name} cannot take a ${sizeText(x)} and a ${sizeText(P)} matrix.`);
}

/** xᵀPx, which is recognised as convex or concave like any other product of that form. */
export function quadForm(x: Node, P: Node): Node {
  checkSquare("The second argument of quad_form", P);
  const column = vec(x);
  checkFits("quad_form", column, P);
  return product(product(transpose(column), P), column);
}

/** xᵀP⁻¹x, or its trace if x is a matrix, for P ≻ 0. */
export function matrixFrac(x: Node, P: Node): Node {
  checkSymmetric("The argument of matrix_frac", P);
  const columns = isVector(x) && entryCount(x) === P.rows ? vec(x) : x;
  checkFits("matrix_frac", columns, P);
  return fraction(columns, P);
}

export function traceInv(P: Node): Node {
  checkSymmetric("The argument of trace_inv", P);
  return fraction(identityNode(P.rows), P);
}

/** tr(CᵀP⁻¹C), of a P that is known to be symmetric. */
export function fraction(C: Node, P: Node): Node {
  return computedNode("matrix_frac", SCALAR, [C, P], ([c, p], _, algebra) => {
    const solved = c.slice();
    const isDefined = algebra.cholesky(P.rows, p, p.slice()) && algebra.solve(P.rows, p, solved, C.columns);
    return isDefined ? dot(c, solved) : NaN;
  });
}

export const MATRIX_FRAC: Atom = {
  symmetricArgument: 1,
  curvature: "convex",
  sign: () => PLUS,
  /** [Y Cᵀ; C P] ⪰ 0 and tr Y ≤ t */
  epigraph([C, P], t, cones) {
    const Y = C.columns === 1 ? t : cones.variable({ rows: C.columns, columns: C.columns }, undefined, true);
    cones.semidefinite(twoByTwo(Y, transpose(C), C, P));
    if (Y !== t) cones.atMost(trace(Y), t);
  },
  /** The term 0·logdet(P) brings the domain P ≻ 0. */
  smooth: ([C, P]) =>
    plus(total(entrywise("multiply", C, leftDivide(P, C))), scaled(0, makeNode("logdet", SCALAR, [P]))),
};

/** A column, with ‖row i of U‖²/yᵢ for y ≥ 0. Sums of squares and 1/y are recognised as this. */
export const quadOverLin = (U: Node, y: Node = filledNode({ rows: U.rows, columns: 1 }, 1)): Node =>
  computedNode("quad_over_lin", y, [U, y], ([entries, divisors]) =>
    divisors.map((divisor, i) => {
      const row = entries.subarray(i * U.columns, (i + 1) * U.columns);
      return dot(row, row) / divisor;
    }),
  );

export const QUAD_OVER_LIN: Atom = {
  curvature: "convex",
  monotonicity: ["magnitude", "decreasing"],
  sign: () => PLUS,
  /** Through s = ‖u‖. The usual ‖(t − y, 2u)‖ ≤ t + y would lose the digits of the smaller of t and y. */
  epigraph([U, y], t, cones) {
    const s = U.columns === 1 ? U : cones.variable(y);
    if (s !== U) cones.secondOrder(U, s);
    cones.hyperbolic(s, t, y);
  },
};
