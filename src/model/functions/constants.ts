import { NlsdpError } from "../../core/errors";
import * as real from "../graph/arithmetic";
import { constantNode, filledNode, fixedValue, identityNode, numberNode } from "../graph/make";
import { checkSize, isScalar, type Node, range, sizeText } from "../graph/node";
import { vec } from "../graph/rearrange";
import { ENTRY_WORK, expectWork, spendWork } from "../graph/work";
import * as complex from "./complex";
import { type Complex, imaginaryPart } from "./complex";
import { asReal, realValue } from "./real";

// Functions of constants, entry by entry. They are worked out at once, so the parameters in them can no longer change.

/** The entries, row by row. `subject` names the value in messages. */
export function constantValue(node: Node, subject: string): Float64Array {
  const value = node.op === "constant" ? node.value : fixedValue(node);
  if (!value) throw new NlsdpError("invalid-input", `${subject} must be constant, but depends on a variable.`);
  spendWork(ENTRY_WORK * value.length);
  return value;
}

/** f of each pair of entries. Only a number broadcasts. */
export function mapConstants(subject: string, f: (a: number, b: number) => number, a: Node, b: Node = a): Node {
  const size = real.commonSize("combine", a, b);
  const [x, y] = [constantValue(a, subject), constantValue(b, subject)];
  const value = new Float64Array(size.rows * size.columns);
  for (let e = 0; e < value.length; e++) value[e] = f(x[isScalar(a) ? 0 : e], y[isScalar(b) ? 0 : e]) + 0;
  if (value.includes(NaN)) throw new NlsdpError("not-finite", `${subject} must be finite.`);
  return constantNode(size, value);
}

/** Halves round away from zero. */
const TO_INTEGER = { floor: Math.floor, ceil: Math.ceil, round: (a: number) => Math.sign(a) * Math.round(Math.abs(a)) };

export const rounded = (name: keyof typeof TO_INTEGER, z: Complex): Complex =>
  complex.linear(z, (part) => mapConstants(`The argument of ${name}`, TO_INTEGER[name], part));

/** f of the real and the imaginary part of each entry. */
const ofParts = (name: string, f: (re: number, im: number) => number, z: Complex): Node =>
  mapConstants(`The argument of ${name}`, f, z.re, z.im ?? numberNode(0));

export const sign = (z: Complex): Complex =>
  z.im
    ? complex.divide(z, { re: ofParts("sign", (re, im) => Math.hypot(re, im) || 1, z) })
    : { re: ofParts("sign", Math.sign, z) };

export const angle = (z: Complex): Node => ofParts("angle", (re, im) => Math.atan2(im + 0, re), z);

/** With the sign of b. As in MATLAB, a quotient that is whole but for rounding leaves nothing, and mod(a, 0) is a. */
function modulo(a: number, b: number): number {
  if (b === 0) return a;
  const quotient = a / b;
  if (!Number.isInteger(b) && Math.abs(quotient - Math.round(quotient)) <= Number.EPSILON * Math.abs(quotient))
    return 0;
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest;
}

export function mod(a: Complex, b: Complex): Node {
  const subject = "An argument of mod";
  return mapConstants(subject, modulo, realValue(a, subject), realValue(b, subject));
}

/** Where the entries are not zero, counted from 0 down the columns. */
export function find(z: Complex, subject = "The argument of find"): number[] {
  const parts = complex.partsOf(z).map((part) => constantValue(vec(part), subject));
  return range(parts[0].length).filter((e) => parts.some((part) => part[e] !== 0));
}

/** A row of `count` points. */
export function linspace(from: Complex, to: Complex, count: number): Complex {
  if (!isScalar(from.re) || !isScalar(to.re))
    throw new NlsdpError("wrong-size", "The ends of linspace must be scalars.");
  const size = { rows: 1, columns: count };
  checkSize(size);
  const last = Math.max(1, count - 1);
  // Dividing last keeps whole points whole, so that they can be indices.
  const point = (a: number, b: number, k: number): number => (k === count - 1 ? b : a + (k * (b - a)) / last);
  return complex.linearOfAll([from, to], ([a, b]) => {
    const [first, final] = [a, b].map((end) => constantValue(end, "An end of linspace")[0]);
    if (!Number.isFinite(final - first)) throw new NlsdpError("not-finite", "The ends of linspace must be finite.");
    return constantNode(
      size,
      Float64Array.from(range(count), (k) => point(first, final, k)),
    );
  });
}

/** A constant with a complex entry, or one written with a negative entry, has a complex root and logarithm. */
const leavesReals = (z: Complex): boolean =>
  z.im ? z.re.degree + z.im.degree === 0 && !asReal(z) : z.re.op === "constant" && !!z.re.value?.some((a) => a < 0);

export function log(z: Complex): Complex {
  if (!z.im || !leavesReals(z)) return { re: real.unary("log", realValue(z, "The argument of log")) };
  return { re: real.unary("log", ofParts("log", Math.hypot, z)), im: angle(z) };
}

export function sqrt(z: Complex): Complex {
  if (!leavesReals(z)) return { re: real.unary("sqrt", realValue(z, "The argument of sqrt")) };
  const larger = (re: number, im: number): number => Math.sqrt((Math.hypot(re, im) + Math.abs(re)) / 2);
  const smaller = (re: number, im: number): number => Math.abs(im) / (2 * larger(re, im) || 1);
  return {
    re: ofParts("sqrt", (re, im) => (re >= 0 ? larger : smaller)(re, im), z),
    im: ofParts("sqrt", (re, im) => (im < 0 ? -1 : 1) * (re >= 0 ? smaller : larger)(re, im), z),
  };
}

/** a .^ b */
export function entrywisePower(a: Complex, b: Complex): Complex {
  if (!a.im && !b.im) return { re: real.entrywisePower(a.re, b.re) };
  const base = asReal(a);
  if (base && !b.im) return { re: real.entrywisePower(base, b.re) };
  const [p, one] = [complex.wholeExponent(b), { re: filledNode(a.re, 1) }];
  if (p === undefined) return complex.exp(complex.multiply(b, log({ re: a.re, im: imaginaryPart(a) })));
  return p === 0 ? one : complex.repeated(complex.multiply, p < 0 ? complex.divide(one, a) : a, Math.abs(p));
}

/** a ^ b */
export function power(a: Complex, b: Complex): Complex {
  if (isScalar(a.re) && isScalar(b.re)) return entrywisePower(a, b);
  // Each squaring multiplies the nonzero entries by a row, and seldom has fewer of them than the one before.
  const squarings = Math.floor(Math.log2(Math.abs(complex.wholeExponent(b) || 1)));
  if (a.re.value)
    expectWork(squarings * a.re.columns * a.re.value.reduce((count, entry) => count + Number(entry !== 0), 0));
  const exponent = realValue(b, "The exponent of a matrix");
  const p = isScalar(exponent) ? fixedValue(exponent)?.[0] : undefined;
  if (a.re.rows !== a.re.columns || p === undefined || !Number.isSafeInteger(p)) {
    const rule = "A matrix power needs a square matrix and a constant whole exponent";
    const advice = "For powers entry by entry, use .^ (dotPow in code).";
    throw new NlsdpError(
      "wrong-size",
      `${rule}, but these are ${sizeText(a.re)} and ${p ?? sizeText(b.re)}. ${advice}`,
    );
  }
  if (p === 0) return { re: identityNode(a.re.rows) };
  return complex.repeated(complex.product, p < 0 ? complex.inverse(a) : a, Math.abs(p));
}
