import { denseCost, KERNEL_CALL } from "./costs";
import type { Store } from "./store";

/** Where terms are summed to a matrix C, of which C + Cᵀ is the Hessian. */
export interface HalfHessian {
  readonly values: Float64Array;
  /** C is dense, of this order; or else `places` says where each term of each sum goes. */
  readonly order: number;
  readonly places?: ReadonlyMap<OuterProducts, Int32Array>;
}

/** Pairs of rows whose outer products are summed by one dense product, and the variables of each side. */
interface DenseGroup {
  readonly pairs: Int32Array;
  readonly inA: Int32Array;
  readonly inB: Int32Array;
  readonly cost: number;
}

/** A pair with fewer terms gains nothing from a group. */
const LEAST_GROUPED_TERMS = 32;

/**
 * H += Σ wₑ·aₑ·bₑᵀ, for two lists of rows of derivatives. By a count of operations, that is one dense product; or one
 * for each group of pairs with like patterns, such as the columns of A·X, and a sparse sum of the rest.
 */
export class OuterProducts {
  /** How many numbers it adds to H. */
  readonly termCount: number;
  private readonly weights: Float64Array;
  private groups: DenseGroup[] = [];
  private rest: Int32Array;

  /** `weigh` writes the weights, which are otherwise 1, and computes any of the rows that the tape does not. */
  constructor(
    private readonly store: Store,
    private readonly a: Int32Array,
    private readonly b: Int32Array,
    private readonly weigh?: (weights: Float64Array) => void,
  ) {
    this.weights = new Float64Array(a.length).fill(1);
    const all = a.map((_, e) => e);
    this.rest = all;
    if (this.termsOf(all) > KERNEL_CALL) {
      const whole = this.denseGroup(all);
      this.findGroups();
      const cost = this.groups.reduce((sum, group) => sum + group.cost, this.termsOf(this.rest));
      if (whole.cost < cost) [this.groups, this.rest] = [[whole], new Int32Array(0)];
    }
    this.termCount = this.groups.reduce((sum, { inA, inB }) => sum + inA.length * inB.length, this.termsOf(this.rest));
  }

  /** The row and the column of each term, in the order in which `add` adds them. */
  forEachTerm(visit: (i: number, j: number) => void): void {
    const { a, b, rest } = this;
    const { first, end, variables } = this.store.derivatives;
    for (let k = 0; k < rest.length; k++) {
      const e = rest[k];
      for (let p = first[a[e]]; p < end[a[e]]; p++) {
        for (let q = first[b[e]]; q < end[b[e]]; q++) visit(variables[p], variables[q]);
      }
    }
    for (const { inA, inB } of this.groups) for (const i of inA) for (const j of inB) visit(i, j);
  }

  add(half: HalfHessian): void {
    this.weigh?.(this.weights);
    const { values: H, order } = half;
    const places = half.places?.get(this);
    let t = this.addRest(H, order, places);
    for (const group of this.groups) {
      const { inA, inB } = group;
      const product = this.multiply(group);
      if (places) for (let at = 0; at < inA.length * inB.length; at++) H[places[t++]] += product[at];
      else {
        for (let i = 0, at = 0; i < inA.length; i++) {
          const row = inA[i] * order;
          for (let j = 0; j < inB.length; j++) H[row + inB[j]] += product[at++];
        }
      }
    }
  }

  private termsOf(pairs: Int32Array): number {
    const { derivatives } = this.store;
    let count = 0;
    for (let k = 0; k < pairs.length; k++)
      count += derivatives.length(this.a[pairs[k]]) * derivatives.length(this.b[pairs[k]]);
    return count;
  }

  private denseGroup(pairs: Int32Array): DenseGroup {
    const [inA, inB] = [this.a, this.b].map((rows) => this.store.derivatives.union(pairs.map((e) => rows[e])));
    return { pairs, inA, inB, cost: denseCost(inA.length, inB.length, pairs.length) + inA.length * inB.length };
  }

  /** Patterns are taken to be alike if their lengths and their first and last variables are. */
  private findGroups(): void {
    const { a, b } = this;
    const { derivatives } = this.store;
    const { first, end, variables } = derivatives;
    const keyOf = (row: number): string =>
      `${end[row] - first[row]} ${variables[first[row]]} ${variables[end[row] - 1]}`;
    const alike = new Map<string, number[]>();
    for (let e = 0; e < a.length; e++) {
      if (derivatives.length(a[e]) * derivatives.length(b[e]) < LEAST_GROUPED_TERMS) continue;
      const key = `${keyOf(a[e])} ${keyOf(b[e])}`;
      if (!alike.get(key)?.push(e)) alike.set(key, [e]);
    }
    const isGrouped = new Uint8Array(a.length);
    for (const pairs of alike.values()) {
      const group = pairs.length > 1 && this.denseGroup(new Int32Array(pairs));
      if (!group || group.cost >= this.termsOf(group.pairs)) continue;
      this.groups.push(group);
      for (const e of pairs) isGrouped[e] = 1;
    }
    if (this.groups.length > 0) this.rest = this.rest.filter((e) => !isGrouped[e]);
  }

  /** Returns how many of `places` it has used. */
  private addRest(H: Float64Array, order: number, places?: Int32Array): number {
    const { first, end, variables, values } = this.store.derivatives;
    const { a, b, rest, weights } = this;
    let t = 0;
    for (let k = 0; k < rest.length; k++) {
      const e = rest[k];
      // Only H + Hᵀ counts, so the longer row may be the inner loop, unless `places` has fixed the order.
      const swap = !places && end[a[e]] - first[a[e]] > end[b[e]] - first[b[e]];
      const outer = swap ? b[e] : a[e];
      const inner = swap ? a[e] : b[e];
      const from = first[inner];
      const to = end[inner];
      for (let p = first[outer], last = end[outer]; p < last; p++) {
        const factor = weights[e] * values[p];
        if (weights[e] === 0) t += to - from;
        else if (places) for (let q = from; q < to; q++) H[places[t++]] += factor * values[q];
        else for (let q = from, row = variables[p] * order; q < to; q++) H[row + variables[q]] += factor * values[q];
      }
    }
    return t;
  }

  private multiply({ pairs, inA, inB }: DenseGroup): Float64Array {
    const { a, b, store, weights } = this;
    const { derivatives } = store;
    const count = pairs.length;
    const left = store.buffer(0, count * inA.length).fill(0, 0, count * inA.length);
    const right = store.buffer(1, count * inB.length).fill(0, 0, count * inB.length);
    const product = store.buffer(2, inA.length * inB.length);
    derivatives.index(inA);
    for (let k = 0; k < count; k++) derivatives.scatter(a[pairs[k]], weights[pairs[k]], left, k * inA.length);
    derivatives.index(inB);
    for (let k = 0; k < count; k++) derivatives.scatter(b[pairs[k]], 1, right, k * inB.length);
    store.algebra.multiply(inA.length, inB.length, count, left, right, product, true);
    return product;
  }
}
