import { entrywise, entrywisePower, unary } from "../graph/arithmetic";
import { forEachMove } from "../graph/evaluate";
import { numberNode, zeros } from "../graph/make";
import {
  entryCount,
  inOrder,
  isLinear,
  isMove,
  isScalar,
  type Node,
  range,
  type Size,
  sameSize,
  uniformValue,
} from "../graph/node";
import { concatenate, forEachEntry, pick, reshape, select, transpose, vec } from "../graph/rearrange";
import type { Facts } from "./facts";

/** Beyond these, a sum of squares is left as it is written: shared parts could make it grow without bound. */
const MOST_SQUARES = 2 ** 22;
const DEEPEST = 100;

/** The entries as a column, row by row, and back. */
export const toColumn = (node: Node): Node =>
  node.columns === 1 ? node : vec(node.rows === 1 ? node : transpose(node));
export const fromColumn = (column: Node, { rows, columns }: Size): Node =>
  rows === 1 || columns === 1 ? reshape(column, rows, columns) : transpose(reshape(column, columns, rows));

/** A column of weights, repeated to the size of U. */
const across = (weights: Node, U: Node): Node =>
  isScalar(weights) ? weights : select(weights, range(U.rows), new Array(U.columns).fill(0));

/** Knows the matrices whose entries are sums of squares, with constant weights that are not negative. */
export class Squares {
  /** The number of squares in each entry, or Infinity; and how deep `rootsOf` must go. */
  private readonly shapes = new Map<Node, { width: number; depth: number }>();
  private readonly roots = new Map<Node, Node>();

  /** `formOf` gives an equal node in which the squares are plainer, if there is one. */
  constructor(
    private readonly facts: Facts,
    private readonly formOf: (node: Node) => Node | undefined,
  ) {}

  has(root: Node): boolean {
    const { shapes } = this;
    const isLeaf = (node: Node): boolean => shapes.has(node) || this.summands(node).length === 0;
    for (const node of shapes.has(root) ? [] : inOrder([root], isLeaf)) {
      if (node.degree > 0 && !shapes.has(node)) shapes.set(node, this.shapeOf(node));
    }
    return this.widthOf(root) < Infinity;
  }

  /** For a node that it `has`: U, where the squares of row e add up to entry e of the node. */
  rootsOf(node: Node): Node {
    const U = this.roots.get(node) ?? this.build(node);
    this.roots.set(node, U);
    return U;
  }

  /** The arguments that must be sums of squares, if the node only weighs, adds or moves them. */
  private summands(node: Node): readonly Node[] {
    const { op, args, degree } = node;
    if (degree < 2 || this.formOf(node) || op === "subtract" || !isLinear(node)) return [];
    return op === "add" || isMove(op) ? args : args.filter((arg) => arg.degree > 0);
  }

  private widthOf(node: Node): number {
    if (node.degree > 0) return this.shapes.get(node)?.width ?? Infinity;
    return this.facts.isNonnegative(node) ? 1 : Infinity;
  }

  private shapeOf(node: Node): { width: number; depth: number } {
    const { op, args } = node;
    const none = { width: Infinity, depth: 0 };
    const form = node.degree > 1 ? this.formOf(node) : undefined;
    if (form) return this.has(form) ? (this.shapes.get(form) ?? none) : none;
    if (op === "power") {
      const p = uniformValue(args[1]) ?? 0;
      return p > 0 && p % 2 === 0 && sameSize(node, args[0]) ? { width: 1, depth: 0 } : none;
    }
    const parts = this.summands(node);
    const fails = (arg: Node): boolean => this.widthOf(arg) === Infinity;
    if (parts.length === 0 || parts.some((part) => part.degree > 0 && fails(part)) || args.some(fails)) return none;
    const widest = parts.reduce((most, part) => Math.max(most, this.widthOf(part)), 0);
    let width = op === "add" ? this.widthOf(args[0]) + this.widthOf(args[1]) : widest;
    if (op === "sum") width *= entryCount(args[0]);
    if (op === "product") width *= this.termsOf(node).width;
    const depth =
      parts.reduce((most, part) => Math.max(most, this.shapes.get(part)?.depth ?? 0), 0) + Number(op !== "add");
    return width > 0 && width * entryCount(node) <= MOST_SQUARES && depth <= DEEPEST ? { width, depth } : none;
  }

  /** Of a product with a constant: for each of its rows (or columns, if it comes second), where it is not zero. */
  private termsOf({ args: [a, b] }: Node): { lists: number[][]; width: number } {
    const isFirst = a.degree === 0;
    const signs = this.facts.signs(isFirst ? a : b);
    const lists = range(isFirst ? a.rows : b.columns).map((i) =>
      range(a.columns).filter((p) => signs[isFirst ? i * a.columns + p : p * b.columns + i]),
    );
    return { lists, width: lists.reduce((most, list) => Math.max(most, list.length), 1) };
  }

  private build(node: Node): Node {
    const { op, args } = node;
    const count = entryCount(node);
    // The size of a weight, since its declared value may be negative where the present one is not.
    if (node.degree === 0) return toColumn(unary("root", unary("abs", node)));
    const form = this.formOf(node);
    if (form) return this.rootsOf(form);
    if (op === "power") return toColumn(entrywisePower(args[0], numberNode((uniformValue(args[1]) as number) / 2)));
    if (op === "add") {
      const parts: Node[] = [];
      for (const pending = [node]; pending.length > 0; ) {
        const part = pending.pop() as Node;
        if (part.op === "add" && part.degree > 0) pending.push(...part.args);
        else parts.push(forEachEntry(this.rootsOf(part), count));
      }
      return concatenate("horzcat", parts);
    }
    if (op === "sum") {
      const U = this.rootsOf(args[0]);
      // A row was made a column only to become a row again.
      return reshape(U.op === "reshape" ? U.args[0] : U, 1, this.widthOf(node));
    }
    if (op === "product") return this.ofProduct(node);
    if (isMove(op)) return this.ofMove(node);
    const [varying, weight] = args[0].degree > 0 ? args : [args[1], args[0]];
    const U = forEachEntry(this.rootsOf(varying), count);
    return entrywise(op as "multiply" | "divide", U, across(this.rootsOf(weight), U));
  }

  private ofMove(node: Node): Node {
    const width = this.widthOf(node);
    const parts = node.args.map((arg) => this.rootsOf(arg));
    const padded = parts.map((U) =>
      U.columns === width ? U : concatenate("horzcat", [U, zeros(U.rows, width - U.columns)]),
    );
    const offsets = [0];
    for (const [a, { rows }] of parts.entries()) offsets.push(offsets[a] + rows);
    const sources = new Array<number>(entryCount(node)).fill(offsets[parts.length]);
    forEachMove(node, (to, argument, from) => {
      sources[to] = offsets[argument] + from;
    });
    return select(
      concatenate("vertcat", node.op === "diag" ? [...padded, zeros(1, width)] : padded),
      sources,
      range(width),
    );
  }

  /** Term k of each entry, for one k after the other, and then side by side. */
  private ofProduct(node: Node): Node {
    const { rows, columns, args } = node;
    const isFirst = args[0].degree === 0;
    const [weights, varying] = isFirst ? args : [args[1], args[0]];
    const { lists, width } = this.termsOf(node);
    const inner = args[0].columns;
    const [weightAt, entryAt]: number[][] = [[], []];
    for (let k = 0; k < width; k++) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) {
          const p = lists[isFirst ? i : j][k];
          const places = [i * inner + (p ?? 0), (p ?? 0) * columns + j];
          weightAt.push(p === undefined ? entryCount(weights) : places[isFirst ? 0 : 1]);
          entryAt.push(places[isFirst ? 1 : 0]);
        }
      }
    }
    const roots = this.rootsOf(varying);
    const U = select(roots, entryAt, range(roots.columns));
    const factors = pick(concatenate("vertcat", [this.rootsOf(weights), numberNode(0)]), weightAt);
    const weighted =
      factors.op === "constant" && uniformValue(factors) === 1 ? U : entrywise("multiply", U, across(factors, U));
    return reshape(weighted, rows * columns, width * roots.columns);
  }
}
