// The two products that all matrix derivatives are made of. Each is done sparsely, or as one dense product in the
// kernel, whichever a count of operations says is cheaper.
import type { HalfHessian } from "./sparse-hessian";
import { entriesOf, entryAt, lastOf, type Store, transposed, type View } from "./store";

// Costs, in units of one sparse multiply-add in JavaScript.
const KERNEL_MULTIPLY_ADD = 0.06;
const DENSE_ENTRY = 0.7;
const KERNEL_CALL = 400;

const denseCost = (m: number, n: number, k: number): number =>
  KERNEL_CALL + KERNEL_MULTIPLY_ADD * m * n * k + DENSE_ENTRY * (m * k + k * n + m * n);

export const columnOf = (view: View, j: number): View => ({ ...view, columns: 1, offset: entryAt(view, 0, j) });

export const variablesOf = (store: Store, view: View): Int32Array => store.derivatives.union(entriesOf(view));

function countDerivatives({ derivatives }: Store, view: View): number {
  let count = 0;
  for (const row of entriesOf(view)) count += derivatives.length(row);
  return count;
}

/** out += factor·M·dD, for a matrix of numbers M and the rows of derivatives of a matrix D. */
export class MatrixTimesRows {
  /** For each row of M, the columns where it can be nonzero. */
  private readonly nonzeros: Int32Array[];
  /** When M has no zeros, the variables of each column of the product. */
  private readonly columnPatterns: Int32Array[] | undefined;
  /** The variables of D, if the product is to be dense. */
  private readonly denseVariables: Int32Array | undefined;

  /** With `hasZeros`, M is on the tape, and its zeros are used. */
  constructor(
    private readonly store: Store,
    private readonly M: View,
    private readonly D: View,
    private readonly out: View,
    hasZeros = false,
  ) {
    const all = Int32Array.from({ length: M.columns }, (_, k) => k);
    this.nonzeros = Array.from({ length: M.rows }, (_, i) =>
      hasZeros ? all.filter((k) => store.canBeNonzero[entryAt(M, i, k)]) : all,
    );
    if (this.nonzeros.every(({ length }) => length === M.columns)) {
      this.columnPatterns = Array.from({ length: D.columns }, (_, j) => variablesOf(store, columnOf(D, j)));
      store.derivatives.checkRoom(M.rows * this.columnPatterns.reduce((sum, { length }) => sum + length, 0));
    }
    const costOfRow = Array.from(all, (k) => D.columns + countDerivatives(store, columnOf(transposed(D), k)));
    const sparseCost = this.nonzeros.reduce((sum, row) => row.reduce((cost, k) => cost + costOfRow[k], sum), 0);
    const variables = variablesOf(store, D);
    if (denseCost(M.rows, D.columns * variables.length, M.columns) < sparseCost) this.denseVariables = variables;
  }

  /** Adds the variables of entry (i, j) of the product to the pattern being built. */
  include(i: number, j: number): void {
    const { derivatives } = this.store;
    if (this.columnPatterns) for (const variable of this.columnPatterns[j]) derivatives.includeVariable(variable);
    else for (const k of this.nonzeros[i]) derivatives.include(entryAt(this.D, k, j));
  }

  /** Gives `out` the pattern of this product alone. */
  findPattern(): this {
    for (let i = 0; i < this.out.rows; i++) {
      for (let j = 0; j < this.out.columns; j++) {
        this.include(i, j);
        this.store.derivatives.closePattern(entryAt(this.out, i, j));
      }
    }
    return this;
  }

  /** `numbers` is the array that M is a view of. */
  add(numbers: Float64Array, factor: number): void {
    if (this.denseVariables) this.addDense(numbers, factor, this.denseVariables);
    else this.addSparse(numbers, factor);
  }

  private addSparse(numbers: Float64Array, factor: number): void {
    const { M, D, out } = this;
    const { derivatives } = this.store;
    const { first, end, variables, values, place } = derivatives;
    for (let i = 0; i < out.rows; i++) {
      const nonzeros = this.nonzeros[i];
      const rowOfM = entryAt(M, i, 0);
      for (let j = 0; j < out.columns; j++) {
        const row = entryAt(out, i, j);
        if (first[row] === end[row]) continue;
        derivatives.open(row);
        const columnOfD = entryAt(D, 0, j);
        for (let t = 0; t < nonzeros.length; t++) {
          const source = columnOfD + nonzeros[t] * D.down;
          const weight = factor * numbers[rowOfM + nonzeros[t] * M.across];
          for (let p = first[source], last = end[source]; p < last; p++)
            values[place[variables[p]]] += weight * values[p];
        }
      }
    }
  }

  private addDense(numbers: Float64Array, factor: number, active: Int32Array): void {
    const { M, D, out, store } = this;
    const { derivatives } = store;
    const { first, end, variables, values, place } = derivatives;
    const count = active.length;
    const width = D.columns * count;
    const left = store.buffer(0, M.rows * M.columns);
    const right = store.buffer(1, D.rows * width).fill(0, 0, D.rows * width);
    const product = store.buffer(2, M.rows * width);
    derivatives.index(active);
    for (let k = 0; k < D.rows; k++) {
      for (let i = 0; i < M.rows; i++) left[i * M.columns + k] = factor * numbers[entryAt(M, i, k)];
      for (let j = 0; j < D.columns; j++) derivatives.scatter(entryAt(D, k, j), 1, right, k * width + j * count);
    }
    store.algebra.multiply(M.rows, width, M.columns, left, right, product);
    for (let i = 0, offset = 0; i < out.rows; i++) {
      for (let j = 0; j < out.columns; j++, offset += count) {
        const row = entryAt(out, i, j);
        for (let p = first[row], last = end[row]; p < last; p++) {
          const v = place[variables[p]];
          if (v < count && active[v] === variables[p]) values[p] += product[offset + v];
        }
      }
    }
  }
}

/** H += Σ wₑ·aₑ·bₑᵀ, for two lists of rows of derivatives. */
export class OuterProducts {
  /** How many numbers it adds to H. */
  readonly termCount: number;
  /** Room for the weights. */
  readonly weights: Float64Array;
  private readonly dense: [Int32Array, Int32Array] | undefined;

  constructor(
    private readonly store: Store,
    private readonly a: Int32Array,
    private readonly b: Int32Array,
  ) {
    const { derivatives } = store;
    this.weights = new Float64Array(a.length);
    this.termCount = 0;
    for (let e = 0; e < a.length; e++) this.termCount += derivatives.length(a[e]) * derivatives.length(b[e]);
    if (this.termCount < KERNEL_CALL) return;
    const [inA, inB] = [derivatives.union(a), derivatives.union(b)];
    if (denseCost(inA.length, inB.length, a.length) + inA.length * inB.length >= this.termCount) return;
    this.dense = [inA, inB];
    this.termCount = inA.length * inB.length;
  }

  /** The row and the column of each term, in the order in which `add` adds them. */
  forEachTerm(visit: (i: number, j: number) => void): void {
    const { a, b, dense } = this;
    const { first, end, variables } = this.store.derivatives;
    if (dense) for (const i of dense[0]) for (const j of dense[1]) visit(i, j);
    else {
      for (let e = 0; e < a.length; e++) {
        for (let p = first[a[e]]; p < end[a[e]]; p++) {
          for (let q = first[b[e]]; q < end[b[e]]; q++) visit(variables[p], variables[q]);
        }
      }
    }
  }

  add(H: HalfHessian, weights: Float64Array): void {
    const places = H.places?.get(this);
    if (this.dense) this.addDense(H, places, weights, ...this.dense);
    else if (places) this.addAt(H.values, places, weights);
    else this.addSparse(H, weights);
  }

  private addAt(H: Float64Array, places: Int32Array, weights: Float64Array): void {
    const { first, end, values } = this.store.derivatives;
    const { a, b } = this;
    for (let e = 0, t = 0; e < a.length; e++) {
      const from = first[b[e]];
      const to = end[b[e]];
      const weight = weights[e];
      for (let p = first[a[e]], last = end[a[e]]; p < last; p++) {
        const factor = weight * values[p];
        if (weight === 0) t += to - from;
        else for (let q = from; q < to; q++) H[places[t++]] += factor * values[q];
      }
    }
  }

  private addSparse({ values: H, order }: HalfHessian, weights: Float64Array): void {
    const { first, end, variables, values } = this.store.derivatives;
    const { a, b } = this;
    for (let e = 0; e < a.length; e++) {
      // Only H + Hᵀ counts, so the longer row may always be the inner loop.
      const swap = end[a[e]] - first[a[e]] > end[b[e]] - first[b[e]];
      const outer = swap ? b[e] : a[e];
      const inner = swap ? a[e] : b[e];
      const weight = first[outer] === end[outer] ? 0 : weights[e];
      if (weight === 0) continue;
      for (let p = first[outer]; p < end[outer]; p++) {
        const row = variables[p] * order;
        const factor = weight * values[p];
        for (let q = first[inner], last = end[inner]; q < last; q++) H[row + variables[q]] += factor * values[q];
      }
    }
  }

  private addDense(
    { values: H, order }: HalfHessian,
    places: Int32Array | undefined,
    weights: Float64Array,
    inA: Int32Array,
    inB: Int32Array,
  ): void {
    const { a, b, store } = this;
    const { derivatives } = store;
    const left = store.buffer(0, a.length * inA.length).fill(0, 0, a.length * inA.length);
    const right = store.buffer(1, a.length * inB.length).fill(0, 0, a.length * inB.length);
    const product = store.buffer(2, inA.length * inB.length);
    derivatives.index(inA);
    for (let e = 0; e < a.length; e++) derivatives.scatter(a[e], weights[e], left, e * inA.length);
    derivatives.index(inB);
    for (let e = 0; e < a.length; e++) derivatives.scatter(b[e], 1, right, e * inB.length);
    store.algebra.multiply(inA.length, inB.length, a.length, left, right, product, true);
    if (places) for (let t = 0; t < places.length; t++) H[places[t]] += product[t];
    else {
      for (let i = 0, at = 0; i < inA.length; i++) {
        const row = inA[i] * order;
        for (let j = 0; j < inB.length; j++) H[row + inB[j]] += product[at++];
      }
    }
  }
}

/** The work of forming Wᵀ·dA and then pairing it with dB. */
function crossCost(store: Store, A: View, B: View): number {
  const sparse = countDerivatives(store, A) * B.columns;
  let cost = Math.min(sparse, denseCost(B.columns, A.columns * variablesOf(store, A).length, A.rows));
  for (let k = 0; k < A.columns; k++) {
    cost +=
      variablesOf(store, columnOf(A, k)).length * (B.columns + countDerivatives(store, columnOf(transposed(B), k)));
  }
  return cost;
}

/** Hᵢⱼ += factor·⟨W, ∂A/∂xᵢ·∂B/∂xⱼ⟩, or the transpose of that. */
export class CrossTerms {
  private readonly rows: View;
  private readonly weighted: MatrixTimesRows;
  readonly outer: OuterProducts;

  constructor(
    private readonly store: Store,
    left: View,
    right: View,
    weights: View,
  ) {
    const [A, B, W] =
      crossCost(store, left, right) <= crossCost(store, transposed(right), transposed(left))
        ? [left, right, weights]
        : [right, left, weights].map(transposed);
    this.rows = store.addRows(transposed(B));
    this.weighted = new MatrixTimesRows(store, transposed(W), A, this.rows).findPattern();
    this.outer = new OuterProducts(store, entriesOf(this.rows), entriesOf(transposed(B)));
  }

  /** `numbers` is the array that W is a view of. */
  add(H: HalfHessian, numbers: Float64Array, factor: number): void {
    this.store.derivatives.clear(this.rows.offset, lastOf(this.rows));
    this.weighted.add(numbers, factor);
    this.outer.add(H, this.outer.weights.fill(1));
  }
}
