import type { Relation } from "../constraint";
import type { Span } from "./source";

export type Operator = "+" | "-" | "*" | "/" | "\\" | ".*" | "./" | ".\\" | "^" | ".^";
export type Condition = "==" | "~=" | "<" | "<=" | ">" | ">=" | "&" | "|" | "&&" | "||";

export interface Name extends Span {
  kind: "name";
  name: string;
}

/** `a - b + c` or `a * b / c`, from left to right. It is flat, so that a long sum does not make a deep tree. */
export interface Chain extends Span {
  kind: "chain";
  first: Syntax;
  links: { operator: Operator | Condition; at: Span; operand: Syntax }[];
}

/** A call or an index: only the meaning of `target` tells which. */
export interface Application extends Span {
  kind: "application";
  target: Syntax;
  args: Syntax[];
}

/** `A{i}` */
export interface Item extends Span {
  kind: "item";
  target: Syntax;
  index: Syntax;
}

export interface Range extends Span {
  kind: "range";
  from: Syntax;
  step?: Syntax;
  to: Syntax;
}

/** An expression as it was written. */
export type Syntax =
  | Name
  | Chain
  | Application
  | Item
  | Range
  | (Span & { kind: "matrix"; rows: Syntax[][] })
  | (Span & { kind: "number" | "imaginary"; value: number })
  | (Span & { kind: "list"; items: Syntax[] })
  | (Span & { kind: "string"; text: string })
  | (Span & { kind: "colon" })
  | (Span & { kind: "negation" | "not" | "transpose" | "adjoint"; operand: Syntax });

export interface Declaration extends Span {
  kind: "variable";
  name: Name;
  /** Of a list. */
  count?: Syntax;
  sizes: Syntax[];
  attributes: string[];
}

/** `name = value`, `name{item} = value`, `name(indices) = value` or `name{item}(indices) = value`. */
export interface Assignment<Kind = "definition" | "start"> extends Span {
  kind: Kind;
  name: Name;
  item?: Syntax;
  indices?: Syntax[];
  value: Syntax;
}

/** Its span is that of its first line. */
export interface Loop extends Span {
  kind: "for";
  name: Name;
  over: Syntax;
  body: Statement[];
}

/** `if`, each `elseif`, and `else`, which has no condition. */
export interface Choice extends Span {
  kind: "if";
  branches: { condition?: Syntax; body: Statement[] }[];
}

export interface Objective extends Span {
  kind: "minimize" | "maximize";
  value: Syntax;
}

/** `sides[0] relation sides[1]`, and for `a <= x <= b` also `sides[1] relation sides[2]`. */
export interface Comparison extends Span {
  kind: "constraint";
  label?: Name;
  relation: Relation;
  sides: Syntax[];
  /** Where each relation stands. */
  signs: Span[];
}

export type Statement =
  | Declaration
  | Assignment<"definition">
  | Assignment<"start">
  // [m, n] = size(A)
  | (Span & { kind: "outputs"; names: Name[]; value: Syntax })
  | Objective
  | Comparison
  | Loop
  | Choice
  | (Span & { kind: "break" | "continue" });

/** The statements, and all those inside them. */
export const flatten = (statements: readonly Statement[]): Statement[] =>
  statements.flatMap((statement) => {
    if (statement.kind === "if") return [statement, ...statement.branches.flatMap(({ body }) => flatten(body))];
    return statement.kind === "for" ? [statement, ...flatten(statement.body)] : [statement];
  });

/** The names that a statement gives a meaning. */
export function namesDefinedBy(statement: Statement): Name[] {
  if (statement.kind === "outputs") return statement.names;
  return "name" in statement && statement.kind !== "start" ? [statement.name] : [];
}
