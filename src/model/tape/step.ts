import type { KroneckerTerm } from "../../program/structure";
import type { OuterProducts } from "./outer-products";
import type { Store } from "./store";

// What a result is needed for, as bits.
/** Second derivatives read its first ones. */
export const CURVATURE = 1;
/** Only a Hessian with no Kronecker terms left out does. */
export const WHOLE_CURVATURE = 2;
/** It is a row of the program, which no step reads. */
export const OUTPUT = 4;

// Each higher bit is a part of the model that can be evaluated alone.
const [objective, inequalities, equalities, affine, firstSystem] = [8, 16, 32, 64, 128];
const constraints = inequalities | equalities | affine;

/** `equalities` are the nonlinear ones. Second derivatives may be asked of `all`, and Jacobians of `constraints`. */
export const PARTS = { objective, inequalities, equalities, affine, constraints, all: objective | constraints };

/** Systems share the bits that are left. */
export const systemPart = (k: number): number => firstSystem << (k % 20);

export interface Tag {
  /** In the variables. */
  readonly degree: number;
  readonly needs: number;
}

/** Two sets of variables that share second derivatives. */
export type Coupling = readonly [Int32Array, Int32Array];

/** One operation of a tape, or many like ones, with their derivatives. */
export abstract class Step {
  readonly degree: number;
  readonly needs: number;
  /** The tape's clock when the value and the rows of derivatives were last computed; −1 before there is a pattern. */
  evaluatedAt = 0;
  differentiatedAt = -1;
  isCurved = false;
  /** For a step whose curvature is one Kronecker term: that term, once the adjoints are known. */
  kronecker: (() => KroneckerTerm) | undefined;
  private linearizedAt = -1;
  private sums: readonly OuterProducts[] | undefined;

  /** `results` are the entries that it computes. */
  constructor(
    protected readonly store: Store,
    { degree, needs }: Tag,
    readonly results: Int32Array,
  ) {
    this.degree = degree;
    this.needs = needs;
  }

  abstract evaluate(): void;
  /** Finds the patterns of the results' rows of derivatives, in their order. */
  abstract findPattern(): void;
  /** Computes those rows from the inputs' rows. */
  abstract differentiate(): void;
  /** Passes the results' adjoints on, at least to the inputs of this degree and above. */
  abstract backward(leastDegree: number): void;
  /** Computes what both of those need at the present x: partial derivatives, or an inverse. */
  protected computePartials?(): void;

  /** Comes before `differentiate` and `backward`. A value that is never differentiated needs no partials. */
  linearize(): void {
    if (this.linearizedAt !== this.evaluatedAt) this.computePartials?.();
    this.linearizedAt = this.evaluatedAt;
  }

  couplings(): Coupling[] {
    return [];
  }

  /** The sums that make up C, where C + Cᵀ is this operation's own share of the Hessian. */
  curvature(): readonly OuterProducts[] {
    this.sums ??= this.planCurvature();
    return this.sums;
  }

  /** Makes those sums, and finds the patterns that they need. */
  protected planCurvature(): OuterProducts[] {
    return [];
  }

  protected clearRows(): void {
    const { results } = this;
    if (results.length > 0) this.store.derivatives.clear(results[0], results[results.length - 1]);
  }
}
