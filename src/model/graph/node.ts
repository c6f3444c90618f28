import { NlsdpError } from "../../core/errors";
import type { Algebra } from "./algebra";

/** Functions of one entry. `root` is the square root of what cannot be negative, so it implies no domain. */
export type UnaryOp = "exp" | "log" | "sqrt" | "root" | "sin" | "cos" | "tan" | "atan" | "tanh" | "abs";
/** Functions of two entries. A 1×1 argument applies to every entry. */
export type BinaryOp = "add" | "subtract" | "multiply" | "divide" | "power" | "max" | "min";
/** Operations that only move entries about. */
type MoveOp = "transpose" | "select" | "reshape" | "diag" | "horzcat" | "vertcat";
type MatrixOp = "sum" | "prod" | "product" | "solve" | "det" | "logdet" | "eig";
/** Functions whose nodes bring their own `compute`. They are defined in ../atoms, and never reach the tape. */
export type AtomOp =
  | "column_max"
  | "column_min"
  | "column_max_abs"
  | "row_norms"
  | "norm_spectral"
  | "norm_nuc"
  | "lambda_max"
  | "lambda_min"
  | "geomean"
  | "det_rootn"
  | "det_hermitian"
  | "matrix_frac"
  | "quad_over_lin"
  | "log_sum_exp"
  | "rel_entr"
  | "hinfnorm"
  | "h2norm"
  | "matrix_abs"
  | "gram_factor";
export type Op = "constant" | "parameter" | "variable" | UnaryOp | BinaryOp | MoveOp | MatrixOp | AtomOp;

/** The value of a node, from those of its arguments. A single number fills every entry. */
export type Compute = (values: readonly Float64Array[], node: Node, algebra: Algebra) => Float64Array | number;

export interface Size {
  readonly rows: number;
  readonly columns: number;
}

/** One matrix of an expression graph. Its entries are counted row by row. */
export interface Node extends Size {
  readonly op: Op;
  readonly args: readonly Node[];
  /** As a polynomial in the variables: 0, 1, 2, or NONLINEAR for anything else. */
  readonly degree: number;
  /** Of a node of degree 0, with the values that its parameters were declared with. */
  readonly value?: Float64Array;
  /** Of `select`: the rows and the columns that it takes. */
  readonly indices?: readonly [readonly number[], readonly number[]];
  /** It has an infinite entry, so it can only be, or become, a side of ≤ that sets no limit there. */
  readonly infinite?: boolean;
  /** Of a variable. */
  readonly symmetric?: boolean;
  /** Of a constant whose value has shaped the graph, as a size, an index or an exponent. */
  fixed?: boolean;
  readonly compute?: Compute;
  /** Of a function that is not smooth: where a text calls it. */
  line?: number;
  /** The last traversal that met it. */
  visit?: object;
  /** Scratch: its index in the list of whoever numbered it last. Valid only if that list has it there. */
  place: number;
}

export const NONLINEAR = 3;

/** A matrix of order 4,096, which takes 128 MiB. */
const MAX_ENTRIES = 2 ** 24;

export const isMove = (op: Op): op is MoveOp =>
  op === "select" || op === "transpose" || op === "reshape" || op === "horzcat" || op === "vertcat" || op === "diag";
export const entryCount = ({ rows, columns }: Size): number => rows * columns;
export const isScalar = ({ rows, columns }: Size): boolean => rows === 1 && columns === 1;
export const isVector = ({ rows, columns }: Size): boolean => rows === 1 || columns === 1;
export const sameSize = (a: Size, b: Size): boolean => a.rows === b.rows && a.columns === b.columns;
export const sizeText = ({ rows, columns }: Size): string => `${rows}×${columns}`;

/** Whether it is a linear function of those of its arguments that vary. */
export function isLinear({ op, args: [a, b] }: Node): boolean {
  if (op === "multiply" || op === "product") return a.degree === 0 || b.degree === 0;
  return op === "add" || op === "subtract" || op === "sum" || isMove(op) || (op === "divide" && b.degree === 0);
}

export function areEqual(a: ArrayLike<number> = [], b: ArrayLike<number> = []): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}

export function range(length: number): number[] {
  const list: number[] = [];
  for (let i = 0; i < length; i++) list.push(i);
  return list;
}

/** The number that every entry of a constant equals, if there is one. A parameter has none: it may change. */
export function uniformValue({ op, value }: Node): number | undefined {
  if (op !== "constant" || !value) return undefined;
  for (let e = 1; e < value.length; e++) if (value[e] !== value[0]) return undefined;
  return value[0];
}

export function tooLarge(what: string, count: number, limit: number): NlsdpError {
  const [given, most] = [count, limit].map((number) => number.toLocaleString("en"));
  return new NlsdpError("too-large", `The model is too large: ${given} ${what}, and the limit is ${most}.`);
}

export function checkSquare(subject: string, a: Size): void {
  if (a.rows !== a.columns) throw new NlsdpError("wrong-size", `${subject} must be square, but is ${sizeText(a)}.`);
}

export function checkSize(size: Size): void {
  const { rows, columns } = size;
  if (rows >>> 0 === rows && columns >>> 0 === columns && (rows + 1) * (columns + 1) <= MAX_ENTRIES) return;
  for (const count of [rows, columns]) {
    if (Number.isInteger(count) && count >= 0) continue;
    throw new NlsdpError("wrong-size", `A size is ${String(count)}, but must be a whole number, 0 or more.`);
  }
  const entries = Math.max(entryCount(size), size.rows, size.columns);
  if (entries > MAX_ENTRIES) throw tooLarge(`entries in a ${sizeText(size)} matrix`, entries, MAX_ENTRIES);
}

/** Whether a traversal is marking nodes. One that begins inside it must leave the marks alone. */
let isMarking = false;

/**
 * The nodes that `roots` depend on, each once and after its arguments. It does not look below a node that `stopAt`
 * names. With `partsOf`, those take the place of the arguments.
 */
export function inOrder(
  roots: readonly Node[],
  stopAt?: (node: Node) => boolean,
  partsOf?: (node: Node) => readonly Node[],
): Node[] {
  const order: Node[] = [];
  const seen = isMarking ? new Set<Node>() : undefined;
  const visit = {};
  const path: Node[] = [];
  const nextArgument: number[] = [];
  const enter = (node: Node): void => {
    if (seen ? seen.has(node) : node.visit === visit) return;
    if (seen) seen.add(node);
    else node.visit = visit;
    path.push(node);
    nextArgument.push(stopAt?.(node) ? -1 : 0);
  };
  isMarking = true;
  try {
    for (const root of roots) {
      enter(root);
      while (path.length > 0) {
        const node = path[path.length - 1];
        const next = nextArgument[path.length - 1]++;
        const parts = partsOf && next >= 0 ? partsOf(node) : node.args;
        if (next >= 0 && next < parts.length) enter(parts[next]);
        else {
          order.push(node);
          path.pop();
          nextArgument.pop();
        }
      }
    }
  } finally {
    isMarking = seen !== undefined;
  }
  return order;
}
