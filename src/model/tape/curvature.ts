import type { SparseRows } from "../../core/sparse";
import type { KroneckerTerm } from "../../program/structure";
import { Reduction } from "./intermediates";
import type { HalfHessian } from "./outer-products";
import { SparseHessian } from "./sparse-hessian";
import { type Coupling, CURVATURE, PARTS, type Step, WHOLE_CURVATURE } from "./step";
import type { Tape } from "./tape";

/**
 * The Hessian of Σ seed·entry: each curved step adds its own second derivatives, weighted by its adjoints, between the
 * first derivatives of its arguments. A call names the parts that are evaluated and seeded.
 */
export class Curvature {
  private readonly curved: readonly Step[];
  private readonly reads: readonly Step[];
  private inAll: SparseHessian | undefined;
  private inVariables: SparseHessian | undefined;
  private reduction: Reduction | undefined;

  /** `isSplit` leaves the Kronecker terms out. */
  constructor(
    private readonly tape: Tape,
    isSplit: boolean,
  ) {
    this.curved = tape.stepsOf(PARTS.all).filter((step) => step.isCurved && !(isSplit && step.kronecker));
    this.reads = tape.stepsOf(isSplit ? CURVATURE : CURVATURE | WHOLE_CURVATURE);
    tape.findPatterns(this.reads);
  }

  /** With both triangles. */
  dense(parts: number, out: Float64Array): void {
    const order = this.tape.store.unknowns;
    this.addInVariables(parts, { values: out.fill(0), order });
    if (this.curved.length > 0) addTranspose(out, order);
  }

  sparse(parts: number): SparseRows {
    if (this.tape.intermediates.count === 0) return this.factored(parts);
    this.inVariables ??= new SparseHessian(this.tape.store.unknowns, this.reduced().sums);
    return this.inVariables.refresh((half) => this.addInVariables(parts, half));
  }

  /** In the variables and the intermediates. */
  factored(parts: number): SparseRows {
    return this.pattern().refresh((half) => this.add(parts, half));
  }

  /** After the rest of a split Hessian. */
  kroneckerTerms(parts: number): KroneckerTerm[] {
    return this.tape.stepsOf(parts).flatMap(({ kronecker }) => kronecker?.() ?? []);
  }

  couplings(): Coupling[] {
    const { intermediates } = this.tape;
    const all = this.tape
      .stepsOf(PARTS.all)
      .flatMap((step) => (step.isCurved ? step.couplings() : []))
      .filter(([a, b]) => a.length > 0 && b.length > 0);
    if (intermediates.count === 0) return all;
    return all.map(([a, b]) => [intermediates.inVariables(a), intermediates.inVariables(b)]);
  }

  private pattern(): SparseHessian {
    const { store, intermediates } = this.tape;
    this.inAll ??= new SparseHessian(
      store.unknowns + intermediates.count,
      this.curved.flatMap((step) => step.curvature()),
    );
    return this.inAll;
  }

  private reduced(): Reduction {
    this.reduction ??= new Reduction(this.tape.store, this.tape.intermediates.gradients, this.pattern().lower);
    return this.reduction;
  }

  private addInVariables(parts: number, half: HalfHessian): void {
    if (this.tape.intermediates.count === 0) this.add(parts, half);
    else {
      const reduction = this.reduced();
      this.factored(parts);
      this.tape.chain();
      reduction.addTo(half);
    }
  }

  private add(parts: number, half: HalfHessian): void {
    const { tape } = this;
    const isNeeded = ({ needs }: Step): boolean => (needs & parts) !== 0;
    const [curved, reads] = [this.curved, this.reads].map((all) => (parts === PARTS.all ? all : all.filter(isNeeded)));
    // Planning may add patterns, so it comes before their values are allocated.
    for (const step of curved) step.curvature();
    tape.store.derivatives.allocateValues();
    tape.differentiate(reads);
    tape.backward(parts, 2);
    for (const step of curved) for (const sum of step.curvature()) sum.add(half);
  }
}

/** H becomes H + Hᵀ. */
function addTranspose(H: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) H[i * n + j] = H[j * n + i] = H[i * n + j] + H[j * n + i];
  }
}
