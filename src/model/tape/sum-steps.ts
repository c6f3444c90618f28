// Steps whose results are sums of terms.

import { gather } from "../../core/sparse-algebra";
import { OuterProducts } from "./outer-products";
import type { HalfHessian } from "./sparse-hessian";
import { type Coupling, groupedCouplings, Step, type Tag } from "./step";
import type { Store } from "./store";

/** Any number of sums, rearrangements and constant factors, fused into one pass. */
export class LinearStep extends Step {
  /** Result e is the sum of factors[t]·(the tape's entry sources[t]), for t from starts[e] up to starts[e + 1]. */
  constructor(
    store: Store,
    tag: Tag,
    results: Int32Array,
    protected readonly starts: Int32Array,
    protected readonly sources: Int32Array,
    protected readonly factors: Float64Array,
  ) {
    super(store, tag, results);
  }

  evaluate(): void {
    const { values } = this.store;
    const { results, starts, sources, factors } = this;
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

/** The same with factors that lie on the tape, as those of a small or a sparse matrix of data do. */
export class WeightedStep extends LinearStep {
  constructor(
    store: Store,
    tag: Tag,
    results: Int32Array,
    starts: Int32Array,
    sources: Int32Array,
    private readonly weights: Int32Array,
  ) {
    super(store, tag, results, starts, sources, new Float64Array(sources.length));
  }

  override evaluate(): void {
    gather(this.store.values, this.weights, this.factors);
    super.evaluate();
  }
}

/** Sums of products aₜ·bₜ in which both vary. Each stands as two terms, as in d(ab) = b·da + a·db. */
export class BilinearStep extends WeightedStep {
  private curvature: { outer: OuterProducts; owners: Int32Array } | undefined;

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
    super(store, tag, results, doubled, interleaved(a, b), interleaved(b, a));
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

  override planCurvature(): OuterProducts[] {
    const { results, starts, a, b } = this;
    const owners = new Int32Array(a.length);
    for (let e = 0, t = 0; e < results.length; e++) for (; 2 * t < starts[e + 1]; t++) owners[t] = results[e];
    this.curvature = { outer: new OuterProducts(this.store, a, b), owners };
    return [this.curvature.outer];
  }

  override addCurvature(half: HalfHessian): void {
    if (!this.curvature) return;
    const { outer, owners } = this.curvature;
    outer.add(half, gather(this.store.adjoints, owners, outer.weights));
  }

  override couplings(): Coupling[] {
    return groupedCouplings(this.store.derivatives, this.a, this.b, this.groups);
  }
}

function interleaved(a: Int32Array, b: Int32Array): Int32Array {
  const both = new Int32Array(2 * a.length);
  for (let t = 0; t < a.length; t++) {
    both[2 * t] = a[t];
    both[2 * t + 1] = b[t];
  }
  return both;
}
