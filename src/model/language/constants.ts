import { NlsdpError } from "../../core/errors";
import { constantNode, fixedValue } from "../graph/make";
import { checkSize, isScalar, type Node, type Size, sizeText } from "../graph/node";
import { vec } from "../graph/rearrange";

// Values that shape the graph: sizes, indices and ranges. `subject` names the value in messages.

/** The entries, down the columns. */
export function constantEntries(node: Node, subject: string): Float64Array {
  if (node.degree > 0) throw new NlsdpError("invalid-input", `${subject} must be constant, but depends on a variable.`);
  return fixedValue(vec(node)) as Float64Array;
}

export function constantNumber(node: Node, subject: string): number {
  if (!isScalar(node)) throw new NlsdpError("wrong-size", `${subject} must be a scalar, but is ${sizeText(node)}.`);
  return constantEntries(node, subject)[0];
}

export function wholeNumber(node: Node, subject: string, least = -Infinity): number {
  const value = constantNumber(node, subject);
  if (Number.isInteger(value) && value >= least) return value;
  const rule = least > -Infinity ? `a whole number, ${least} or more` : "a whole number";
  throw new NlsdpError("wrong-size", `${subject} is ${value}, but must be ${rule}.`);
}

export const rowNode = (entries: ArrayLike<number>): Node =>
  constantNode({ rows: 1, columns: entries.length }, Float64Array.from(entries));

/** Sizes may be given as one pair, as in zeros(size(A)): this makes two of it. */
export function unpackSizes(args: readonly Node[]): readonly Node[] {
  if (args.length !== 1 || args[0].rows * args[0].columns !== 2) return args;
  return Array.from(constantEntries(args[0], "A size"), (entry) => rowNode([entry]));
}

/** The size that eye, zeros and ones make. One number gives a square, and a negative one counts as 0. */
export function sizeFrom(args: readonly Node[]): Size {
  const [rows = 1, columns = rows] = unpackSizes(args).map((arg) => Math.max(0, wholeNumber(arg, "A size")));
  return { rows, columns };
}

/** A range reaches its end if it misses by no more than this many roundings, so that 0:0.1:0.3 has four entries. */
const RANGE_ROUNDINGS = 3;

export function rangeNode(from: number, step: number, to: number): Node {
  if (![from, step, to].every(Number.isFinite)) throw new NlsdpError("not-finite", "A range must be finite.");
  const steps = step === 0 ? -1 : (to - from) / step;
  const last = from + Math.round(steps) * step;
  const reaches = Math.abs(last - to) <= RANGE_ROUNDINGS * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
  const count = steps < 0 ? 0 : 1 + (reaches ? Math.round(steps) : Math.floor(steps));
  const size = { rows: 1, columns: Math.min(count, Number.MAX_VALUE) };
  checkSize(size);
  const clamp = step > 0 ? Math.min : Math.max;
  return constantNode(
    size,
    new Float64Array(count).map((_, i) => clamp(from + i * step, to)),
  );
}
