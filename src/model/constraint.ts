import { NlsdpError } from "../core/errors";
import { type ComplexForm, complexEquality } from "./complex-constraint";
import { type Complex, embedded, imaginaryPart, partsOf, sum, zerosLike } from "./functions/complex";
import { hermitianValue, realValue } from "./functions/real";
import { abs, commonSize, entrywise, negate } from "./graph/arithmetic";
import { misplacedInfinity, numberNode } from "./graph/make";
import { checkSquare, isScalar, type Node, sameSize, sizeText, uniformValue } from "./graph/node";
import { checkSymmetric } from "./graph/symmetry";
import { broadcastKind, type Kind } from "./kinds";

export type Relation = "<=" | ">=" | "==" | "<<" | ">>";

/** A constraint of a model, made by `le`, `ge`, `eq`, `precedes` or `succeeds`. */
export interface ModelConstraint<K extends Kind = Kind, F = unknown> {
  /** How its multiplier is read back. */
  readonly kind: K;
  /** It says that the difference of its sides is ≤ 0, = 0 or ⪯ 0. */
  readonly relation: "<=" | "==" | "<<";
  /** Only its type matters: it tells whether a side is complex. */
  readonly field?: F;
  /** @internal That difference, or its real form. */
  readonly node: Node;
  /** @internal */
  readonly complex?: ComplexForm;
  /** @internal Its line, if it comes from a text. */
  readonly line?: number;
  /** @internal The indices of the loops round it, as "i = 2, j = 1". */
  readonly pass?: string;
  /** @internal For one that an attribute implies, how messages name it. */
  readonly implied?: string;
}

/** What a constraint needs of an expression. */
type Side = { readonly parts: Complex; readonly kind: Kind; readonly hasNumberTerm: boolean };

/** A constraint between constants holds if it fails by less than this share of its terms. */
export const CONSTANT_TOLERANCE = 1e-12;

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

function checkSemidefinite(left: Side, right: Side, words: Notation): void {
  const [a, b] = [left.parts.re, right.parts.re];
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
  const slack = entrywise("multiply", numberNode(CONSTANT_TOLERANCE), entrywise("add", abs(low), abs(high)));
  return entrywise("subtract", exact, entrywise("max", negate(slack), entrywise("min", exact, slack)));
}

type RealForm = Pick<ModelConstraint, "node" | "complex">;

/** a and b, for a − b. One that is absent is zero. */
function sidesOf(node: Node): (Node | undefined)[] {
  const [a, b] = node.args;
  if (node.op === "subtract") return [a, b].map((side) => (uniformValue(side) === 0 ? undefined : side));
  return node.op === "multiply" && uniformValue(a) === -1 ? [undefined, b] : [node, undefined];
}

/** The real form of A − B as that of A less that of B, in which the rules of curvature find B as it stands elsewhere. */
function embeddedSides(D: Complex): Node | undefined {
  const [[a, b], [p, q]] = partsOf(D).map(sidesOf);
  if (!b || !q || [a, b, p, q].some((side) => side && !sameSize(side, D.re))) return undefined;
  const low = a || p ? embedded({ re: a ?? zerosLike(b), im: p ?? zerosLike(b) }) : numberNode(0);
  return entrywise("subtract", low, embedded({ re: b, im: q }));
}

/** The real form of D ⪯ 0. Entries are shown counted from `base`. */
export function semidefiniteForm(D: Complex, subject: string, base: number): RealForm {
  if (D.re.infinite || D.im?.infinite) throw misplacedInfinity();
  if (D.im && !isScalar(D.re)) {
    const whole = hermitianValue(D, subject, base);
    return { node: embeddedSides(D) ?? whole, complex: { difference: D } };
  }
  const node = realValue(D, subject);
  checkSymmetric(subject, node, base);
  return { node };
}

function equalityForm(left: Complex, right: Complex): RealForm {
  commonSize("compare", left.re, right.re);
  const re = difference(left.re, right.re);
  const im = left.im || right.im ? difference(imaginaryPart(left), imaginaryPart(right)) : undefined;
  if (re.infinite || im?.infinite) throw misplacedInfinity();
  return im ? complexEquality(re, im) : { node: re };
}

/** A constraint, checked where it is written. Give `line` for one that comes from a text. */
export function relate(left: Side, relation: Relation, right: Side, line?: number): ModelConstraint {
  const words = line === undefined ? IN_CODE : IN_TEXT;
  const kind = broadcastKind(left.kind, right.kind);
  if (relation === "==") return { kind, relation, line, ...equalityForm(left.parts, right.parts) };
  const ascending = <T>(a: T, b: T): T[] => (relation[0] === ">" ? [b, a] : [a, b]);
  if (relation === "<<" || relation === ">>") {
    checkSemidefinite(left, right, words);
    const [low, high] = ascending(left.parts, right.parts);
    const form = semidefiniteForm(sum("subtract", low, high), "The difference of the two sides", words.base);
    return { kind: "matrix", relation: "<<", line, ...form };
  }
  checkEntrywise(left.parts.re, relation, right.parts.re, words);
  const [low, high] = ascending(left, right).map(({ parts }) => realValue(parts, `A side of ${words[relation]}`));
  const node = difference(low, high);
  if (node.infinite && (low.value?.includes(Infinity) || high.value?.includes(-Infinity))) throw misplacedInfinity();
  return { kind, relation: "<=", line, node };
}
