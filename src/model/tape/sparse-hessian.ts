import type { SparseRows } from "../../core/sparse";
import { RowBuilder } from "../../core/sparse-algebra";
import { tooLarge } from "../graph/node";
import type { HalfHessian, OuterProducts } from "./outer-products";
import { runStarts, sortedBy } from "./sorting";

/** About 1 GiB while the pattern is found. */
const MAX_TERMS = 2 ** 26;

/** The lower triangle of a Hessian that is made of these sums. The pattern is found once. */
export class SparseHessian {
  readonly lower: SparseRows;
  private readonly half: HalfHessian;

  constructor(
    private readonly order: number,
    sums: readonly OuterProducts[],
  ) {
    const terms = sums.reduce((count, sum) => count + sum.termCount, 0);
    const least = Math.min(terms, (order * order) / 2);
    if (least > MAX_TERMS) throw tooLarge("terms in its second derivatives", least, MAX_TERMS);
    [this.lower, this.half] = terms > least ? throughDense(order, sums) : byPlaces(order, sums, terms);
  }

  /** `addTerms` may leave sums out. */
  refresh(addTerms: (half: HalfHessian) => void): SparseRows {
    const { half, order, lower } = this;
    const { starts, indices, values } = lower;
    const C = half.values.fill(0);
    addTerms(half);
    for (let i = 0; i < order; i++) {
      const last = starts[i + 1] - 1;
      if (!half.places) {
        for (let k = starts[i]; k <= last; k++) values[k] = C[i * order + indices[k]] + C[indices[k] * order + i];
      } else if (last >= starts[i] && indices[last] === i) values[last] *= 2;
    }
    return lower;
  }
}

/** For sums with more terms than the triangle has entries. */
function throughDense(order: number, sums: readonly OuterProducts[]): [SparseRows, HalfHessian] {
  const C = new Float64Array(order * order);
  let count = 0;
  for (const sum of sums) {
    sum.forEachTerm((i, j) => {
      const at = Math.max(i, j) * order + Math.min(i, j);
      if (C[at]++ === 0) count++;
    });
  }
  const lower = new RowBuilder(order, count);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) lower.add(j, C[i * order + j]);
    lower.endRow();
  }
  return [lower.finish(order), { values: C, order }];
}

function byPlaces(order: number, sums: readonly OuterProducts[], terms: number): [SparseRows, HalfHessian] {
  const [rows, columns, all] = [0, 1, 2].map(() => new Int32Array(terms));
  const places = new Map<OuterProducts, Int32Array>();
  let t = 0;
  for (const sum of sums) {
    places.set(sum, all.subarray(t, t + sum.termCount));
    sum.forEachTerm((i, j) => {
      rows[t] = Math.max(i, j);
      columns[t++] = Math.min(i, j);
    });
  }
  const sorted = sortedBy(rows, order, sortedBy(columns, order));
  let count = 0;
  for (let k = 0; k < terms; k++) {
    const term = sorted[k];
    const kept = count > 0 ? sorted[count - 1] : -1;
    if (kept < 0 || rows[term] !== rows[kept] || columns[term] !== columns[kept]) sorted[count++] = term;
    all[term] = count - 1;
  }
  const distinct = sorted.subarray(0, count);
  const values = new Float64Array(count);
  const [inRows, indices] = [rows, columns].map((keys) => distinct.map((term) => keys[term]));
  return [
    { columns: order, starts: runStarts(inRows, order), indices, values },
    { values, order, places },
  ];
}
