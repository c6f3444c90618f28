// A whole objective or constraint may be replaced by an increasing function of itself. That changes the multipliers by a
// factor, and nothing else. So a determinant, which may be 1e-30, gives way to its n-th root or its logarithm.
import { logOfMean } from "../atoms/geomean";
import { MINUS, PLUS, type Sign, signOfNumber, times } from "../atoms/signs";
import { entrywise, entrywisePower, minus, negate, scaled, unary } from "../graph/arithmetic";
import { numberNode } from "../graph/make";
import { isScalar, type Node } from "../graph/node";
import { exponentOf, type PowerOfMean, type Spellings } from "./spellings";

/** A function to use in place of f, with ∇f = `slope`·∇`node` where it matters. */
export interface Surrogate {
  readonly node: Node;
  readonly slope: Node;
  /** f is positive, and tends to 0 where `node` falls without limit. */
  readonly isBounded?: boolean;
}

const PRODUCTS = ["det", "det_hermitian", "prod"];

/** f = c·`base`^`exponent`, for a constant c of this sign. */
function monomial(f: Node, { facts }: Spellings): { base: Node; exponent: number; sign: Sign } {
  let [base, exponent, sign] = [f, 1, PLUS];
  while ((base.op === "multiply" || base.op === "divide") && base.args.every(isScalar)) {
    const constant = base.args.find(({ degree }) => degree === 0);
    if (!constant) break;
    const isFirst = constant === base.args[0];
    if (isFirst && base.op === "divide") exponent = -exponent;
    sign = times(sign, facts.signs(constant)[0]);
    base = base.args[isFirst ? 1 : 0];
  }
  return { base, exponent, sign };
}

/** Of an f that falls as the mean grows. */
function fallingPower(f: Node, spellings: Spellings): PowerOfMean | undefined {
  const { base, exponent, sign } = monomial(f, spellings);
  const power = spellings.powerOfMean(base);
  if (!power || times(sign, signOfNumber(exponent * power.exponent)) !== MINUS) return undefined;
  return { mean: power.mean, exponent: exponent * power.exponent };
}

/** For an objective f to minimise: what a conic program takes in its place, and what any other does. */
export function objectiveSurrogates(
  f: Node,
  spellings: Spellings,
): { conic?: Surrogate; smooth: Surrogate } | undefined {
  const power = fallingPower(f, spellings);
  if (power) {
    const slope = scaled(-power.exponent, f);
    const isBounded = power.exponent < 0;
    return {
      conic: { node: negate(power.mean), slope: entrywise("divide", slope, power.mean), isBounded },
      smooth: { node: negate(logOfMean(power.mean)), slope, isBounded },
    };
  }
  const { base, exponent, sign } = monomial(f, spellings);
  const p = exponent * (exponentOf(base) ?? 1);
  // A norm's square is smooth where the fit is perfect, and Newton's method converges fast on it.
  if (p === 0.5 && sign === PLUS && spellings.squares.has(base.args[0])) {
    const [squares] = base.args;
    return { smooth: { node: squares, slope: entrywise("divide", f, scaled(2, squares)) } };
  }
  // X need not be definite in det(X)^p, but its determinant must be positive, as for the logarithm.
  if (Number.isInteger(p) || base.args[0].op !== "det" || times(sign, signOfNumber(p)) !== MINUS) return undefined;
  const surrogate = { node: negate(unary("log", base.args[0])), slope: scaled(-p, f), isBounded: p < 0 };
  return { conic: surrogate, smooth: surrogate };
}

/** For c ≤ det(X) or c ≤ prod(v), with a constant c > 0. The margin is part of it. */
export function meanConstraint({ op, args }: Node, margin: number, spellings: Spellings): Surrogate | undefined {
  const [low, high] = args;
  if (op !== "subtract" || low.degree > 0 || !isScalar(low) || !PRODUCTS.includes(high.op)) return undefined;
  const power = spellings.powerOfMean(high);
  if (!power || power.exponent < 0 || spellings.facts.signs(low)[0] !== PLUS) return undefined;
  const least = unary("abs", minus(low, numberNode(-margin)));
  const root = entrywisePower(least, numberNode(1 / power.exponent));
  return {
    node: minus(root, power.mean),
    slope: scaled(power.exponent, entrywisePower(least, numberNode(1 - 1 / power.exponent))),
  };
}
