import { addScaled } from "../../core/vectors";
import type { NormConstraint } from "../../program/norms";
import { allocate } from "../../systems/dense";
import type { Pole } from "../../systems/schur";

/** One small inequality that a norm implies, to first order at x: values + Σ dᵢ·slopesᵢ ⪯ t·I, for the norm's bound t. */
export interface Cut {
  /** The diagonal of the matrix at x, where it has no other entries. */
  readonly values: readonly number[];
  /** The gradient of each entry of the lower triangle, row by row. */
  readonly slopes: readonly Float64Array[];
  /** The index of t. A cut without one says ⪯ 0, and only keeps the step from making a pole unstable. */
  readonly bound?: number;
  readonly pole?: Pole;
  readonly omega?: number;
  /** Its frequency is that of a peak, and moves with it. */
  isPeak?: boolean;
}

/** A cut, and its multiplier: a full symmetric matrix. */
export interface WeightedCut {
  readonly cut: Cut;
  readonly M: Float64Array;
}

/** What is known of one norm at one point. */
export interface Measurement {
  /** Infinity if the system is not stable. For H∞, a lower bound until `verify` has run. */
  readonly value: number;
  /** The frequency of the highest peak. */
  readonly omega?: number;
  /** The least stable pole, in continuous time. */
  readonly pole: Pole;
  verify(): void;
  /** The cuts at this point, and those of `earlier` followed to their new places. */
  linearise(earlier: readonly WeightedCut[], memory: CutMemory): { cuts: Cut[]; followed: WeightedCut[] };
}

/** What the last steps tell the choice of cuts. */
export interface CutMemory {
  /** A singular value within this share of the norm may overtake the largest in a step. */
  cluster: number;
  /** The peaks and the unstable poles at which trials were rejected. */
  omegas: number[];
  poles: Pole[];
}

export function traceOf({ cut, M }: WeightedCut): number {
  return cut.values.reduce((sum, _, i) => sum + M[i * (cut.values.length + 1)], 0);
}

/** out += ∇⟨M, the cut's matrix − t·I⟩ */
export function addCutGradient(out: Float64Array, weighted: WeightedCut): void {
  const { cut, M } = weighted;
  const order = cut.values.length;
  for (let i = 0, e = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) addScaled(out, (i === j ? 1 : 2) * M[i * order + j], cut.slopes[e++]);
  }
  if (cut.bound !== undefined) out[cut.bound] -= traceOf(weighted);
}

/** The multiplier of an earlier cut, on its successor. If their orders differ, the largest singular value gets its trace. */
export function transport(earlier: WeightedCut, cut: Cut): WeightedCut {
  const size = cut.values.length ** 2;
  return { cut, M: size === earlier.M.length ? earlier.M : allocate(size).fill(traceOf(earlier), 0, 1) };
}

export function pullBack(norm: NormConstraint, x: Float64Array, left: Float64Array, right: Float64Array): Float64Array {
  const out = allocate(x.length);
  norm.pullBack(x, left.length / (norm.states + norm.outputs), left, right, out);
  return out;
}
