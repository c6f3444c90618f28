import { lambdaMax, lambdaMin, spectrumOf } from "../atoms/eigenvalues";
import { geomean, logOfMean, rootOfDeterminant } from "../atoms/geomean";
import { rowNorms } from "../atoms/norms";
import { quadOverLin } from "../atoms/quadratics";
import { EITHER, MINUS, PLUS, type Sign } from "../atoms/signs";
import { entrywisePower, multiply, SCALAR, scaled } from "../graph/arithmetic";
import { computedNode, copyNode, makeNode, numberNode } from "../graph/make";
import { entryCount, inOrder, isLinear, isScalar, type Node, uniformValue } from "../graph/node";
import { concatenate, forEachEntry, vec } from "../graph/rearrange";
import type { Assumptions } from "./assumptions";
import { entrywiseFactors, factorsOf } from "./factors";
import { Facts, type Stated } from "./facts";
import { productForm } from "./products";
import { fromColumn, Squares, toColumn } from "./squares";

/** A node that equals another at every feasible point, in terms that the rules of curvature know. */
export interface Reading {
  readonly node: Node;
  /** The slopes with which it may be used. */
  readonly slopes: Sign;
  /** It is the better form for a program that is not conic, too. */
  readonly isPreferred?: boolean;
}

/** mean^exponent, where the mean is `geomean` or `det_rootn`. */
export interface PowerOfMean {
  readonly mean: Node;
  readonly exponent: number;
}

/** 1/n times n may miss 1 by this much. */
const EXPONENT_TOLERANCE = 1e-14;

/** The constant power that a node takes of its argument, if it is one. */
export const exponentOf = ({ op, args }: Node): number | undefined =>
  op === "sqrt" || op === "root" ? 0.5 : op === "power" ? uniformValue(args[1]) : undefined;

/** Recognises convex and concave functions that are spelt in smooth operations. */
export class Spellings {
  readonly facts: Facts;
  readonly squares: Squares;
  private readonly forms = new Map<Node, Node | undefined>();

  constructor(constraints: readonly Stated[], assumptions: Assumptions) {
    this.facts = new Facts(constraints, assumptions, this.formOf);
    this.squares = new Squares(this.facts, this.formOf);
  }

  private readonly formOf = (node: Node): Node | undefined => {
    if (node.op !== "multiply" && node.op !== "product" && node.op !== "sum") return undefined;
    if (!this.forms.has(node)) this.forms.set(node, undefined).set(node, productForm(node, this.facts));
    return this.forms.get(node);
  };

  read(node: Node): Reading | undefined {
    const { op, args, indices } = node;
    const [a, b] = args;
    const form = this.formOf(node);
    if (form) return { node: form, slopes: EITHER };
    if (op === "divide" && b.degree > 0) return this.readQuotient(node);
    if (op === "log") return this.readLogarithm(node);
    if (op === "logdet" && a.op === "solve") {
      const inverted = invertedMatrix(a);
      return (
        inverted && { node: scaled(-1, makeNode("logdet", SCALAR, [inverted])), slopes: EITHER, isPreferred: true }
      );
    }
    const isEnd = indices && isScalar(node) && (indices[0][0] === 0 || indices[0][0] === a.rows - 1);
    const matrix = isEnd && spectrumOf(a);
    if (matrix) {
      const extreme = (indices[0][0] === 0 ? lambdaMin : lambdaMax)(matrix);
      return { node: Object.assign(extreme, { line: a.line ?? a.args[0].line }), slopes: EITHER, isPreferred: true };
    }
    const p = exponentOf(node);
    if (p === 0.5 && this.squares.has(a)) {
      const norms = fromColumn(rowNorms(this.squares.rootsOf(a)), node);
      return { node: norms, slopes: PLUS, isPreferred: !this.isNeverZero(a) };
    }
    if (p !== undefined && p > 1 && exponentOf(a) === 0.5 && this.squares.has(a.args[0])) {
      // Such a power of a norm is smooth at zero too.
      return { node: entrywisePower(fromColumn(rowNorms(this.squares.rootsOf(a.args[0])), a), b), slopes: PLUS };
    }
    const power = p === undefined || Number.isInteger(p) ? undefined : this.powerOfMean(node, true);
    if (!power || power.mean === a) return undefined;
    const isMean = Math.abs(power.exponent - 1) <= EXPONENT_TOLERANCE;
    const value = isMean ? power.mean : entrywisePower(power.mean, numberNode(power.exponent));
    return { node: value, slopes: power.exponent > 0 ? MINUS : PLUS, isPreferred: true };
  }

  /** Of det(X) for X ⪰ 0, prod(v) for v ≥ 0, and their powers. `takesProducts` admits x*y*z too. */
  powerOfMean(node: Node, takesProducts = false): PowerOfMean | undefined {
    const { facts } = this;
    let [base, exponent] = [node, 1];
    while (isScalar(base) && exponentOf(base) !== undefined) {
      exponent *= exponentOf(base) as number;
      base = base.args[0];
    }
    if (!isScalar(base)) return undefined;
    const [a] = base.args;
    if (base.op === "geomean" || base.op === "det_rootn") return { mean: base, exponent };
    if (base.op === "det_hermitian") {
      return facts.isSemidefinite(a) ? { mean: rootOfDeterminant(a), exponent: (exponent * a.rows) / 2 } : undefined;
    }
    if (base.op === "det") {
      const inverted = invertedMatrix(a);
      if (!facts.isSemidefinite(inverted ?? a)) return undefined;
      return { mean: rootOfDeterminant(inverted ?? a), exponent: exponent * (inverted ? -a.rows : a.rows) };
    }
    const factors = takesProducts && base.op === "multiply" ? entrywiseFactors(base) : undefined;
    const isPlain = factors?.below.length === 0 && factors.constants.length === 0;
    const entries = base.op === "prod" ? vec(a) : isPlain ? concatenate("vertcat", factors.above) : undefined;
    if (!entries || !facts.isNonnegative(entries)) return undefined;
    return { mean: geomean(entries), exponent: exponent * entries.rows };
  }

  /** As in √(1 + x²), which is smooth everywhere. */
  private isNeverZero(sum: Node): boolean {
    const terms = inOrder([sum], ({ op, degree }) => op !== "add" || degree === 0);
    return terms.some((term) => term.degree === 0 && this.facts.signs(term).every((sign) => sign === PLUS));
  }

  private readQuotient(node: Node): Reading | undefined {
    const [a, b] = node.args;
    const reciprocal = entrywisePower(b, numberNode(-1));
    if (a.degree === 0) return { node: multiply(a, reciprocal), slopes: EITHER };
    const form = productForm(copyNode(node, [a, reciprocal], "multiply"), this.facts);
    const [above, below] = form?.op === "divide" ? form.args : node.args;
    if (!this.squares.has(above) || !this.facts.isNonnegative(below)) return undefined;
    const [U, y] = [this.squares.rootsOf(above), toColumn(below)].map((part) => forEachEntry(part, entryCount(node)));
    return { node: fromColumn(quadOverLin(U, y), node), slopes: PLUS };
  }

  private readLogarithm(node: Node): Reading | undefined {
    const [a] = node.args;
    const power = this.powerOfMean(a);
    if (power && power.mean !== a) {
      return { node: scaled(power.exponent, logOfMean(power.mean)), slopes: EITHER, isPreferred: true };
    }
    // A sum of exponentials, with constant weights that are not negative.
    const isSum = (part: Node): boolean => part.degree > 0 && part.op !== "subtract" && isLinear(part);
    const terms = inOrder([a], (part) => !isSum(part)).filter((part) => !isSum(part));
    const exponents = terms.filter(({ op, degree }) => op === "exp" && degree > 0).map(({ args }) => vec(args[0]));
    const constants = terms.filter(({ degree }) => degree === 0);
    if (exponents.length + constants.length < terms.length) return undefined;
    if (!constants.every((constant) => this.facts.isNonnegative(constant))) return undefined;
    return { node: computedNode("log_sum_exp", node, [concatenate("vertcat", exponents)], () => NaN), slopes: PLUS };
  }
}

/** X, if the node is inv(X). */
function invertedMatrix(node: Node): Node | undefined {
  const factors = node.op === "solve" ? factorsOf([node, false]) : undefined;
  return factors?.scalars.length === 0 && factors.matrices.length === 1 ? factors.matrices[0].node : undefined;
}
