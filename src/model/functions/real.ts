import { NlsdpError } from "../../core/errors";
import type { Changed } from "../graph/evaluate";
import { copyNode, makeNode } from "../graph/make";
import { checkSquare, type Node, uniformValue } from "../graph/node";
import { negligibleEntries } from "../graph/sample";
import { asymmetry } from "../graph/symmetry";
import { type Complex, embedded } from "./complex";

// Where a real value is needed, a complex one passes if it is real by its algebra, as the trace of a Hermitian matrix is.

/** That `zero` is nothing but rounding beside `scale`. It was tested with the parameters' first values only. */
export interface Assumption {
  readonly zero: Node;
  readonly scale: Node;
}

export interface AssumingNode extends Node {
  assumptions?: readonly Assumption[];
}

/** The same matrix, with a note for `model.with` of what to test again. */
export function assuming(node: AssumingNode, assumption: Assumption): AssumingNode {
  if (assumption.zero.op === "constant") return node;
  const assumptions = [...(node.assumptions ?? []), assumption];
  return Object.assign(node.args.length > 0 ? copyNode(node, node.args) : makeNode("reshape", node, [node]), {
    assumptions,
  });
}

export const holds = ({ zero, scale }: Assumption, changed?: Changed): boolean =>
  uniformValue(zero) === 0 || negligibleEntries(zero, scale, changed).every(Boolean);

/** `undefined` unless it is real. */
export function asReal({ re, im }: Complex): Node | undefined {
  if (!im) return re;
  const assumption = { zero: im, scale: re };
  return holds(assumption) ? assuming(re, assumption) : undefined;
}

export function realValue(z: Complex, subject: string): Node {
  const node = asReal(z);
  if (node) return node;
  throw new NlsdpError("invalid-input", `${subject} must be real, but is complex. Take its real, imag or abs.`);
}

/** A Hermitian matrix as a real symmetric one, of twice the order if it is complex. Entries are shown from `base`. */
export function hermitianValue(z: Complex, subject: string, base = 1): Node {
  if (!z.im) return z.re;
  checkSquare(subject, z.re);
  const node = embedded(z);
  const entry = asymmetry(node) ?? [];
  const [i, j] = entry.map((index) => (index % z.re.rows) + base).sort((a, b) => b - a);
  if (i === undefined) return node;
  const cause = i === j ? `entry (${i}, ${i}) is not real` : `entries (${j}, ${i}) and (${i}, ${j}) are not conjugate`;
  const advice = "Look for a missing conjugate transpose, or a variable that should be declared hermitian.";
  throw new NlsdpError("not-symmetric", `${subject} must be Hermitian, but its ${cause}. ${advice}`);
}
