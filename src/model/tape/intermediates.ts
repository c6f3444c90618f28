// A result that depends on many variables and enters many entries would fill every row of derivatives after it. Such
// a result becomes a coordinate of its own, an intermediate, and the chain rule is applied once, at the end.
import type { SparseRows } from "../../core/sparse";
import type { Derivatives } from "./derivatives";
import { type HalfHessian, OuterProducts } from "./outer-products";
import type { Step } from "./step";
import type { Store } from "./store";

export class Intermediates {
  /** For each intermediate, its entry, which has a unit row; and the row that the entry's step computes. */
  private readonly entries: number[] = [];
  private readonly definitions: number[] = [];
  /** For each step that has intermediates, the range of their numbers. */
  private readonly ranges = new Map<Step, readonly [number, number]>();
  private substituted: Substitution | undefined;

  constructor(private readonly store: Store) {}

  get count(): number {
    return this.entries.length;
  }

  /** Takes a step's rows of this length or more, once their patterns are found, unless they outnumber the unknowns. */
  take(step: Step, least: number): void {
    const { derivatives, unknowns } = this.store;
    const dense = step.results.filter((row) => derivatives.length(row) >= least);
    if (dense.length === 0 || this.count + dense.length > unknowns) return;
    this.ranges.set(step, [this.count, this.count + dense.length]);
    for (const entry of dense) {
      const row = derivatives.addRows(1);
      derivatives.makeUnit(row, unknowns + this.count);
      this.entries.push(entry);
      this.definitions.push(row);
    }
    this.swap(step);
  }

  /** Exchanges the unit rows of a step's intermediates with their definitions: before it differentiates, and after. */
  swap(step: Step): void {
    const [from, to] = this.ranges.get(step) ?? [0, 0];
    for (let k = from; k < to; k++) this.store.derivatives.swap(this.entries[k], this.definitions[k]);
  }

  /** For each intermediate, the row of its gradient in x alone. */
  get gradients(): Int32Array {
    this.substituted ??= new Substitution(this.store.derivatives, this.definitions);
    return this.substituted.rows;
  }

  /** Computes those rows. One that is not defined here is left zero, lest it spoil the parts that do not need it. */
  refresh(): void {
    const { gradients, store, entries } = this;
    this.substituted?.refresh();
    for (let k = 0; k < entries.length; k++) {
      if (!Number.isFinite(store.values[entries[k]])) store.derivatives.clear(gradients[k]);
    }
  }

  /** The unknowns that these coordinates depend on. */
  inVariables(coordinates: Int32Array): Int32Array {
    const { derivatives, unknowns } = this.store;
    return derivatives.union(coordinates.map((i) => (i < unknowns ? 1 + i : this.gradients[i - unknowns])));
  }
}

/** Rows of derivatives in x alone: in copies of the given ones, each intermediate is replaced by its gradient. */
export class Substitution {
  /** A row that has no intermediate stands for itself. */
  readonly rows: Int32Array;
  private readonly copies = new Map<number, number>();
  private readonly gradients: Int32Array;

  /** Without `gradients`, the sources define the intermediates, each by the earlier ones. */
  constructor(
    private readonly derivatives: Derivatives,
    sources: ArrayLike<number>,
    gradients?: Int32Array,
  ) {
    this.rows = Int32Array.from(sources);
    this.gradients = gradients ?? this.rows;
    for (let r = 0; r < sources.length; r++) this.rows[r] = this.copies.get(sources[r]) ?? this.copyOf(sources[r]);
    derivatives.allocateValues();
  }

  get isNeeded(): boolean {
    return this.copies.size > 0;
  }

  refresh(): void {
    const { derivatives } = this;
    const { first, end, variables, values } = derivatives;
    for (const [source, row] of this.copies) {
      derivatives.clear(row);
      derivatives.open(row);
      for (let p = first[source]; p < end[source]; p++) derivatives.add(values[p], this.rowOf(variables[p]));
    }
  }

  private rowOf(coordinate: number): number {
    const { unknowns } = this.derivatives;
    return coordinate < unknowns ? 1 + coordinate : this.gradients[coordinate - unknowns];
  }

  private copyOf(source: number): number {
    const { derivatives } = this;
    const { first, end, variables, unknowns } = derivatives;
    let p = first[source];
    while (p < end[source] && variables[p] < unknowns) p++;
    if (p === end[source]) return source;
    for (p = first[source]; p < end[source]; p++) derivatives.include(this.rowOf(variables[p]));
    const row = derivatives.addRows(1);
    derivatives.closePattern(row);
    this.copies.set(source, row);
    return row;
  }
}

/**
 * Pᵀ·H·P with P = [I; J], from the lower triangle of a Hessian H in (x, w). With hₖ the rows of that triangle, their
 * diagonal entries halved, and pₖ those of P, it is C + Cᵀ for C = Σ pₖ·(Pᵀhₖ)ᵀ.
 */
export class Reduction {
  readonly sums: readonly OuterProducts[];
  private readonly firstRow: number;
  private readonly substitution: Substitution;

  constructor(
    private readonly store: Store,
    gradients: Int32Array,
    private readonly H: SparseRows,
  ) {
    const { derivatives, unknowns } = store;
    this.firstRow = derivatives.addRows(H.columns);
    const halves = new Int32Array(H.columns).map((_, k) => this.firstRow + k);
    for (let k = 0; k < H.columns; k++) {
      for (let t = H.starts[k]; t < H.starts[k + 1]; t++) derivatives.includeVariable(H.indices[t]);
      derivatives.closePattern(halves[k]);
    }
    this.substitution = new Substitution(derivatives, halves.subarray(unknowns), gradients);
    const units = new Int32Array(unknowns).map((_, i) => 1 + i);
    this.sums = [
      new OuterProducts(store, units, halves.subarray(0, unknowns)),
      new OuterProducts(store, gradients, this.substitution.rows),
    ];
  }

  /** Once H and the gradients have their values. */
  addTo(half: HalfHessian): void {
    const { H, firstRow } = this;
    const { values, first, end } = this.store.derivatives;
    values.set(H.values, first[firstRow]);
    for (let k = 0; k < H.columns; k++) {
      if (H.starts[k] < H.starts[k + 1] && H.indices[H.starts[k + 1] - 1] === k) values[end[firstRow + k] - 1] /= 2;
    }
    this.substitution.refresh();
    for (const sum of this.sums) sum.add(half);
  }
}
