// Steps whose results are sums of terms.

import { gather } from "../../core/sparse-algebra";
import { OuterProducts } from "./outer-products";
import { runStarts, sortedBy } from "./sorting";
import { type Coupling, Step, type Tag } from "./step";
import type { Store } from "./store";

/**
 * Any number of sums, rearrangements and constant factors, fused into one pass. A step that is not linear has the same
 * first derivatives, with its partial derivatives as the factors.
 */
export class LinearStep extends Step {
  /**
   * Result e is the sum of factors[t]·(the tape's entry sources[t]), for t from starts[e] up to starts[e + 1]. The
   * factors may lie on the tape, at `weights`, as those of a small or a sparse matrix of data do.
   */
  constructor(
    store: Store,
    tag: Tag,
    results: Int32Array,
    protected readonly starts: Int32Array,
    protected readonly sources: Int32Array,
    protected readonly factors: Float64Array,
    private readonly weights?: Int32Array,
  ) {
    super(store, tag, results);
  }

  evaluate(): void {
    const { values } = this.store;
    const { results, starts, sources, factors, weights } = this;
    if (weights) gather(values, weights, factors);
    for (let e = 0, t = 0; e < results.length; e++) {
      let sum = 0;
      for (const end = starts[e + 1]; t < end; t++) sum += factors[t] * values[sources[t]];
      values[results[e]] = sum;
    }
  }

  findPattern(): void {
    const { derivatives } = this.store;
    const { results, starts, sources } = this;
    for (let e = 0; e < results.length; e++) {
      for (let t = starts[e]; t < starts[e + 1]; t++) derivatives.include(sources[t]);
      derivatives.closePattern(results[e]);
    }
  }

  differentiate(): void {
    const { derivatives } = this.store;
    const { results, starts, sources, factors } = this;
    this.clearRows();
    for (let e = 0; e < results.length; e++) {
      const start = starts[e];
      const end = starts[e + 1];
      // The first term's variables lead the row, in their own order.
      derivatives.copy(results[e], factors[start], sources[start]);
      if (end - start > 1) derivatives.open(results[e]);
      for (let t = start + 1; t < end; t++) derivatives.add(factors[t], sources[t]);
    }
  }

  backward(): void {
    const { adjoints } = this.store;
    const { results, starts, sources, factors } = this;
    for (let e = 0; e < results.length; e++) {
      const adjoint = adjoints[results[e]];
      if (adjoint !== 0) for (let t = starts[e]; t < starts[e + 1]; t++) adjoints[sources[t]] += factors[t] * adjoint;
    }
  }
}

/** Sums of products aₜ·bₜ in which both vary. Each stands as two terms, as in d(ab) = b·da + a·db. */
export class BilinearStep extends LinearStep {
  /** Products of one group count as one coupling. */
  constructor(
    store: Store,
    tag: Tag,
    results: Int32Array,
    starts: Int32Array,
    private readonly a: Int32Array,
    private readonly b: Int32Array,
    private readonly groups: Int32Array,
  ) {
    const doubled = starts.map((start) => 2 * start);
    super(store, tag, results, doubled, interleaved(a, b), new Float64Array(2 * a.length));
    this.isCurved = true;
  }

  override evaluate(): void {
    const { values } = this.store;
    const { results, starts, sources, factors } = this;
    for (let e = 0, t = 0; e < results.length; e++) {
      let sum = 0;
      for (const end = starts[e + 1]; t < end; t += 2) {
        factors[t] = values[sources[t + 1]];
        factors[t + 1] = values[sources[t]];
        sum += factors[t] * factors[t + 1];
      }
      values[results[e]] = sum;
    }
  }

  protected override planCurvature(): OuterProducts[] {
    const { store, results, starts, a, b } = this;
    const owners = new Int32Array(a.length);
    for (let e = 0, t = 0; e < results.length; e++) for (; 2 * t < starts[e + 1]; t++) owners[t] = results[e];
    return [new OuterProducts(store, a, b, (weights) => gather(store.adjoints, owners, weights))];
  }

  /** For each group, all the variables on its left with all those on its right. */
  override couplings(): Coupling[] {
    const { groups, store } = this;
    const count = groups.reduce((most, group) => Math.max(most, group + 1), 0);
    const [starts, order] = [runStarts(groups, count), sortedBy(groups, count)];
    const [a, b] = [this.a, this.b].map((rows) => order.map((t) => rows[t]));
    return Array.from({ length: count }, (_, g) => [
      store.derivatives.union(a, starts[g], starts[g + 1]),
      store.derivatives.union(b, starts[g], starts[g + 1]),
    ]);
  }
}

export function interleaved(a: Int32Array, b: Int32Array): Int32Array {
  const both = new Int32Array(2 * a.length);
  for (let t = 0; t < a.length; t++) {
    both[2 * t] = a[t];
    both[2 * t + 1] = b[t];
  }
  return both;
}
