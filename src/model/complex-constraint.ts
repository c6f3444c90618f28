import { adjoint, type Complex, embedded, linear, stacked, sum } from "./functions/complex";
import { assuming } from "./functions/real";
import { entrywise, scaled } from "./graph/arithmetic";
import { constantNode } from "./graph/make";
import { entryCount, type Node, range } from "./graph/node";
import { pick, select, transpose, vec } from "./graph/rearrange";
import { negligibleEntries } from "./graph/sample";

// The real form of a constraint on a complex D, and the way back for its multiplier: the Z for which the Lagrangian
// has the term Re tr(Z'·D). The real form of D ⪯ 0 is the embedding of D.

export interface ComplexForm {
  readonly difference: Complex;
  /** Of D = 0: the entries of [re(:); im(:)] that its real form holds. */
  readonly kept?: readonly number[];
  /** Of D = 0: only the lower triangle is kept. */
  readonly isHermitian?: boolean;
}

const entriesOf = (z: Complex): Node => stacked(linear(z, vec));
const half = (a: Node): Node => scaled(0.5, a);

/**
 * An entry that vanishes by its algebra would leave an equation of rounding errors, and a mirrored one a repeated
 * equation. Both are left out.
 */
export function complexEquality(re: Node, im: Node): { node: Node; complex?: ComplexForm } {
  const [difference, n, count] = [{ re, im }, re.rows, entryCount(re)];
  const [all, beside] = [entriesOf(difference), entriesOf({ re: im, im: re })];
  const vanishes = negligibleEntries(all, beside);
  if (!vanishes.includes(0, count)) return { node: assuming(re, { zero: im, scale: re }) };
  const skewPart = n > 1 && n === re.columns ? entriesOf(sum("subtract", difference, adjoint(difference))) : undefined;
  const isHermitian = skewPart !== undefined && !negligibleEntries(skewPart, all).includes(0);
  const isMirror = (e: number): boolean => isHermitian && e % n < Math.floor((e % count) / n);
  const kept = range(2 * count).filter((e) => !vanishes[e] && !isMirror(e));
  const dropped = range(2 * count).filter((e) => vanishes[e]);
  let node = pick(all, kept);
  if (dropped.length > 0) node = assuming(node, { zero: pick(all, dropped), scale: pick(beside, dropped) });
  if (isHermitian) node = assuming(node, { zero: skewPart, scale: all });
  return { node, complex: { difference, kept, isHermitian } };
}

/** Z, from the multiplier M of the real form. */
export function complexMultiplier({ difference, kept, isHermitian }: ComplexForm, M: Node): Complex {
  const { rows, columns } = difference.re;
  if (!kept) {
    const [upper, lower] = [range(rows), range(2 * rows).slice(rows)];
    const re = entrywise("add", select(M, upper, upper), select(M, lower, lower));
    return { re, im: entrywise("subtract", select(M, lower, upper), select(M, upper, lower)) };
  }
  const count = rows * columns;
  const entries = new Float64Array(2 * count);
  for (const [k, e] of kept.entries()) entries[e] = (M.value as Float64Array)[k];
  const part = (from: number): Node =>
    transpose(constantNode({ rows: columns, columns: rows }, entries.subarray(from, from + count)));
  const Z = { re: part(0), im: part(count) };
  return isHermitian ? linear(sum("add", Z, adjoint(Z)), half) : Z;
}

/** The multiplier of the real form, from Z. */
export function realMultiplier({ kept, isHermitian }: ComplexForm, Z: Required<Complex>): Node {
  if (!kept) return embedded(linear(Z, half));
  const [n, entries] = [Z.re.rows, entriesOf(Z).value as Float64Array];
  const copies = (e: number): number => (isHermitian && (e % (n * n)) % (n + 1) !== 0 ? 2 : 1);
  return constantNode(
    { rows: kept.length, columns: 1 },
    Float64Array.from(kept, (e) => copies(e) * entries[e]),
  );
}
