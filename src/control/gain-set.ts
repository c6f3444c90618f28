import { dot, norm } from "../core/vectors";
import { constant } from "../model/builders";
import type { ModelConstraint } from "../model/constraint";
import type { Expression } from "../model/expression";
import { AffineSpace } from "./affine-space";
import { flatten, mapEntries, type Rows, transpose, unflatten } from "./dense";
import type { System } from "./system";

/** A start lies this share of its size, or of the room between its bounds, inside them. */
const CLEARANCE = 1e-5;
/** An equation holds if it is off by less than this share of the size of its terms. */
const ROUNDING = 1e-10;
/** Alternating projections on the bounds and on the equations. */
const PROJECTIONS = 50;

/** D11 + D12·K·D21 = 0, entry by entry, as ⟨normal, K⟩ = value. */
const feedthroughEquations = ({ D11, D12, D21 }: System): { normal: Float64Array; value: number }[] =>
  D12.flatMap((left, i) =>
    transpose(D21).map((right, j) => ({
      normal: flatten(left.map((a) => right.map((b) => a * b))),
      value: -D11[i][j],
    })),
  );

/** The gains that are allowed: within their bounds and, if asked, with D11 + D12·K·D21 = 0. */
export class GainSet {
  /** The equations contradict each other, or the gains that are fixed. */
  readonly isEmpty: boolean;
  readonly hasFreedom: boolean;
  /** The equations as Q·K = target, with K row by row. Q is zero in the gains that are fixed. */
  private readonly space: AffineSpace;
  private readonly target: Float64Array;

  constructor(
    private readonly lower: Rows,
    private readonly upper: Rows,
    withoutFeedthrough?: System,
  ) {
    const [low, high] = [flatten(lower), flatten(upper)];
    const isFree = low.map((bound, e) => Number(bound < high[e]));
    const K = low.map((bound, e) => (isFree[e] ? 0 : bound));
    const equations = withoutFeedthrough ? feedthroughEquations(withoutFeedthrough) : [];
    this.space = new AffineSpace(
      equations.map(({ normal }) => normal.map((entry, e) => entry * isFree[e])),
      K.length,
    );
    this.target = new Float64Array(this.space.rank);
    this.space.reduce(
      Float64Array.from(equations, ({ normal, value }) => value - dot(normal, K)),
      this.target,
    );
    this.space.project(K, this.target);
    this.isEmpty = equations.some(
      ({ normal, value }) => Math.abs(dot(normal, K) - value) > ROUNDING * norm(normal) * norm(K),
    );
    this.hasFreedom = dot(isFree, isFree) > this.space.rank;
  }

  /** An allowed gain near K, off the bounds. */
  project(K: Rows): Rows {
    let gain = this.clamp(K);
    for (let round = 0; round < (this.space.rank > 0 ? PROJECTIONS : 0); round++) {
      const flat = flatten(this.clamp(gain));
      this.space.project(flat, this.target);
      gain = unflatten(flat, K.length);
    }
    return gain;
  }

  constraints(K: Expression<"matrix">): ModelConstraint[] {
    const entries = K.T.vec();
    const bounds = (limits: Rows, relation: "ge" | "le"): ModelConstraint[] => {
      const flat = limits.flat();
      const finite = [...flat.keys()].filter((e) => Number.isFinite(flat[e]));
      return finite.length > 0 ? [entries.pick(finite)[relation](finite.map((e) => flat[e]))] : [];
    };
    const { Q, rank } = this.space;
    const equations = rank > 0 ? [constant(unflatten(Q, rank)).times(entries).eq(this.target)] : [];
    return [...bounds(this.lower, "ge"), ...bounds(this.upper, "le"), ...equations];
  }

  private clamp(K: Rows): Rows {
    return mapEntries(K, (value, i, j) => {
      const [low, high] = [this.lower[i][j], this.upper[i][j]];
      const inside = Math.min(Math.max(value, low), high);
      const clearance = CLEARANCE * Math.min(high - low, Math.abs(inside) || 1);
      return Math.min(Math.max(value, low + clearance), high - clearance);
    });
  }
}
