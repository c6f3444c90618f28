import { type Slot, Step, type Store } from "./store";

/** Copies a variable from x. */
export class VariableStep extends Step {
  constructor(
    store: Store,
    out: Slot,
    private readonly indices: Int32Array,
  ) {
    super(store, out, []);
  }

  evaluate(): void {
    const { values, x } = this.store;
    const { indices, out } = this;
    for (let e = 0; e < indices.length; e++) values[out.offset + e] = x[indices[e]];
  }

  findPattern(): void {
    const { derivatives } = this.store;
    for (let e = 0; e < this.indices.length; e++) {
      derivatives.includeVariable(this.indices[e]);
      derivatives.closePattern(this.out.offset + e);
    }
  }

  differentiate(): void {
    const { values, first } = this.store.derivatives;
    const start = first[this.out.offset];
    values.fill(1, start, start + this.indices.length);
  }

  backward(): void {}

  addGradient(gradient: Float64Array): void {
    const { indices, out, store } = this;
    for (let e = 0; e < indices.length; e++) gradient[indices[e]] += store.adjoints[out.offset + e];
  }
}

/** Entry e is the sum of factors[t]·(the tape's entry sources[t]), for t from starts[e] up to starts[e + 1]. */
export interface Terms<Indices = number[], Factors = number[]> {
  readonly starts: Indices;
  readonly sources: Indices;
  readonly factors: Factors;
}

/** Any number of sums, rearrangements and constant factors, fused into one pass. */
export class LinearStep extends Step {
  readonly terms: Terms<Int32Array, Float64Array>;

  constructor(store: Store, out: Slot, inputs: readonly Slot[], { starts, sources, factors }: Terms) {
    super(store, out, inputs);
    this.terms = {
      starts: new Int32Array(starts),
      sources: new Int32Array(sources),
      factors: new Float64Array(factors),
    };
    for (let e = 0; e + 1 < starts.length; e++) if (starts[e] === starts[e + 1]) store.canBeNonzero[out.offset + e] = 0;
  }

  evaluate(): void {
    const { values } = this.store;
    const { starts, sources, factors } = this.terms;
    for (let e = 0, t = 0, to = this.out.offset; e + 1 < starts.length; e++) {
      let sum = 0;
      for (const end = starts[e + 1]; t < end; t++) sum += factors[t] * values[sources[t]];
      values[to++] = sum;
    }
  }

  findPattern(): void {
    const { derivatives } = this.store;
    const { starts, sources } = this.terms;
    for (let e = 0; e + 1 < starts.length; e++) {
      for (let t = starts[e]; t < starts[e + 1]; t++) derivatives.include(sources[t]);
      derivatives.closePattern(this.out.offset + e);
    }
  }

  differentiate(): void {
    const { derivatives } = this.store;
    const { starts, sources, factors } = this.terms;
    derivatives.clear(this.out.offset, starts.length - 1);
    for (let e = 0, row = this.out.offset; e + 1 < starts.length; e++, row++) {
      const start = starts[e];
      const end = starts[e + 1];
      if (start === end) continue;
      // The first term's variables lead the row, in their own order.
      derivatives.copy(row, factors[start], sources[start]);
      if (end - start > 1) derivatives.open(row);
      for (let t = start + 1; t < end; t++) derivatives.add(factors[t], sources[t]);
    }
  }

  backward(): void {
    const { adjoints } = this.store;
    const { starts, sources, factors } = this.terms;
    for (let e = 0; e + 1 < starts.length; e++) {
      const adjoint = adjoints[this.out.offset + e];
      if (adjoint !== 0) for (let t = starts[e]; t < starts[e + 1]; t++) adjoints[sources[t]] += factors[t] * adjoint;
    }
  }
}
