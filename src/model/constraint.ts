import { NlsdpError } from "../core/errors";
import type { Expression } from "./expression";
import { checkSquare, commonSize, entrywise, negate } from "./graph/arithmetic";
import { misplacedInfinity, numberNode } from "./graph/make";
import { isScalar, type Node, sameSize, sizeText, uniformValue } from "./graph/node";
import { abs } from "./graph/nonsmooth";
import { SymmetryTest } from "./graph/symmetry";
import { broadcastKind, type Kind } from "./kinds";

export type Relation = "<=" | ">=" | "==" | "<<" | ">>";

/** A constraint of a model, made by `le`, `ge`, `eq`, `precedes` or `succeeds`. */
export interface ModelConstraint<K extends Kind = Kind> {
  /** How its multiplier is read back. */
  readonly kind: K;
  /** It says that the difference of its sides is ≤ 0, = 0 or ⪯ 0. */
  readonly relation: "<=" | "==" | "<<";
  /** @internal That difference. */
  readonly node: Node;
  /** @internal Its line, if it comes from a text. */
  readonly line?: number;
}

/** A constraint between constants holds if it fails by less than this share of its terms. */
export const ROUNDING = 1e-12;

/** Messages speak the notation that the constraint was written in. */
const IN_TEXT = { "<=": "<=", ">=": ">=", "<<": "<<", ">>": ">>", entries: "X(:)", scaled: "t*eye(n)", base: 1 };
const IN_CODE = {
  "<=": "le",
  ">=": "ge",
  "<<": "precedes",
  ">>": "succeeds",
  entries: "X.vec()",
  scaled: "eye(n).times(t)",
  base: 0,
};
type Notation = typeof IN_TEXT;

function checkEntrywise(a: Node, relation: "<=" | ">=", b: Node, words: Notation): void {
  const size = commonSize("compare", a, b);
  const isBound = (x: Node, limit: Node): boolean => x.op === "variable" && !x.symmetric && limit.degree === 0;
  if (size.rows !== size.columns || size.rows < 2 || isBound(a, b) || isBound(b, a)) return;
  const semidefinite = words[relation === "<=" ? "<<" : ">>"];
  const advice = `Use ${semidefinite} for the semidefinite order, or ${words.entries} to compare entry by entry.`;
  throw new NlsdpError("invalid-input", `${words[relation]} on a ${sizeText(size)} matrix is ambiguous. ${advice}`);
}

function checkSemidefinite(left: Expression, right: Expression, words: Notation): void {
  const [a, b] = [left.node, right.node];
  if (!isScalar(a) && !isScalar(b) && !sameSize(a, b)) {
    throw new NlsdpError("wrong-size", `The sides must have the same size, but are ${sizeText(a)} and ${sizeText(b)}.`);
  }
  const matrix = isScalar(a) ? b : a;
  checkSquare(`A side of ${words["<<"]} or ${words[">>"]}`, matrix);
  const isNumber = (side: Node): boolean => isScalar(side) && !isScalar(matrix) && uniformValue(side) !== 0;
  if (!isNumber(a) && !isNumber(b) && !left.hasNumberTerm && !right.hasNumberTerm) return;
  const rule = `In a semidefinite constraint, the only number allowed beside a ${sizeText(matrix)} matrix is 0.`;
  throw new NlsdpError(
    "wrong-size",
    `${rule} For a number t, write ${words.scaled.replace("(n)", `(${matrix.rows})`)}.`,
  );
}

/** low − high. Between constants, what rounding explains is taken off, so that 0.1 + 0.2 <= 0.3 holds. */
function difference(low: Node, high: Node): Node {
  const exact = entrywise("subtract", low, high);
  if (exact.degree > 0 || low.infinite || high.infinite) return exact;
  const slack = entrywise("multiply", numberNode(ROUNDING), entrywise("add", abs(low), abs(high)));
  return entrywise("subtract", exact, entrywise("max", negate(slack), entrywise("min", exact, slack)));
}

/** A constraint, checked where it is written. Give `line` for one that comes from a text. */
export function relate(left: Expression, relation: Relation, right: Expression, line?: number): ModelConstraint {
  const words = line === undefined ? IN_CODE : IN_TEXT;
  const [low, high] = relation[0] === ">" ? [right.node, left.node] : [left.node, right.node];
  if (relation === "<<" || relation === ">>") {
    checkSemidefinite(left, right, words);
    const node = entrywise("subtract", low, high);
    if (node.infinite) throw misplacedInfinity();
    new SymmetryTest(node).check("The difference of the two sides", words.base);
    return { kind: "matrix", relation: "<<", node, line };
  }
  if (relation === "==") commonSize("compare", low, high);
  else checkEntrywise(left.node, relation, right.node, words);
  const node = difference(low, high);
  const binds = relation === "==" || low.value?.includes(Infinity) || high.value?.includes(-Infinity);
  if (node.infinite && binds) throw misplacedInfinity();
  return { kind: broadcastKind(left.kind, right.kind), relation: relation === "==" ? "==" : "<=", node, line };
}
