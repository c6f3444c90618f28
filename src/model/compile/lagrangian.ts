import { asCoefficients } from "../../core/coefficients";
import { transpose } from "../../core/sparse-algebra";
import type { Factored, SplitHessian, Structure } from "../../program/structure";
import { Curvature } from "../tape/curvature";
import { type Coupling, PARTS } from "../tape/step";
import type { Tape } from "../tape/tape";
import { jacobianOf, lowerRows } from "./jacobians";
import type { Stack } from "./layout";

/** A point and the weights of f, G and h. An empty M or λ stands for zero. */
type At = [x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array];

/** Where a tape has f, G and h. */
interface Rows {
  readonly tape: Tape;
  readonly objectiveRow: number;
  readonly inequalities: Stack;
  readonly equalities: Stack;
}

/** The derivatives of weight·f + ⟨M, G⟩ + λᵀh, in all their forms. */
export class Lagrangian implements Structure {
  readonly factored: Factored | undefined;
  private readonly curvatures: Curvature[] = [];
  private knownCouplings: Coupling[] | undefined;

  constructor(private readonly compiled: Rows) {
    this.factored = compiled.tape.intermediates.count > 0 ? this.factoredForm() : undefined;
  }

  readonly couplings = (): Coupling[] => {
    this.knownCouplings ??= this.curvature(true).couplings();
    return this.knownCouplings;
  };

  readonly lagrangianGradient = (...at: At): Float64Array => {
    const out = new Float64Array(at[0].length);
    this.compiled.tape.gradient(this.seed(...at), out);
    return out;
  };

  readonly splitHessian = (...at: At): SplitHessian => this.split("sparse", at);

  denseHessian(x: Float64Array, weight: number, M: Float64Array, lambda: Float64Array, out: Float64Array): void {
    this.curvature(false).dense(this.seed(x, weight, M, lambda), out);
  }

  private split(form: "sparse" | "factored", at: At): SplitHessian {
    const [curvature, parts] = [this.curvature(true), this.seed(...at)];
    return { sparse: curvature[form](parts), kronecker: curvature.kroneckerTerms(parts) };
  }

  private curvature(wantsSplit: boolean): Curvature {
    const { tape } = this.compiled;
    const isSplit = wantsSplit && tape.stepsOf(PARTS.all).some(({ kronecker }) => kronecker);
    this.curvatures[+isSplit] ??= new Curvature(tape, isSplit);
    return this.curvatures[+isSplit];
  }

  private factoredForm(): Factored {
    const { compiled } = this;
    const { tape } = compiled;
    const gradients = jacobianOf(tape, 0, () => tape.intermediates.gradients, transpose);
    return {
      count: tape.intermediates.count,
      chain(x) {
        tape.evaluate(0, x);
        tape.chain();
        return gradients(x);
      },
      jacobian: jacobianOf(tape, PARTS.inequalities, () => lowerRows(compiled.inequalities), asCoefficients, true),
      equalityJacobian: jacobianOf(tape, PARTS.equalities, () => compiled.equalities.rows, transpose, true),
      splitHessian: (...at) => this.split("factored", at),
    };
  }

  /** Evaluates the parts that are needed, seeds their adjoints, and names them. */
  private seed(...[x, weight, M, lambda]: At): number {
    const { compiled } = this;
    const parts = weight === 0 ? PARTS.constraints : PARTS.all;
    compiled.tape.evaluate(parts, x);
    const seeds = compiled.tape.seeds();
    seeds[compiled.objectiveRow] = weight;
    const rows = M.length > 0 ? compiled.inequalities.rows : [];
    for (let position = 0; position < rows.length; position++) seeds[rows[position]] += M[position];
    const equalities = lambda.length > 0 ? compiled.equalities.rows : [];
    for (let k = 0; k < equalities.length; k++) seeds[equalities[k]] = lambda[k];
    return parts;
  }
}
