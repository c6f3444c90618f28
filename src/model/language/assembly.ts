import { NlsdpError } from "../../core/errors";
import { Expression } from "../expression";
import { type Complex, linearOfAll } from "../functions/complex";
import { constantNode } from "../graph/make";
import { checkSize, entryCount, isScalar, isVector, type Node, range, type Size, sizeText } from "../graph/node";
import { concatenate, pick, reshape, vec } from "../graph/rearrange";
import type { Budget } from "./budget";
import { Mask } from "./conditions";
import { indexedSize, type Subscript } from "./indexing";

/** No matrix has more rows, so i + j·STRIDE names the place (i, j) however the matrix grows. */
const STRIDE = 2 ** 25;

/** A real number, or an entry of a matrix, counted down the columns. */
type Entry = number | { of: Complex; index: number };

const rowMajor = ({ rows, columns }: Size, index: number): number =>
  (index % rows) * columns + Math.floor(index / rows);

const entryOf = (of: Complex, index: number): Entry =>
  of.re.op === "constant" && !of.im ? (of.re.value as Float64Array)[rowMajor(of.re, index)] : { of, index };

/** The matrix of these entries, down the columns: one rearrangement of the matrices that they come from. */
function collect(size: Size, entries: readonly Entry[]): Complex {
  if (entries.every((entry) => typeof entry === "number")) {
    const value = new Float64Array(entries.length);
    for (let e = 0; e < value.length; e++) value[rowMajor(size, e)] = entries[e];
    return { re: constantNode(size, value) };
  }
  const numbers = new Map<number, number>();
  const wanted = new Map<Complex, { indices: number[]; offset: number }>();
  const ranks = entries.map((entry) => {
    if (typeof entry === "number") return numbers.get(entry) ?? numbers.set(entry, numbers.size).size - 1;
    const group = wanted.get(entry.of) ?? { indices: [], offset: 0 };
    wanted.set(entry.of, group);
    return group.indices.push(entry.index) - 1;
  });
  let count = numbers.size;
  for (const group of wanted.values()) [group.offset, count] = [count, count + group.indices.length];
  const order = entries.map(
    (entry, e) => ranks[e] + (typeof entry === "number" ? 0 : (wanted.get(entry.of)?.offset ?? 0)),
  );
  const take = (a: Node, indices: number[]): Node =>
    indices.length === entryCount(a) && indices.every((index, k) => index === k) ? vec(a) : pick(a, indices);
  const columns: Complex[] = Array.from(wanted, ([{ re, im }, { indices }]) => ({
    re: take(re, indices),
    im: im && take(im, indices),
  }));
  if (numbers.size > 0)
    columns.unshift({ re: constantNode({ rows: numbers.size, columns: 1 }, Float64Array.from(numbers.keys())) });
  return linearOfAll(columns, (parts) => reshape(take(concatenate("vertcat", parts), order), size.rows, size.columns));
}

/**
 * A definition that is given in parts, as by M(i, j) = e. Writing or reading some entries takes time in proportion to
 * those entries, and the whole is put together only when it is used.
 */
export class Assembly implements Size {
  rows: number;
  columns: number;
  private readonly base: Complex;
  private readonly written = new Map<number, Entry>();
  private isMask: boolean;
  private assembled?: Expression;

  constructor(
    base: Expression,
    private readonly budget: Budget,
  ) {
    [this.rows, this.columns, this.base] = [base.rows, base.columns, base.parts];
    this.isMask = base instanceof Mask || entryCount(base) === 0;
  }

  get whole(): Expression {
    this.assembled ??= this.read([{ indices: range(this.rows) }, { indices: range(this.columns) }]);
    return this.assembled;
  }

  read(subscripts: readonly Subscript[]): Expression {
    const { rows, columns } = this.base.re;
    const size = indexedSize(this, subscripts);
    checkSize(size);
    this.budget.spend("entries read from parts", entryCount(size));
    const entries = this.places(subscripts).map((place) => {
      const [i, j] = [place % STRIDE, Math.floor(place / STRIDE)];
      return this.written.get(place) ?? (i < rows && j < columns ? entryOf(this.base, j * rows + i) : 0);
    });
    return new (this.isMask ? Mask : Expression)(collect(size, entries));
  }

  /** As in MATLAB, the matrix grows to hold the entries, and a number fills all of them. */
  write(given: readonly Subscript[], value: Expression): void {
    const subscripts = this.withOpenColons(given, value);
    const [first, second] = subscripts;
    const size = indexedSize(this, subscripts);
    const fits = second && !(isVector(size) && isVector(value)) ? size.rows === value.rows : true;
    if (!isScalar(value) && !(fits && entryCount(size) === entryCount(value))) {
      throw new NlsdpError(
        "wrong-size",
        `The left side is ${sizeText(size)}, but the right side is ${sizeText(value)}.`,
      );
    }
    this.budget.spend("entries defined in parts", entryCount(size));
    const reach = ({ indices }: Subscript): number => indices.reduce((most, index) => Math.max(most, index + 1), 0);
    if (second) this.grow(reach(first), reach(second));
    else if (reach(first) > entryCount(this)) {
      if (this.rows > 1 && this.columns > 1) {
        const rule = `a ${sizeText(this)} matrix grows only by two indices`;
        throw new NlsdpError("wrong-size", `The index ${reach(first)} is out of range: ${rule}.`);
      }
      if (this.columns === 1 && this.rows !== 1) this.grow(reach(first), 1);
      else this.grow(1, reach(first));
    }
    for (const [k, place] of this.places(subscripts).entries()) {
      this.written.set(place, entryOf(value.parts, isScalar(value) ? 0 : k));
    }
    this.isMask &&= value instanceof Mask;
    this.assembled = undefined;
  }

  /** In an empty matrix, a colon takes its length from the value. */
  private withOpenColons(subscripts: readonly Subscript[], value: Size): readonly Subscript[] {
    if (subscripts.length === 1 || this.rows + this.columns > 0) return subscripts;
    return subscripts.map((subscript, k) => {
      if (subscript.shape) return subscript;
      const isAlongVector = isVector(value) && subscripts[1 - k].indices.length === 1;
      return { indices: range(isAlongVector ? entryCount(value) : k === 0 ? value.rows : value.columns) };
    });
  }

  private grow(rows: number, columns: number): void {
    const size = { rows: Math.max(this.rows, rows), columns: Math.max(this.columns, columns) };
    checkSize(size);
    Object.assign(this, size);
  }

  private places([first, second]: readonly Subscript[]): number[] {
    if (second) return second.indices.flatMap((j) => first.indices.map((i) => i + j * STRIDE));
    return first.indices.map((index) => (index % this.rows) + Math.floor(index / this.rows) * STRIDE);
  }
}
