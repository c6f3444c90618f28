import { NlsdpError } from "../../core/errors";
import { Expression } from "../expression";
import { constantValue } from "../functions/constants";
import { realValue } from "../functions/real";
import { constantNode, numberNode } from "../graph/make";
import { checkSize, isScalar, type Node, type Size, sizeText } from "../graph/node";
import { vec } from "../graph/rearrange";

// Values that shape the graph: sizes, indices and ranges. `subject` names the value in messages.

/** The entries, down the columns. */
export const constantEntries = ({ parts }: Expression, subject: string): Float64Array =>
  constantValue(vec(realValue(parts, subject)), subject);

export function constantNumber(node: Expression, subject: string): number {
  if (!isScalar(node)) throw new NlsdpError("wrong-size", `${subject} must be a scalar, but is ${sizeText(node)}.`);
  return constantEntries(node, subject)[0];
}

export function wholeNumber(node: Expression, subject: string, least = -Infinity): number {
  const value = constantNumber(node, subject);
  if (Number.isInteger(value) && value >= least) return value;
  const rule = least > -Infinity ? `a whole number, ${least} or more` : "a whole number";
  throw new NlsdpError("wrong-size", `${subject} is ${value}, but must be ${rule}.`);
}

export const scalarOf = (value: number): Expression => new Expression(numberNode(value), "scalar");

export const blank = (): Expression => new Expression(constantNode({ rows: 0, columns: 0 }, new Float64Array()));

export function rowNode({ count, at }: Progression): Node {
  const size = { rows: 1, columns: count };
  checkSize(size);
  const value = new Float64Array(count).map((_, k) => at(k));
  return constantNode(size, value);
}

/** Sizes may be given as one pair, as in zeros(size(A)): this makes two of it. */
export function unpackSizes(args: readonly Expression[]): readonly Expression[] {
  if (args.length !== 1 || args[0].rows * args[0].columns !== 2) return args;
  return Array.from(constantEntries(args[0], "A size"), scalarOf);
}

/** The size that eye, zeros and ones make. One number gives a square, and a negative one counts as 0. */
export function sizeFrom(args: readonly Expression[]): Size {
  const [rows = 1, columns = rows] = unpackSizes(args).map((arg) => Math.max(0, wholeNumber(arg, "A size")));
  return { rows, columns };
}

/** A range reaches its end within this relative tolerance, so that 0:0.1:0.3 has four entries. */
const RANGE_TOLERANCE = 3 * Number.EPSILON;

/** A row that is never written out unless it has to be. */
export interface Progression<T = number> {
  count: number;
  at(k: number): T;
}

export function progression(from: number, step: number, to: number): Progression {
  if (![from, step, to].every(Number.isFinite)) throw new NlsdpError("not-finite", "A range must be finite.");
  const steps = step === 0 ? -1 : (to - from) / step;
  const last = from + Math.round(steps) * step;
  const reaches = Math.abs(last - to) <= RANGE_TOLERANCE * Math.max(Math.abs(from), Math.abs(to));
  const count = steps < 0 ? 0 : 1 + (reaches ? Math.round(steps) : Math.floor(steps));
  const clamp = step > 0 ? Math.min : Math.max;
  return { count: Math.min(count, Number.MAX_VALUE), at: (k) => clamp(from + k * step, to) };
}
