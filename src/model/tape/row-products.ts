// The products that matrix derivatives are made of. Each is done sparsely, or as one dense product in the
// kernel, whichever a count of operations says is cheaper.
import { denseCost } from "./costs";
import { OuterProducts } from "./outer-products";
import type { HalfHessian } from "./sparse-hessian";
import { entriesOf, entryAt, lastOf, type Store, transposed, type View } from "./store";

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
