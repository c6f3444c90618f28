import type { Kernel } from "../kernel/kernel";
import { Dense } from "../systems/dense";
import type { NormKind } from "../systems/norms";
import { type Spectrum, spectrumOf } from "../systems/spectrum";
import type { SystemShape } from "../systems/state-space";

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

export function stateMatrix(kernel: Kernel, norm: NormConstraint, x: Float64Array): Dense {
  const { states, inputs, outputs } = norm;
  return new Dense(kernel, states + outputs, states + inputs, norm.system(x)).block(0, 0, states, states);
}

/** Of all the systems together. */
export function spectrumAt(kernel: Kernel, norms: readonly NormConstraint[] | undefined, x: Float64Array): Spectrum {
  const all = (norms ?? []).map((norm) => spectrumOf(stateMatrix(kernel, norm, x), norm.isDiscrete));
  return { alpha: Math.max(...all.map(({ alpha }) => alpha)), sizes: all.flatMap(({ sizes }) => sizes) };
}
