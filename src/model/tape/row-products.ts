// The products that matrix derivatives are made of. Each is done sparsely, or as one dense product in the
// kernel, whichever a count of operations says is cheaper.
import { entryCount } from "../graph/node";
import { denseCost } from "./costs";
import { OuterProducts } from "./outer-products";
import { entriesOf, entryAt, type Store, transposed, type View } from "./store";

export const columnOf = (view: View, j: number): View => ({ ...view, columns: 1, offset: entryAt(view, 0, j) });

export const variablesOf = (store: Store, view: View): Int32Array => store.derivatives.union(entriesOf(view));

/** Gives each entry of `out` in turn the variables that `include` adds to the pattern being built. */
export function findPatterns({ derivatives }: Store, out: View, include: (i: number, j: number) => void): void {
  for (let i = 0; i < out.rows; i++) {
    for (let j = 0; j < out.columns; j++) {
      include(i, j);
      derivatives.closePattern(entryAt(out, i, j));
    }
  }
}

/** Gives `out` the pattern of M·dD, and returns a function that computes it from the array that M is a view of. */
export function productRows(
  store: Store,
  M: View,
  D: View,
  out: View,
): (numbers: Float64Array, factor: number) => void {
  const product = new MatrixTimesRows(store, M, D, out);
  findPatterns(store, out, (i, j) => product.include(i, j));
  return (numbers, factor) => {
    store.derivatives.clear(out.offset, out.offset + entryCount(out) - 1);
    product.add(numbers, factor);
  };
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
    const costOfRow = Array.from(all, (k) =>
      entriesOf(columnOf(transposed(D), k)).reduce((cost, row) => cost + 1 + store.derivatives.length(row), 0),
    );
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

  /** `numbers` is the array that M is a view of. */
  add(numbers: Float64Array, factor: number): void {
    if (this.denseVariables) this.addDense(numbers, factor, this.denseVariables);
    else this.addSparse(numbers, factor);
  }

  private addSparse(numbers: Float64Array, factor: number): void {
    const { M, D, out } = this;
    const { derivatives } = this.store;
    for (let i = 0; i < out.rows; i++) {
      const nonzeros = this.nonzeros[i];
      const rowOfM = entryAt(M, i, 0);
      for (let j = 0; j < out.columns; j++) {
        const row = entryAt(out, i, j);
        if (derivatives.length(row) === 0) continue;
        derivatives.open(row);
        const columnOfD = entryAt(D, 0, j);
        for (let t = 0; t < nonzeros.length; t++)
          derivatives.add(factor * numbers[rowOfM + nonzeros[t] * M.across], columnOfD + nonzeros[t] * D.down);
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

/** Hᵢⱼ += factor·⟨W, ∂A/∂xᵢ·∂B/∂xⱼ⟩, or its transpose, for the views [A, B, W]. W is a view of `numbers`. */
export function crossTerms(
  store: Store,
  [left, right, weights]: readonly View[],
  numbers: Float64Array,
  factor: number,
): OuterProducts {
  // W is multiplied into the side that leaves fewer rows.
  const [A, B, W] = right.columns <= left.rows ? [left, right, weights] : [right, left, weights].map(transposed);
  const rows = store.addRows(transposed(B));
  const weighted = productRows(store, transposed(W), A, rows);
  return new OuterProducts(store, entriesOf(rows), entriesOf(transposed(B)), () => weighted(numbers, factor));
}
