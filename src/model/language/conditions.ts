import { NlsdpError } from "../../core/errors";
import { Expression } from "../expression";
import { imaginaryPart, partsOf } from "../functions/complex";
import { constantValue, mapConstants } from "../functions/constants";
import { realValue } from "../functions/real";
import { entryCount, type Node } from "../graph/node";
import { OWN_LINE } from "./advice";
import { scalarOf } from "./constants";
import type { Condition } from "./syntax";

/** A constant of zeros and ones that, as an index, picks the entries where it is 1. */
export class Mask extends Expression {}

/** Entries taken from a mask are a mask. */
export const maskIfFrom = (source: unknown, value: Expression): Expression =>
  source instanceof Mask ? new Mask(value.parts) : value;

const SUBJECT = "A condition";

const test = (holds: (a: number, b: number) => unknown, a: Node, b?: Node): Mask =>
  new Mask(mapConstants(SUBJECT, (x, y) => (holds(x, y) ? 1 : 0), a, b));

export const logical = ({ parts }: Expression): Mask => test((re, im) => re || im, parts.re, parts.im);
export const not = ({ parts }: Expression): Mask => test((re, im) => !re && !im, parts.re, parts.im);

/** As in MATLAB: it has entries, and none is zero. */
export const isTrue = (value: Expression): boolean =>
  entryCount(value) > 0 && !constantValue(value.parts.im ? logical(value).node : value.node, SUBJECT).includes(0);

const ORDERS: Record<string, (a: number, b: number) => boolean> = {
  "==": (a, b) => a === b,
  "~=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** `right` is not evaluated where && or || does not need it. */
export function applyCondition(operator: Condition, a: Expression, right: () => Expression): Mask {
  if (operator === "&&" || operator === "||") {
    const holds = operator === "&&" ? isTrue(a) && isTrue(right()) : isTrue(a) || isTrue(right());
    return new Mask(scalarOf(Number(holds)).node);
  }
  const b = right();
  if ([...partsOf(a.parts), ...partsOf(b.parts)].some(({ degree }) => degree > 0)) {
    throw new NlsdpError("invalid-input", `A condition must be constant, but this depends on a variable. ${OWN_LINE}`);
  }
  if (operator === "&") return test((x, y) => x && y, logical(a).node, logical(b).node);
  if (operator === "|") return test((x, y) => x || y, logical(a).node, logical(b).node);
  if ((operator === "==" || operator === "~=") && (a.parts.im || b.parts.im)) {
    const re = test(ORDERS[operator], a.node, b.node);
    const im = test(ORDERS[operator], imaginaryPart(a.parts), imaginaryPart(b.parts));
    return applyCondition(operator === "==" ? "&" : "|", re, () => im);
  }
  const subject = `A side of ${operator}`;
  return test(ORDERS[operator], realValue(a.parts, subject), realValue(b.parts, subject));
}
