import { entryCount, type Node } from "../graph/node";
import type { Places } from "./forms";
import type { OuterProducts } from "./outer-products";
import { columnOf, crossTerms, findPatterns, MatrixTimesRows, variablesOf } from "./row-products";
import { type Coupling, Step, type Tag } from "./step";
import { entriesOf, entryAt, partOf, type Slot, type Store, transposed, ZERO } from "./store";

// A product is listed term by term when it has this few terms, for which a call of the kernel does not pay, or is an inner or an outer one;
const FEW_TERMS = 256;
const FEW_TERMS_WITH_VECTOR = 2500;
// or when it is this sparse, and the list is not much longer than the matrices.
const SPARSE_SHARE = 0.1;
const MOST_TERMS_PER_ENTRY = 8;

export function isCheaperByTerms({ rows, columns, args }: Node, a: Places, b: Places): boolean {
  const inner = args[0].columns;
  const inColumn = new Int32Array(inner);
  for (let i = 0; i < rows; i++) for (let k = 0; k < inner; k++) if (a[i * inner + k] !== ZERO) inColumn[k]++;
  let terms = 0;
  for (let k = 0; k < inner; k++)
    for (let j = 0; j < columns; j++) if (b[k * columns + j] !== ZERO) terms += inColumn[k];
  if (rows * columns === 1 || inner === 1 || terms <= (rows === 1 || columns === 1 ? FEW_TERMS_WITH_VECTOR : FEW_TERMS))
    return true;
  const entries = a.length + b.length + rows * columns;
  return terms <= Math.min(SPARSE_SHARE * rows * columns * inner, MOST_TERMS_PER_ENTRY * entries);
}

/** The adjoints of `slot` += factor·`change` */
export function addAdjoints({ adjoints }: Store, slot: Slot, change: Float64Array, factor = 1): void {
  for (let e = 0, count = entryCount(slot); e < count; e++) adjoints[slot.offset + e] += factor * change[e];
}

/** C = A·B, so dC = dA·B + A·dB. */
export class ProductStep extends Step {
  private parts: MatrixTimesRows[] = [];

  constructor(
    store: Store,
    tag: Tag,
    private readonly out: Slot,
    private readonly inputs: readonly Slot[],
  ) {
    super(store, tag, entriesOf(out));
    const [A, B] = inputs;
    this.isCurved = A.degree > 0 && B.degree > 0;
    const { canBeNonzero } = store;
    for (let i = 0; i < out.rows; i++) {
      const inRow: number[] = [];
      for (let k = 0; k < A.columns; k++) if (canBeNonzero[entryAt(A, i, k)]) inRow.push(k);
      for (let j = 0; j < out.columns; j++) {
        canBeNonzero[entryAt(out, i, j)] = Number(inRow.some((k) => canBeNonzero[entryAt(B, k, j)]));
      }
    }
  }

  evaluate(): void {
    const { out, store } = this;
    const [a, b, c] = [...this.inputs, out].map((slot) => partOf(store.values, slot));
    store.algebra.multiply(out.rows, out.columns, this.inputs[0].columns, a, b, c);
  }

  findPattern(): void {
    const { out, store } = this;
    const [A, B] = this.inputs;
    const viaA =
      A.degree > 0 ? new MatrixTimesRows(store, transposed(B), transposed(A), transposed(out), true) : undefined;
    const viaB = B.degree > 0 ? new MatrixTimesRows(store, A, B, out, true) : undefined;
    findPatterns(store, out, (i, j) => {
      viaA?.include(j, i);
      viaB?.include(i, j);
    });
    this.parts = [viaA, viaB].filter((part) => part !== undefined);
  }

  differentiate(): void {
    this.clearRows();
    for (const part of this.parts) part.add(this.store.values, 1);
  }

  backward(leastDegree: number): void {
    const { out, store } = this;
    const [A, B] = this.inputs;
    const [a, b, W] = [partOf(store.values, A), partOf(store.values, B), partOf(store.adjoints, out)];
    const change = store.buffer(0, Math.max(a.length, b.length));
    if (A.degree >= leastDegree) {
      store.algebra.multiply(A.rows, A.columns, out.columns, W, b, change, false, true);
      addAdjoints(store, A, change);
    }
    if (B.degree >= leastDegree) {
      store.algebra.multiply(B.rows, B.columns, out.rows, a, W, change, true, false);
      addAdjoints(store, B, change);
    }
  }

  protected override planCurvature(): OuterProducts[] {
    return [crossTerms(this.store, [...this.inputs, this.out], this.store.adjoints, 1)];
  }

  /** Column k of A meets row k of B, and no other. */
  override couplings(): Coupling[] {
    const [A, B] = this.inputs;
    return Array.from({ length: A.columns }, (_, k) => [
      variablesOf(this.store, columnOf(A, k)),
      variablesOf(this.store, columnOf(transposed(B), k)),
    ]);
  }
}
