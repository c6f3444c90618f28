import { NlsdpError } from "../../core/errors";
import * as real from "../graph/arithmetic";
import { filledNode, fixedValue, identityNode, numberNode } from "../graph/make";
import { checkSquare, isScalar, type Node, range, type Size, sameSize, sizeText, uniformValue } from "../graph/node";
import { concatenate, select, transpose } from "../graph/rearrange";

// Complex arithmetic on pairs of real nodes, so that the graph and all below it stay real.

/** A matrix re + i·im. A real one has no `im`. */
export interface Complex {
  readonly re: Node;
  readonly im?: Node;
}

type Binary = (a: Node, b: Node) => Node;

export const zerosLike = (size: Size): Node => filledNode(size, 0);
export const imaginaryPart = ({ re, im }: Complex): Node => im ?? zerosLike(re);
export const partsOf = ({ re, im }: Complex): Node[] => (im ? [re, im] : [re]);
const nonzero = (part?: Node): Node | undefined => (part && uniformValue(part) !== 0 ? part : undefined);

/** A real linear map, of each part. */
export const linear = ({ re, im }: Complex, map: (part: Node) => Node): Complex => ({ re: map(re), im: im && map(im) });

/** The same, of several matrices. */
export const linearOfAll = (all: readonly Complex[], map: (parts: Node[]) => Node): Complex => ({
  re: map(all.map(({ re }) => re)),
  im: all.some(({ im }) => im) ? map(all.map(imaginaryPart)) : undefined,
});

export const conjugate = ({ re, im }: Complex): Complex => ({ re, im: im && real.negate(im) });
export const adjoint = (z: Complex): Complex => conjugate(linear(z, transpose));

/** a ± b of this size, where a missing one is zero. */
function combine(op: "add" | "subtract", size: Size, a?: Node, b?: Node): Node {
  if (a && b) return real.entrywise(op, a, b);
  const only = a ?? (b && op === "subtract" ? real.negate(b) : b);
  if (!only) return zerosLike(size);
  return sameSize(only, size) ? only : real.entrywise("add", only, zerosLike(size));
}

export function sum(op: "add" | "subtract", a: Complex, b: Complex): Complex {
  const re = real.entrywise(op, a.re, b.re);
  return a.im || b.im ? { re, im: combine(op, re, nonzero(a.im), nonzero(b.im)) } : { re };
}

/** A product of any kind. Terms with a factor of zero are left out. */
export function bilinear(times: Binary, a: Complex, b: Complex): Complex {
  if (!a.im && !b.im) return { re: times(a.re, b.re) };
  const [p, q, r, s] = [a.re, a.im, b.re, b.im].map(nonzero);
  const [pr, qs, ps, qr] = [p && r && times(p, r), q && s && times(q, s), p && s && times(p, s), q && r && times(q, r)];
  const size = pr ?? qs ?? ps ?? qr ?? times(a.re, b.re);
  return { re: combine("subtract", size, pr, qs), im: combine("add", size, ps, qr) };
}

export const product = (a: Complex, b: Complex): Complex => bilinear(real.product, a, b);
export const multiply = (a: Complex, b: Complex): Complex => bilinear(real.multiply, a, b);

/** |z|², entry by entry. */
export const squaredModulus = (z: Complex): Node => partsOf(z).map(real.squared).reduce(real.plus);

export function divide(a: Complex, b: Complex): Complex {
  const [above, below] = b.im ? [multiply(a, conjugate(b)), squaredModulus(b)] : [a, b.re];
  return linear(above, (part) => real.entrywise("divide", part, below));
}

/** [re; im] */
export const stacked = (z: Complex): Node => concatenate("vertcat", [z.re, imaginaryPart(z)]);

/** [re, −im; im, re]. It multiplies as z does, is symmetric if z is Hermitian, and has each eigenvalue twice. */
export const embedded = ({ re, im }: Complex): Node =>
  im ? concatenate("horzcat", [stacked({ re, im }), stacked({ re: real.negate(im), im: re })]) : re;

/** The matrix of so many columns that `stacked` or `embedded` made this of. */
export function unstacked(a: Node, columns: number): Complex {
  const upper = range(a.rows / 2);
  const lower = upper.map((i) => i + upper.length);
  return { re: select(a, upper, range(columns)), im: select(a, lower, range(columns)) };
}

/** a \ b */
export function leftDivide(a: Complex, b: Complex): Complex {
  if (isScalar(a.re)) return divide(b, a);
  // The real operation words the refusal of sizes that do not fit.
  if (!a.im || a.re.rows !== b.re.rows) return linear(b, (part) => real.leftDivide(a.re, part));
  return unstacked(real.leftDivide(embedded(a), stacked(b)), b.re.columns);
}

/** a / b */
export function rightDivide(a: Complex, b: Complex): Complex {
  if (isScalar(b.re)) return divide(a, b);
  if (a.re.columns !== b.re.columns) {
    const rule = "they must have as many columns";
    throw new NlsdpError("wrong-size", `Cannot divide a ${sizeText(a.re)} by a ${sizeText(b.re)} matrix: ${rule}.`);
  }
  return linear(leftDivide(linear(b, transpose), linear(a, transpose)), transpose);
}

export function inverse(z: Complex): Complex {
  checkSquare("The argument of inv", z.re);
  return leftDivide(z, { re: identityNode(z.re.rows) });
}

export function exp({ re, im }: Complex): Complex {
  if (!im) return { re: real.unary("exp", re) };
  const turn = { re: real.unary("cos", im), im: real.unary("sin", im) };
  return nonzero(re) ? multiply({ re: real.unary("exp", re) }, turn) : turn;
}

/** The exponent, if it is one constant whole number. */
export function wholeExponent({ re, im }: Complex): number | undefined {
  const p = isScalar(re) && !im ? fixedValue(re)?.[0] : undefined;
  return Number.isSafeInteger(p) ? p : undefined;
}

/** zᵖ for p ≥ 1, by repeated squaring. */
export function repeated(times: typeof product, z: Complex, p: number): Complex {
  let result: Complex | undefined;
  let square = z;
  for (let rest = p; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = result ? times(result, square) : square;
    if (rest > 1) square = times(square, square);
  }
  return result as Complex;
}

/** Expansion by minors has n! terms. */
const MAX_EXPANDED_ORDER = 5;

export function det(z: Complex): Complex {
  if (!z.im) return { re: real.det(z.re) };
  checkSquare("The argument of det", z.re);
  const all = range(z.re.rows);
  if (all.length > MAX_EXPANDED_ORDER) {
    const rule = `det of a complex matrix goes up to order ${MAX_EXPANDED_ORDER}`;
    throw new NlsdpError("too-large", `${rule}. For a positive definite one, use logdet or det_rootn.`);
  }
  if (all.length < 2) return all.length === 1 ? z : { re: numberNode(1) };
  const terms = all.map((j) => {
    const minor = linear(z, (part) => select(part, all.slice(1), all.toSpliced(j, 1)));
    return multiply(
      linear(z, (part) => select(part, [0], [j])),
      det(minor),
    );
  });
  return terms.reduce((total, term, j) => sum(j % 2 === 0 ? "add" : "subtract", total, term));
}
