// The products that are convex or concave as a whole: xᵀQx, cᵀX⁻¹c, x²/y and x·log x.
import { fraction } from "../atoms/quadratics";
import { entrywise, multiply, product, scaled, squared, total } from "../graph/arithmetic";
import { isPlainMove, sourceEntry } from "../graph/evaluate";
import { computedNode, identityNode, numberNode } from "../graph/make";
import { entryCount, isScalar, isVector, type Node, range, type Size, sameSize } from "../graph/node";
import { transpose } from "../graph/rearrange";
import { congruence, entrywiseFactors, type Factor, type Factors, factorsOf, productOf } from "./factors";
import type { Facts } from "./facts";
import { gramFactor } from "./gram";

/** An equal node that the rules of curvature can judge, if the node is one of those products. */
export function productForm(node: Node, facts: Facts): Node | undefined {
  const { op, args } = node;
  const [a, b] = args;
  if (op === "multiply" && a.degree > 0 && b.degree > 0) return entrywiseForm(node, [node], facts);
  if (op === "product" && isScalar(node) && a.degree > 0 && b.degree > 0) {
    const terms = entrywiseForm(b, [a, b], facts);
    if (terms) return total(terms);
  }
  if (op === "product" && isScalar(node)) return traceForm(factorsOf([node, false]), facts);
  if (op !== "sum") return undefined;
  // The sum of A∘B is tr(BᵀA), and trace(A*B) is written so.
  if (a.op === "multiply" && sameSize(a.args[0], a.args[1])) {
    return traceForm(factorsOf([a.args[1], true], [a.args[0], false]), facts);
  }
  const matrix = matrixOfDiagonal(a);
  if (!matrix) return undefined;
  // The inverse of a complex matrix is its real part above its imaginary part, and the trace takes the upper one.
  const upper = matrix.rows > matrix.columns ? [[identityNode(matrix.rows, matrix.columns), true] as const] : [];
  return traceForm(factorsOf(...upper, [matrix, false]), facts);
}

/** The product or quotient of matrices, square or tall, whose whole diagonal this is. */
function matrixOfDiagonal(diagonal: Node): Node | undefined {
  const n = diagonal.rows;
  let [matrix, entries] = [diagonal, range(diagonal.columns === 1 ? n : 0)];
  for (; isPlainMove(matrix); matrix = matrix.args[0]) {
    entries = entries.map((e) => sourceEntry(matrix, Math.floor(e / matrix.columns), e % matrix.columns));
  }
  const isWhole = n > 1 && entries.length === n && matrix.rows >= n && matrix.columns === n;
  return isWhole && entries.every((e, i) => e === i * (n + 1)) ? matrix : undefined;
}

/** c·u·u/y as (c·u²)/y, and c·u·log(u/v) as a relative entropy. */
function entrywiseForm(size: Size, nodes: Node[], facts: Facts): Node | undefined {
  const factors = entrywiseFactors(...nodes);
  if (!factors || factors.below.length > 1) return undefined;
  const fitted = (part: Node): Node => (isVector(size) && part.rows !== size.rows ? transpose(part) : part);
  const { constants, above, below } = factors;
  const [u, v] = above[0]?.op === "log" ? above.toReversed() : above;
  let form: Node | undefined;
  if (above.length === 1 && below.length === 1 && u.op === "power") form = fitted(u);
  if (above.length === 2 && u === v) form = squared(fitted(u));
  if (above.length === 2 && below.length === 0 && v.op === "log") {
    const [ratio] = v.args;
    const [top, bottom] = ratio.op === "divide" ? ratio.args : [ratio, numberNode(1)];
    const inner = (part: Node): Node => entrywiseFactors(part)?.above[0] ?? part;
    const isU = (part: Node): boolean => part === u || (part.op === "transpose" && inner(part) === u);
    const other = isU(top) ? bottom : isU(bottom) ? top : undefined;
    // The logarithm lets both be negative too. There, beyond the pole, the product is concave.
    if (!other || !facts.isNonnegative(bottom)) return undefined;
    const entropy = computedNode("rel_entr", size, [fitted(u), fitted(other)], () => NaN);
    form = scaled(isU(top) ? 1 : -1, entropy);
  }
  if (!form || entryCount(form) !== entryCount(size)) return undefined;
  form = constants.reduce((all, constant) => multiply(fitted(constant), all), form);
  return below.length > 0 ? entrywise("divide", form, fitted(below[0])) : form;
}

/** Of the trace of a product, whose factors may be rotated. */
function traceForm(factors: Factors | undefined, facts: Facts): Node | undefined {
  if (!factors || factors.scalars.some(({ degree }) => degree > 0)) return undefined;
  const { scalars, matrices } = factors;
  for (let first = 0; first < matrices.length; first++) {
    const form = congruenceForm([...matrices.slice(first), ...matrices.slice(0, first)], facts);
    if (form) return scalars.reduce((all, scalar) => multiply(scalar, all), form);
  }
  return undefined;
}

/** tr(RᵀMR), for M a constant that is semidefinite, or the inverse of a matrix that is. */
function congruenceForm(factors: readonly Factor[], facts: Facts): Node | undefined {
  const { middle, right } = congruence(factors);
  const areConstant = (list: readonly Factor[]): boolean => list.every(({ node }) => node.degree === 0);
  const R = right.length > 0 ? productOf(right) : undefined;
  if (middle[0]?.as === "inverse") {
    const [{ node: P }, ...rest] = middle;
    if (!areConstant(rest) || (R && rest.length > 0) || !facts.isSemidefinite(P)) return undefined;
    if (rest.length === 0) return fraction(R ?? identityNode(P.rows), P);
    const F = gramFactor(productOf(rest), 1, facts.assumptions);
    return F && fraction(transpose(F), P);
  }
  if (!R || R.degree === 0) return undefined;
  if (middle.length === 0) return total(squared(R));
  if (!areConstant(middle)) return undefined;
  const Q = productOf(middle);
  for (const sign of [1, -1]) {
    const F = gramFactor(Q, sign, facts.assumptions);
    if (F) return scaled(sign, total(squared(product(F, R))));
  }
  return undefined;
}
