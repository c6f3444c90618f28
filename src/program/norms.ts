export type NormKind = "hinf" | "h2";

/** The sizes of a linear system S = [A B; C D], which has states + outputs rows and states + inputs columns. */
export interface SystemShape {
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly isDiscrete: boolean;
}

/**
 * The system S(x) is stable, and its norm is at most x[bound]. That variable stands for the norm in the rest of the
 * program, where a smaller value of it is never worse. The H₂ norm in continuous time takes D to be zero.
 */
export interface NormConstraint extends SystemShape {
  readonly kind: NormKind;
  /** How messages name it. */
  readonly name: string;
  readonly bound: number;
  /** S(x), row by row. The array holds until the next call. */
  system(x: Float64Array): Float64Array;
  /**
   * out = ∇ₓ Σₖ leftₖᵀ·S(x)·rightₖ, over the `rank` rows of `left` and of `right`: the pull-back of the seed leftᵀ·right.
   * It is called some dozens of times at each x, mostly with a rank of 2.
   */
  pullBack(x: Float64Array, rank: number, left: Float64Array, right: Float64Array, out: Float64Array): void;
}
