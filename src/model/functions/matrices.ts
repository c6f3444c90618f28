import { NlsdpError } from "../../core/errors";
import { diag, entrywise, product, sumAlong, total } from "../graph/arithmetic";
import { filledNode, numberNode, zeros } from "../graph/make";
import {
  checkSize,
  checkSquare,
  entryCount,
  isVector,
  type Node,
  range,
  type Size,
  sameSize,
  sizeText,
} from "../graph/node";
import { concatenate, diagonalOf, pick, reshape, select, transpose, vec } from "../graph/rearrange";
import { type Complex, conjugate, linear, linearOfAll, multiply } from "./complex";

// Linear functions of matrices, as in MATLAB. Indices count from 0.

export const isBlank = ({ rows, columns }: Size): boolean => rows === 0 && columns === 0;

/** The dimension that MATLAB works along when it is given none. */
export const firstDimension = ({ rows }: Size): 1 | 2 => (rows === 1 ? 2 : 1);

/** The matrix whose entry (i, j) is entry `source(i, j)` of a, counted down the columns; or 0, for `undefined`. */
export function gather(a: Node, size: Size, source: (i: number, j: number) => number | undefined): Node {
  checkSize(size);
  const zero = entryCount(a);
  const indices = range(entryCount(size)).map((e) => source(e % size.rows, Math.floor(e / size.rows)) ?? zero);
  const entries = indices.includes(zero) ? concatenate("vertcat", [vec(a), numberNode(0)]) : a;
  return reshape(pick(entries, indices), size.rows, size.columns);
}

/** The diagonal k places above the main one: of a matrix, or made from a vector. */
export function diagonal(a: Node, k: number): Node {
  if (isBlank(a)) return a;
  if (k === 0) return diag(a);
  const shift = Math.abs(k);
  const upper = (matrix: Node): Node => (k > 0 ? matrix : transpose(matrix));
  if (!isVector(a)) {
    const whole = upper(a);
    return diagonalOf(select(whole, range(whole.rows), range(whole.columns).slice(shift)));
  }
  const n = entryCount(a);
  return upper(concatenate("vertcat", [concatenate("horzcat", [zeros(n, shift), diag(a)]), zeros(shift, n + shift)]));
}

/** triu(a, k) for a `side` of 1, and tril(a, k) for −1. */
export const triangle = (a: Node, side: 1 | -1, k: number): Node =>
  gather(a, a, (i, j) => (side * (j - i - k) >= 0 ? j * a.rows + i : undefined));

export function repmat(a: Node, copies: Size): Node {
  checkSize(copies);
  checkSize({ rows: a.rows * copies.rows, columns: a.columns * copies.columns });
  const cycle = (side: keyof Size): number[] => range(a[side] * copies[side]).map((i) => i % a[side]);
  return select(a, cycle("rows"), cycle("columns"));
}

/** From its first column and its first row; or from its first row alone, whose conjugate is then the column. */
export function toeplitz(first: Complex, second?: Complex): Complex {
  const [column, row] = second ? [first, second] : [conjugate(first), first];
  const misfit = [column.re, row.re].find((side) => !isVector(side));
  if (misfit) throw new NlsdpError("wrong-size", `toeplitz takes vectors, but this is ${sizeText(misfit)}.`);
  const [rows, columns] = [entryCount(column.re), entryCount(row.re)];
  const source = (i: number, j: number): number => (i > j || (second && i === j) ? i - j : rows + j - i);
  return linearOfAll([column, row], (parts) =>
    gather(concatenate("vertcat", parts.map(vec)), { rows, columns }, source),
  );
}

/** With no dimension, of all entries. */
export const sumOf = (a: Node, dimension?: 1 | 2): Node => (dimension ? sumAlong(a, dimension) : total(a));

export function mean(a: Node, dimension?: 1 | 2): Node {
  const count = dimension ? [a.rows, a.columns][dimension - 1] : entryCount(a);
  return entrywise("divide", sumOf(a, dimension), numberNode(count));
}

/** Each row less the one before it, or each column. */
export function differences(a: Node, dimension: 1 | 2): Node {
  if (dimension === 2) return transpose(differences(transpose(a), 1));
  const [rows, columns] = [range(a.rows), range(a.columns)];
  return entrywise("subtract", select(a, rows.slice(1), columns), select(a, rows.slice(0, -1), columns));
}

/** Each row plus all before it, or each column. */
export function runningSums(a: Node, dimension: 1 | 2): Node {
  if (dimension === 2) return transpose(runningSums(transpose(a), 1));
  return a.rows < 2 ? a : product(triangle(filledNode({ rows: a.rows, columns: a.rows }, 1), -1, 0), a);
}

/** a'·b for vectors of any direction, and column by column for matrices. */
export function dot(a: Complex, b: Complex): Complex {
  const [left, right] = isVector(a.re) && isVector(b.re) ? [linear(a, vec), linear(b, vec)] : [a, b];
  if (!sameSize(left.re, right.re)) {
    throw new NlsdpError("wrong-size", `dot needs equal sizes, but these are ${sizeText(a.re)} and ${sizeText(b.re)}.`);
  }
  return linear(multiply(conjugate(left), right), (part) => sumAlong(part, 1));
}

/** For each index of a matrix on a tensor product of spaces, the part of it that the chosen spaces make up. */
function chosenPart(name: string, a: Node, chosen: readonly number[], dims: readonly number[]): number[] {
  checkSquare(`The argument of ${name}`, a);
  if (!dims.every((dim) => Number.isInteger(dim) && dim > 0) || dims.reduce((n, dim) => n * dim, 1) !== a.rows) {
    const rule = `must be whole numbers whose product is the order of the matrix, ${a.rows}`;
    throw new NlsdpError("wrong-size", `The dimensions in ${name} are [${dims.slice(0, 9).join(" ")}], but ${rule}.`);
  }
  if (!chosen.every((k) => k in dims)) {
    throw new NlsdpError("wrong-size", `${name} is given a subsystem that is not one of the ${dims.length}.`);
  }
  let stride = a.rows;
  const part = new Array<number>(a.rows).fill(0);
  for (const [k, dim] of dims.entries()) {
    stride /= dim;
    if (dim > 1 && chosen.includes(k)) for (const i of part.keys()) part[i] += (Math.floor(i / stride) % dim) * stride;
  }
  return part;
}

export function partialTrace(a: Node, chosen: readonly number[], dims: readonly number[]): Node {
  const part = chosenPart("partial_trace", a, chosen, dims);
  const kept = range(a.rows).filter((i) => part[i] === 0);
  const blocks = Array.from(new Set(part), (offset) => kept.map((i) => i + offset));
  return blocks.map((block) => select(a, block, block)).reduce((sum, block) => entrywise("add", sum, block));
}

export function partialTranspose(a: Node, chosen: readonly number[], dims: readonly number[]): Node {
  const part = chosenPart("partial_transpose", a, chosen, dims);
  return gather(a, a, (i, j) => (j - part[j] + part[i]) * a.rows + i - part[i] + part[j]);
}
