import { NlsdpError } from "../../core/errors";
import { constantNode, filledNode, fixedValue, identityNode, makeNode, numberNode } from "./make";
import {
  type BinaryOp,
  checkSize,
  checkSquare,
  entryCount,
  inOrder,
  isScalar,
  isVector,
  type Node,
  range,
  type Size,
  sameSize,
  sizeText,
  type UnaryOp,
  uniformValue,
} from "./node";
import { diagonalMatrix, diagonalOf, select, transpose } from "./rearrange";
import { checkSymmetric } from "./symmetry";

// The operations that compute, with their rules on sizes. Each means what it means in Octave.

export const SCALAR: Size = { rows: 1, columns: 1 };

/** The size of an entry-by-entry result. Only a number broadcasts. */
export function commonSize(verb: string, a: Node, b: Node): Size {
  if (isScalar(a)) return b;
  if (isScalar(b) || sameSize(a, b)) return a;
  const rule = "the sizes must be equal, or one must be a scalar";
  throw new NlsdpError("wrong-size", `Cannot ${verb} a ${sizeText(a)} and a ${sizeText(b)} matrix: ${rule}.`);
}

export function entrywise(op: BinaryOp, a: Node, b: Node): Node {
  const verb = op === "power" || op === "max" || op === "min" ? `take the ${op} of` : op;
  const size = commonSize(verb, a, b);
  if (op === "multiply" && a === b && a.degree > 0) return squared(a);
  if (op === "divide" && b.value?.includes(0)) throw new NlsdpError("not-finite", "This divides by zero.");
  return makeNode(op, size, [a, b]);
}

export const plus = (a: Node, b: Node): Node => entrywise("add", a, b);
export const minus = (a: Node, b: Node): Node => entrywise("subtract", a, b);
export const multiply = (a: Node, b: Node): Node => entrywise("multiply", a, b);
export const scaled = (factor: number, a: Node): Node => (factor === 1 ? a : multiply(numberNode(factor), a));
export const negate = (a: Node): Node => scaled(-1, a);
export const squared = (a: Node): Node => entrywisePower(a, numberNode(2));
export const abs = (a: Node): Node => unary("abs", a);

/** Whether it is a sum of even powers and of constants that are not negative. */
function isSumOfSquares(a: Node): boolean {
  const isSum = ({ op, args }: Node): boolean =>
    op === "add" || op === "sum" || (op === "product" && args.some((arg) => uniformValue(arg) === 1));
  return inOrder([a], (node) => !isSum(node)).every((node) => {
    if (node.op === "constant") return node.value?.every((entry) => entry >= 0);
    return isSum(node) || (node.op === "power" && (uniformValue(node.args[1]) ?? 1) % 2 === 0);
  });
}

export function unary(op: UnaryOp, a: Node): Node {
  return makeNode(op === "sqrt" && isSumOfSquares(a) ? "root" : op, a, [a]);
}

export function entrywisePower(a: Node, b: Node): Node {
  const size = commonSize("take the power of", a, b);
  if (b.degree > 0) {
    if (a.value?.some((entry) => entry <= 0)) {
      throw new NlsdpError("not-smooth", "A power with a variable exponent is smooth only for a positive base.");
    }
    return unary("exp", entrywise("multiply", b, unary("log", a)));
  }
  if (a.degree === 0) return makeNode("power", size, [a, b]);
  const exponent = constantNode(b, fixedValue(b) as Float64Array);
  const p = sameSize(a, size) ? uniformValue(exponent) : undefined;
  if (p === 0) return filledNode(size, 1);
  if (p === 1) return a;
  if (p === 0.5) return unary("sqrt", a);
  // A squared norm is the sum of squares itself, which is smooth at zero.
  if (p !== undefined && p % 2 === 0 && a.op === "root") return entrywisePower(a.args[0], numberNode(p / 2));
  if (p !== undefined && p % 2 === 0 && a.op === "abs") return entrywisePower(a.args[0], exponent);
  return makeNode("power", size, [a, exponent]);
}

export function product(a: Node, b: Node): Node {
  if (isScalar(a) || isScalar(b)) return entrywise("multiply", a, b);
  if (a.columns !== b.rows) {
    const rule = "the first needs as many columns as the second has rows";
    throw new NlsdpError("wrong-size", `Cannot multiply a ${sizeText(a)} by a ${sizeText(b)} matrix: ${rule}.`);
  }
  // A diagonal factor scales rows or columns, and is never formed.
  const repeated = (count: number): number[] => new Array(count).fill(0);
  if (b.op === "diag") return entrywise("multiply", a, select(transpose(b.args[0]), repeated(a.rows), range(b.rows)));
  if (a.op === "diag") return entrywise("multiply", select(a.args[0], range(a.rows), repeated(b.columns)), b);
  return makeNode("product", { rows: a.rows, columns: b.columns }, [a, b]);
}

/** a \ b. When a is not square, the least-squares solution of least norm; a must have full rank. */
export function leftDivide(a: Node, b: Node): Node {
  if (isScalar(a)) return entrywise("divide", b, a);
  if (a.rows !== b.rows) {
    const sizes = `a ${sizeText(a)} matrix and a ${sizeText(b)} right-hand side`;
    throw new NlsdpError("wrong-size", `Cannot solve a system with ${sizes}: they must have as many rows.`);
  }
  const aT = transpose(a);
  if (a.rows !== a.columns && a.degree === 0) {
    // Constants get an orthogonal factorisation, which does not square the condition number.
    if (a.rows < a.columns) return product(transpose(leftDivide(aT, identityNode(a.columns))), b);
    if (b.degree > 0) return product(leftDivide(a, identityNode(a.rows)), b);
    return makeNode("solve", { rows: a.columns, columns: b.columns }, [a, b]);
  }
  if (a.rows > a.columns) return leftDivide(product(aT, a), product(aT, b));
  if (a.rows < a.columns) return product(aT, leftDivide(product(a, aT), b));
  if (a.op === "diag") return product(diagonalMatrix(entrywise("divide", numberNode(1), a.args[0])), b);
  // The inverse of a constant is worked out once, and refused here if it is singular.
  if (a.degree === 0 && b.degree > 0) return product(leftDivide(a, identityNode(a.rows)), b);
  return makeNode("solve", b, [a, b]);
}

export const total = (a: Node): Node => (isScalar(a) ? a : makeNode("sum", SCALAR, [a]));

/** The product of all entries. */
export const prod = (a: Node): Node => (isScalar(a) ? a : makeNode("prod", SCALAR, [a]));

/** Dimension 1 adds down the columns, and 2 along the rows. */
export function sumAlong(a: Node, dimension: 1 | 2): Node {
  if ((dimension === 1 ? a.columns : a.rows) === 1) return total(a);
  if (dimension === 1) return product(filledNode({ rows: 1, columns: a.rows }, 1), a);
  return product(a, filledNode({ rows: a.columns, columns: 1 }, 1));
}

/**
 * The terms of the diagonal of a square product, a row for each entry: cheaper than the product by a factor of its
 * order.
 */
function diagonalTerms({ op, rows, columns, args }: Node): Node | undefined {
  return op === "product" && rows === columns ? entrywise("multiply", args[0], transpose(args[1])) : undefined;
}

/** A vector becomes a diagonal matrix, and a matrix gives its diagonal. */
export function diag(a: Node): Node {
  if (isVector(a)) return diagonalMatrix(a);
  const terms = diagonalTerms(a);
  return terms ? sumAlong(terms, 2) : diagonalOf(a);
}

export function trace(a: Node): Node {
  checkSquare("The argument of trace", a);
  return total(diagonalTerms(a) ?? diagonalOf(a));
}

export function kron(a: Node, b: Node): Node {
  const size = { rows: a.rows * b.rows, columns: a.columns * b.columns };
  checkSize(size);
  const outer = (side: keyof Size): number[] => range(size[side]).map((i) => Math.floor(i / b[side]));
  const inner = (side: keyof Size): number[] => range(size[side]).map((i) => i % b[side]);
  return entrywise("multiply", select(a, outer("rows"), outer("columns")), select(b, inner("rows"), inner("columns")));
}

export function det(a: Node): Node {
  checkSquare("The argument of det", a);
  return isScalar(a) ? a : makeNode("det", SCALAR, [a]);
}

export function logdet(a: Node): Node {
  checkSymmetric("The argument of logdet", a);
  if (isScalar(a)) return unary("log", a);
  return entryCount(a) === 0 ? numberNode(0) : makeNode("logdet", SCALAR, [a]);
}

/** Euclidean for a vector, and Frobenius for a matrix. */
export const norm = (a: Node): Node => unary("root", total(squared(a)));
