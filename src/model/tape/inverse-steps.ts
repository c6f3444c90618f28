// The operations whose derivatives go through A⁻¹.

import { seededRandom } from "../../core/random";
import { largestMagnitude } from "../../core/vectors";
import type { KroneckerTerm } from "../../program/structure";
import { determinant, identity, logDeterminant } from "../graph/algebra";
import { entryCount } from "../graph/node";
import { OuterProducts } from "./outer-products";
import { addAdjoints } from "./product-step";
import { crossTerms, findPatterns, MatrixTimesRows, productRows, variablesOf } from "./row-products";
import { type Coupling, Step, type Tag } from "./step";
import { entriesOf, entryAt, partOf, type Slot, type Store, transposed, type View, viewAt } from "./store";
import { LinearStep } from "./sum-steps";

function invert({ algebra }: Store, n: number, A: Float64Array, out: Float64Array): void {
  if (!algebra.solve(n, A, identity(n, out), n)) out.fill(NaN);
}

/**
 * The curvature weight·tr(P·dA·Q·dA), where A = c·X + C for the symmetric variable X that lies in x from `offset`. P
 * and Q need not be symmetric.
 */
function kroneckerTerm(
  { derivatives }: Store,
  A: Slot,
  offset: number,
  weight: number,
  factors: Float64Array[],
): KroneckerTerm {
  const order = A.rows;
  const c = derivatives.length(A.offset) > 0 ? derivatives.values[derivatives.first[A.offset]] : 0;
  const [P, Q] = [c, c * weight].map((scale, k) =>
    factors[k].map((entry, e, all) => (scale * (entry + all[mirrored(e, order)])) / 2),
  );
  return { offset, order, P, Q };
}

/** Where the transpose of an n×n matrix has its entry e. */
const mirrored = (e: number, n: number): number => (e % n) * n + Math.floor(e / n);

/** X = A⁻¹B for an A that varies, so dX = A⁻¹(dB − dA·X). */
export class SolveStep extends Step {
  private readonly A: Slot;
  private readonly B: Slot;
  private readonly inverse: Float64Array;
  /** A⁻ᵀ times the adjoints of X. */
  private readonly V: Float64Array;
  private plan: { residual: View; viaA: MatrixTimesRows; solve: ReturnType<typeof productRows> } | undefined;

  /** With an `offset`, the curvature is a Kronecker term. */
  constructor(
    store: Store,
    tag: Tag,
    private readonly out: Slot,
    [A, B]: readonly Slot[],
    offset?: number,
  ) {
    super(store, tag, entriesOf(out));
    [this.A, this.B] = [A, B];
    [this.inverse, this.V] = [A, out].map((slot) => new Float64Array(entryCount(slot)));
    this.isCurved = true;
    if (offset !== undefined)
      this.kronecker = () => kroneckerTerm(store, A, offset, 2, [this.inverse, this.timesSolution()]);
  }

  evaluate(): void {
    const { values, algebra } = this.store;
    const X = partOf(values, this.out);
    X.set(partOf(values, this.B));
    if (!algebra.solve(this.A.rows, partOf(values, this.A), X, this.out.columns)) X.fill(NaN);
  }

  protected override computePartials(): void {
    invert(this.store, this.A.rows, partOf(this.store.values, this.A), this.inverse);
  }

  findPattern(): void {
    const { A, out, store } = this;
    const residual = store.addRows(out);
    const viaA = new MatrixTimesRows(store, transposed(out), transposed(A), transposed(residual));
    findPatterns(store, residual, (i, j) => {
      store.derivatives.include(entryAt(this.B, i, j));
      viaA.include(j, i);
    });
    this.plan = { residual, viaA, solve: productRows(store, viewAt(0, A), residual, out) };
  }

  differentiate(): void {
    if (!this.plan) return;
    const { residual, viaA, solve } = this.plan;
    const { derivatives, values } = this.store;
    const count = entryCount(this.out);
    derivatives.clear(residual.offset, residual.offset + count - 1);
    for (let e = 0; e < count; e++) derivatives.copy(residual.offset + e, 1, this.B.offset + e);
    viaA.add(values, -1);
    solve(this.inverse, 1);
  }

  backward(leastDegree: number): void {
    const { A, V, out, store } = this;
    store.algebra.multiply(out.rows, out.columns, out.rows, this.inverse, partOf(store.adjoints, out), V, true);
    addAdjoints(store, this.B, V);
    if (A.degree >= leastDegree) addAdjoints(store, A, this.timesSolution(), -1);
  }

  /** ∂ᵢ∂ⱼX = −A⁻¹(∂ᵢA·∂ⱼX + ∂ⱼA·∂ᵢX) */
  protected override planCurvature(): OuterProducts[] {
    return [crossTerms(this.store, [this.A, this.out, viewAt(0, this.out)], this.V, -1)];
  }

  override couplings(): Coupling[] {
    return [[variablesOf(this.store, this.A), variablesOf(this.store, this.kronecker ? this.A : this.out)]];
  }

  /** V·Xᵀ, in the shared workspace. */
  private timesSolution(): Float64Array {
    const { A, V, out, store } = this;
    const product = store.buffer(0, entryCount(A)).subarray(0, entryCount(A));
    store.algebra.multiply(A.rows, A.rows, out.columns, V, partOf(store.values, out), product, false, true);
    return product;
  }
}

/** log det A, whose differential is tr U, with U = A⁻¹dA. */
export class LogDetStep extends LinearStep {
  protected readonly A: Slot;
  protected readonly inverse: Float64Array;
  /** The derivative of the result with respect to log det A. */
  protected slope = 1;

  /** With an `offset`, the curvature is a Kronecker term. */
  constructor(store: Store, tag: Tag, out: Slot, [A]: readonly Slot[], offset?: number) {
    const count = entryCount(A);
    super(store, tag, entriesOf(out), Int32Array.of(0, count), entriesOf(A), new Float64Array(count));
    this.A = A;
    this.inverse = new Float64Array(count);
    this.isCurved = true;
    if (offset !== undefined)
      this.kronecker = () => kroneckerTerm(store, A, offset, -store.adjoints[out.offset], [this.inverse, this.inverse]);
  }

  override evaluate(): void {
    const { A, store } = this;
    const factor = store.buffer(0, entryCount(A));
    store.values[this.results[0]] = logDeterminant(store.algebra, A.rows, partOf(store.values, A), factor);
  }

  protected override computePartials(matrix = partOf(this.store.values, this.A)): void {
    const { A, inverse, factors } = this;
    invert(this.store, A.rows, matrix, inverse);
    for (let e = 0; e < factors.length; e++) factors[e] = this.slope * inverse[mirrored(e, A.rows)];
  }

  /** ∂ᵢ∂ⱼ log det A = −tr(UᵢUⱼ) */
  protected override planCurvature(): OuterProducts[] {
    const { A, results, store } = this;
    const U = store.addRows(A);
    const computeU = productRows(store, viewAt(0, A), A, U);
    const weigh = (weights: Float64Array): void => {
      computeU(this.inverse, 1);
      weights.fill((-store.adjoints[results[0]] * this.slope) / 2);
    };
    return [new OuterProducts(store, entriesOf(U), entriesOf(transposed(U)), weigh)];
  }

  override couplings(): Coupling[] {
    const variables = variablesOf(this.store, this.A);
    return [[variables, variables]];
  }
}

/**
 * The derivatives of det A exist where A⁻¹ does not. When Σ|Aᵢⱼ·A⁻¹ⱼᵢ| passes 1/NEAR_SINGULAR, they are taken at A
 * disturbed by this share of its size, which balances that error against the cancellation in the Hessian.
 */
const NEAR_SINGULAR = 1e-8;

/** det A = ±exp(log |det A|) */
export class DetStep extends LogDetStep {
  override evaluate(): void {
    this.store.values[this.results[0]] = determinant(this.A.rows, partOf(this.store.values, this.A));
  }

  protected override planCurvature(): OuterProducts[] {
    const { results, store } = this;
    const weight = (): number => this.slope && store.adjoints[results[0]] / (2 * this.slope);
    return [...super.planCurvature(), new OuterProducts(store, results, results, (weights) => weights.fill(weight()))];
  }

  protected override computePartials(matrix = partOf(this.store.values, this.A)): void {
    const n = this.A.rows;
    this.slope = this.store.values[this.results[0]];
    super.computePartials(matrix);
    const condition = matrix.reduce((sum, entry, e) => sum + Math.abs(entry * this.inverse[mirrored(e, n)]), 0);
    if (condition < 1 / NEAR_SINGULAR) return;
    const shift = NEAR_SINGULAR * (largestMagnitude(matrix) || NEAR_SINGULAR);
    const random = seededRandom(1);
    const shifted = matrix.map((entry) => entry + shift * random.normal());
    this.slope = determinant(n, shifted);
    super.computePartials(shifted);
  }
}
