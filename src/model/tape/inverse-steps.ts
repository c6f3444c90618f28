// The operations whose derivatives go through A⁻¹.

import { seededRandom } from "../../core/random";
import { largestMagnitude } from "../../core/vectors";
import type { KroneckerTerm } from "../../program/structure";
import { determinant, identity, logDeterminant } from "../graph/algebra";
import { entryCount } from "../graph/node";
import { OuterProducts } from "./outer-products";
import { addAdjoints, MatrixStep } from "./product-step";
import { crossTerms, findPatterns, MatrixTimesRows, productRows, variablesOf } from "./row-products";
import type { Coupling, Tag } from "./step";
import { entriesOf, entryAt, partOf, type Slot, type Store, transposed, type View, viewAt } from "./store";

abstract class InverseStep extends MatrixStep {
  protected readonly A: Slot;
  private readonly inverseOfA: Float64Array;
  private invertedAt = -1;

  /** `offset` is where X lies in x, if A = c·X + C for a symmetric variable X. */
  constructor(store: Store, tag: Tag, out: Slot, inputs: readonly Slot[], offset?: number) {
    super(store, tag, out, inputs);
    this.isCurved = true;
    if (offset !== undefined) this.kronecker = () => this.kroneckerTerm(offset);
    this.A = inputs[0];
    this.inverseOfA = new Float64Array(entryCount(this.A));
  }

  /** A⁻¹, computed when a derivative first needs it. */
  protected inverse(): Float64Array {
    if (this.invertedAt !== this.evaluatedAt) this.invert(partOf(this.store.values, this.A), this.inverseOfA);
    this.invertedAt = this.evaluatedAt;
    return this.inverseOfA;
  }

  /** The Q of the curvature tr(A⁻¹·dA·Q·dA), which need not be symmetric. */
  protected abstract secondFactor(): Float64Array;

  private kroneckerTerm(offset: number): KroneckerTerm {
    const { A, store } = this;
    const { derivatives } = store;
    const order = A.rows;
    const scale = derivatives.length(A.offset) > 0 ? derivatives.values[derivatives.first[A.offset]] : 0;
    const [P, Q] = [this.inverse(), this.secondFactor()].map((factor) => {
      const symmetric = new Float64Array(order * order);
      for (let i = 0; i < order; i++) {
        for (let j = 0; j < order; j++)
          symmetric[i * order + j] = (scale * (factor[i * order + j] + factor[j * order + i])) / 2;
      }
      return symmetric;
    });
    return { offset, order, P, Q };
  }

  protected invert(matrix: Float64Array, out: Float64Array): void {
    const n = this.A.rows;
    if (!this.store.algebra.solve(n, matrix, identity(n, out), n)) out.fill(NaN);
  }
}

/** X = A⁻¹B for an A that varies, so dX = A⁻¹(dB − dA·X). */
export class SolveStep extends InverseStep {
  /** A⁻ᵀ times the adjoints of X. */
  private readonly V = new Float64Array(entryCount(this.out));
  private plan: { residual: View; viaA: MatrixTimesRows; solve: ReturnType<typeof productRows> } | undefined;

  evaluate(): void {
    const { values, algebra } = this.store;
    const X = partOf(values, this.out);
    X.set(partOf(values, this.inputs[1]));
    if (!algebra.solve(this.A.rows, partOf(values, this.A), X, this.out.columns)) X.fill(NaN);
  }

  findPattern(): void {
    const { A, out, store } = this;
    const residual = store.addRows(out);
    const viaA = new MatrixTimesRows(store, transposed(out), transposed(A), transposed(residual));
    findPatterns(store, residual, (i, j) => {
      store.derivatives.include(entryAt(this.inputs[1], i, j));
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
    for (let e = 0; e < count; e++) derivatives.copy(residual.offset + e, 1, this.inputs[1].offset + e);
    viaA.add(values, -1);
    solve(this.inverse(), 1);
  }

  backward(leastDegree: number): void {
    const { A, V, out, store } = this;
    store.algebra.multiply(out.rows, out.columns, out.rows, this.inverse(), partOf(store.adjoints, out), V, true);
    addAdjoints(store, this.inputs[1], V);
    if (A.degree < leastDegree) return;
    const change = store.buffer(0, entryCount(A));
    store.algebra.multiply(A.rows, A.rows, out.columns, V, partOf(store.values, out), change, false, true);
    addAdjoints(store, A, change, -1);
  }

  /** ∂ᵢ∂ⱼX = −A⁻¹(∂ᵢA·∂ⱼX + ∂ⱼA·∂ᵢX) */
  protected override planCurvature(): OuterProducts[] {
    return [crossTerms(this.store, [this.A, this.out, viewAt(0, this.out)], this.V, -1)];
  }

  override couplings(): Coupling[] {
    return [[variablesOf(this.store, this.A), variablesOf(this.store, this.kronecker ? this.A : this.out)]];
  }

  /** 2·X·Vᵀ */
  protected secondFactor(): Float64Array {
    const { A, V, out, store } = this;
    const Q = new Float64Array(entryCount(A));
    store.algebra.multiply(A.rows, A.rows, out.columns, partOf(store.values, out), V, Q, false, true);
    return Q.map((entry) => 2 * entry);
  }
}

/** log det A, whose differential is tr U, with U = A⁻¹dA. */
export class LogDetStep extends InverseStep {
  evaluate(): void {
    const { A, store } = this;
    const factor = store.buffer(0, entryCount(A));
    store.values[this.out.offset] = logDeterminant(store.algebra, A.rows, partOf(store.values, A), factor);
  }

  findPattern(): void {
    for (const row of entriesOf(this.A)) this.store.derivatives.include(row);
    this.store.derivatives.closePattern(this.out.offset);
  }

  differentiate(): void {
    const { derivatives } = this.store;
    this.clearRows();
    derivatives.open(this.out.offset);
    this.forEachPartial((entry, partial) => derivatives.add(partial, entry));
  }

  backward(): void {
    const { adjoints } = this.store;
    const adjoint = adjoints[this.out.offset];
    this.forEachPartial((entry, partial) => {
      adjoints[entry] += adjoint * partial;
    });
  }

  /** ∂ᵢ∂ⱼ log det A = −tr(UᵢUⱼ) */
  protected override planCurvature(): OuterProducts[] {
    const { A, out, store } = this;
    const U = store.addRows(A);
    const computeU = productRows(store, viewAt(0, A), A, U);
    const weigh = (weights: Float64Array): void => {
      computeU(this.inverse(), 1);
      weights.fill((-store.adjoints[out.offset] * this.slope()) / 2);
    };
    return [new OuterProducts(store, entriesOf(U), entriesOf(transposed(U)), weigh)];
  }

  override couplings(): Coupling[] {
    const variables = variablesOf(this.store, this.A);
    return [[variables, variables]];
  }

  protected secondFactor(): Float64Array {
    const weight = -this.store.adjoints[this.out.offset];
    return this.inverse().map((entry) => weight * entry);
  }

  /** The derivative of the result with respect to log det A, once A⁻¹ is known. */
  protected slope(): number {
    return 1;
  }

  private forEachPartial(visit: (entry: number, partial: number) => void): void {
    const n = this.A.rows;
    const inverse = this.inverse();
    const slope = this.slope();
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) visit(entryAt(this.A, i, j), slope * inverse[j * n + i]);
  }
}

/**
 * The derivatives of det A exist where A⁻¹ does not. When Σ|Aᵢⱼ·A⁻¹ⱼᵢ| passes 1/NEAR_SINGULAR, they are taken at A
 * disturbed by this share of its size, which balances that error against the cancellation in the Hessian.
 */
const NEAR_SINGULAR = 1e-8;

/** det A = ±exp(log |det A|) */
export class DetStep extends LogDetStep {
  private invertedDeterminant = 0;

  override evaluate(): void {
    this.store.values[this.out.offset] = determinant(this.A.rows, partOf(this.store.values, this.A));
  }

  protected override planCurvature(): OuterProducts[] {
    const { results, store } = this;
    const weight = (): number => this.slope() && store.adjoints[this.out.offset] / (2 * this.slope());
    return [...super.planCurvature(), new OuterProducts(store, results, results, (weights) => weights.fill(weight()))];
  }

  protected override slope(): number {
    return this.invertedDeterminant;
  }

  protected override invert(matrix: Float64Array, out: Float64Array): void {
    const n = this.A.rows;
    super.invert(matrix, out);
    this.invertedDeterminant = this.store.values[this.out.offset];
    const condition = matrix.reduce((sum, entry, e) => sum + Math.abs(entry * out[(e % n) * n + Math.floor(e / n)]), 0);
    if (condition < 1 / NEAR_SINGULAR) return;
    const shift = NEAR_SINGULAR * (largestMagnitude(matrix) || NEAR_SINGULAR);
    const random = seededRandom(1);
    const shifted = matrix.map((entry) => entry + shift * random.normal());
    super.invert(shifted, out);
    this.invertedDeterminant = determinant(n, shifted);
  }
}
