import type { Relation } from "../constraint";
import type { Span } from "./source";

export type Operator = "+" | "-" | "*" | "/" | "\\" | ".*" | "./" | ".\\" | "^" | ".^";

export interface Name extends Span {
  kind: "name";
  name: string;
}

/** `a - b + c` or `a * b / c`, from left to right. It is flat, so that a long sum does not make a deep tree. */
export interface Chain extends Span {
  kind: "chain";
  first: Syntax;
  links: { operator: Operator; at: Span; operand: Syntax }[];
}

/** A call or an index: only the meaning of `target` tells which. */
export interface Application extends Span {
  kind: "application";
  target: Syntax;
  args: Syntax[];
}

export interface Range extends Span {
  kind: "range";
  from: Syntax;
  step?: Syntax;
  to: Syntax;
}

export interface MatrixLiteral extends Span {
  kind: "matrix";
  rows: Syntax[][];
}

/** An expression as it was written. */
export type Syntax =
  | Name
  | Chain
  | Application
  | Range
  | MatrixLiteral
  | (Span & { kind: "number"; value: number })
  | (Span & { kind: "string"; text: string })
  | (Span & { kind: "colon" })
  | (Span & { kind: "negation" | "transpose"; operand: Syntax });

export interface Declaration extends Span {
  kind: "variable";
  name: Name;
  sizes: Syntax[];
  symmetric: boolean;
}

export interface Assignment<Kind = "definition" | "start"> extends Span {
  kind: Kind;
  name: Name;
  value: Syntax;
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

export type Statement = Declaration | Assignment<"definition"> | Assignment<"start"> | Objective | Comparison;
