import { type Algebra, leastSquares, logDeterminant, pivots, plainAlgebra } from "./algebra";
import { type BinaryOp, entryCount, inOrder, type Node, type UnaryOp } from "./node";
import { eigenvalues } from "./spectrum";

const UNARY: Record<UnaryOp, (a: number) => number> = {
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  root: Math.sqrt,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  atan: Math.atan,
  tanh: Math.tanh,
  abs: Math.abs,
};

export const BINARY: Record<BinaryOp, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  power: (a, b) => (b === 2 ? a * a : a ** b),
  max: Math.max,
  min: Math.min,
};

/** Whether each entry of the node is an entry of its one argument. */
export const isPlainMove = ({ op }: Node): boolean => op === "transpose" || op === "select" || op === "reshape";

/** For a plain move: the entry of its argument that lands in row i and column j. */
export function sourceEntry({ op, rows, args, indices }: Node, i: number, j: number): number {
  const a = args[0];
  if (indices) return indices[0][i] * a.columns + indices[1][j];
  const downColumns = j * rows + i;
  return op === "transpose" ? downColumns : (downColumns % a.rows) * a.columns + Math.floor(downColumns / a.rows);
}

/** Calls `move` for each entry that a rearrangement takes from an argument, with `to` ascending. The rest are zero. */
export function forEachMove(node: Node, move: (to: number, argument: number, from: number) => void): void {
  const { op, rows, columns, args } = node;
  let to = 0;
  if (isPlainMove(node)) {
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) move(to++, 0, sourceEntry(node, i, j));
  } else if (op === "diag") for (let i = 0; i < rows; i++) move(i * rows + i, 0, i);
  else if (op === "vertcat") {
    for (let a = 0; a < args.length; a++) for (let e = 0; e < entryCount(args[a]); e++) move(to++, a, e);
  } else if (op === "horzcat") {
    for (let i = 0; i < rows; i++) {
      for (let a = 0; a < args.length; a++) {
        for (let j = 0; j < args[a].columns; j++) move(to++, a, i * args[a].columns + j);
      }
    }
  }
}

/** The logarithms of positive products that underflow or overflow, since their roots may not: det(X)^(1/n). */
const OUT_OF_RANGE = new WeakMap<Float64Array, number>();
const LEAST_NORMAL = 2 ** -1022;

function multiplyOut(factors: Float64Array, out: Float64Array): void {
  out[0] = factors.reduce((product, factor) => product * factor, 1);
  const isInRange = out[0] >= LEAST_NORMAL && out[0] < Infinity;
  if (isInRange || factors.reduce((sign, factor) => sign * Math.sign(factor), 1) !== 1) return;
  OUT_OF_RANGE.set(
    out,
    factors.reduce((sum, factor) => sum + Math.log(Math.abs(factor)), 0),
  );
}

/** The value of an operation, from those of its arguments. NaN where it is not defined. */
export function apply(node: Node, values: readonly Float64Array[], algebra: Algebra = plainAlgebra): Float64Array {
  const { op, rows, columns, args } = node;
  const a = values[0];
  const b = values[1];
  if (node.compute) {
    const value = node.compute(values, node, algebra);
    return typeof value === "number" ? new Float64Array(rows * columns).fill(value) : value;
  }
  const out = new Float64Array(rows * columns);
  const logarithm = op === "power" || op === "sqrt" || op === "log" ? OUT_OF_RANGE.get(a) : undefined;
  if (logarithm !== undefined)
    return out.map((_, e) => (op === "log" ? logarithm : Math.exp(logarithm * (b?.[e] ?? 0.5))));
  if (op in BINARY) {
    const f = BINARY[op as BinaryOp];
    const strideA = a.length === 1 ? 0 : 1;
    const strideB = b.length === 1 ? 0 : 1;
    for (let e = 0; e < out.length; e++) out[e] = f(a[e * strideA], b[e * strideB]);
  } else if (op in UNARY) {
    const f = UNARY[op as UnaryOp];
    for (let e = 0; e < out.length; e++) out[e] = f(a[e]);
  } else if (op === "product") algebra.multiply(rows, columns, args[0].columns, a, b, out);
  else if (op === "solve" && args[0].rows > rows) out.set(leastSquares(args[0].rows, rows, a, b, columns));
  else if (op === "solve") {
    out.set(b);
    if (!algebra.solve(rows, a, out, columns)) out.fill(NaN);
  } else if (op === "sum") for (let e = 0; e < a.length; e++) out[0] += a[e];
  else if (op === "prod" || op === "det") multiplyOut(op === "prod" ? a : pivots(args[0].rows, a), out);
  else if (op === "logdet") out[0] = logDeterminant(algebra, args[0].rows, a, new Float64Array(a.length));
  else if (op === "eig") out.set(eigenvalues(rows, a, algebra));
  else {
    forEachMove(node, (to, argument, from) => {
      out[to] = values[argument][from];
    });
  }
  return out;
}

/** New values of parameters. */
export type Changed = ReadonlyMap<Node, Float64Array>;

/** Gives the values of variables, and of parameters that differ from their declared ones. */
export type Leaves = (leaf: Node) => Float64Array | undefined;

/** Gives a value to use instead of the one that a node has, with these values of its arguments. */
export type Alter = (value: Float64Array, node: Node, given: readonly Float64Array[]) => Float64Array;

/** Evaluates the same nodes at any number of points. Solves use the tape instead, which does not allocate. */
export class Evaluator {
  readonly nodes: readonly Node[];
  private readonly argumentPlaces: number[][];
  private readonly rootPlaces: number[];
  private readonly uses: number[];

  constructor(roots: readonly Node[]) {
    this.nodes = inOrder(roots);
    const places = new Map(this.nodes.map((node, place) => [node, place]));
    const placeOf = (node: Node): number => places.get(node) as number;
    this.argumentPlaces = this.nodes.map(({ args }) => args.map(placeOf));
    this.rootPlaces = roots.map(placeOf);
    this.uses = new Array(this.nodes.length).fill(0);
    for (const list of [...this.argumentPlaces, this.rootPlaces]) for (const place of list) this.uses[place]++;
  }

  /** The values of the roots. `alter` may replace each value on the way. */
  run(leaves: Leaves, algebra?: Algebra, alter?: Alter): Float64Array[] {
    const values: (Float64Array | undefined)[] = [];
    const usesLeft = this.uses.slice();
    const take = (place: number): Float64Array => {
      const value = values[place] as Float64Array;
      if (--usesLeft[place] === 0) values[place] = undefined;
      return value;
    };
    for (const [place, node] of this.nodes.entries()) {
      const given = this.argumentPlaces[place].map(take);
      const value = evaluated(node, given, leaves, algebra);
      values.push(alter ? alter(value, node, given) : value);
    }
    return this.rootPlaces.map(take);
  }
}

/** Gives the values of nodes at one point. */
export type ValueAt = (node: Node) => Float64Array;

/** Each value is worked out when it is first asked for, and kept. */
export function lazyValues(leaves: Leaves, algebra?: Algebra): ValueAt {
  const known = new Map<Node, Float64Array>();
  const isKnown = (node: Node): boolean => node.op === "constant" || known.has(node);
  const knownValue = (node: Node): Float64Array => (known.get(node) ?? node.value) as Float64Array;
  return (root) => {
    for (const node of isKnown(root) ? [] : inOrder([root], isKnown)) {
      if (!isKnown(node)) known.set(node, evaluated(node, node.args.map(knownValue), leaves, algebra));
    }
    return knownValue(root);
  };
}

function evaluated(node: Node, given: readonly Float64Array[], leaves: Leaves, algebra?: Algebra): Float64Array {
  const isUnchanged = node.value && given.every((value, a) => value === node.args[a].value);
  const known = (given.length === 0 ? leaves(node) : undefined) ?? (isUnchanged ? node.value : undefined);
  return known ?? apply(node, given, algebra);
}
