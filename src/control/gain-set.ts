import { addScaled, dot, norm } from "../core/vectors";
import { constant } from "../model/builders";
import type { ModelConstraint } from "../model/constraint";
import type { Expression } from "../model/expression";
import { flatten, mapEntries, type Rows, transpose, unflatten } from "./dense";
import type { System } from "./system";

/** A start lies this share of its size, or of the room between its bounds, inside them. */
const CLEARANCE = 1e-3;
/** What is left of a dependent equation, relative to its size, is rounding. */
const NEGLIGIBLE = 1e-10;
/** Alternating projections on the bounds and on the equations. */
const PROJECTIONS = 50;

/** ⟨normal, K⟩ = value, with K row by row. */
interface Equation {
  normal: Float64Array;
  value: number;
}

/** The gains that are allowed: within their bounds and, for the H₂ norm, with D11 + D12·K·D21 = 0. */
export class GainSet {
  /** The equations contradict each other, or the gains that are fixed. */
  isEmpty = false;
  /** Orthonormal, and zero in the gains that are fixed. */
  private readonly equations: Equation[] = [];

  constructor(
    private readonly lower: Rows,
    private readonly upper: Rows,
  ) {}

  get hasFreedom(): boolean {
    const upper = flatten(this.upper);
    return flatten(this.lower).filter((bound, e) => bound < upper[e]).length > this.equations.length;
  }

  forbidFeedthrough({ D11, D12, D21 }: System): void {
    for (const [i, left] of D12.entries()) {
      for (const [j, right] of transpose(D21).entries()) {
        this.addEquation(flatten(left.map((a) => right.map((b) => a * b))), -D11[i][j]);
      }
    }
  }

  /** An allowed gain near K, off the bounds. */
  project(K: Rows): Rows {
    let gain = this.clamp(K);
    for (let round = 0; round < (this.equations.length > 0 ? PROJECTIONS : 0); round++) {
      const flat = flatten(this.clamp(gain));
      for (const { normal, value } of this.equations) addScaled(flat, value - dot(normal, flat), normal);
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
    const equations = this.equations.map(({ normal, value }) => constant([normal]).times(entries).eq(value));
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

  /** Gram-Schmidt. */
  private addEquation(normal: Float64Array, given: number): void {
    const [lower, upper] = [flatten(this.lower), flatten(this.upper)];
    const size = norm(normal);
    let [value, magnitude] = [given, Math.abs(given)];
    const subtract = (amount: number): void => {
      value -= amount;
      magnitude += Math.abs(amount);
    };
    for (let e = 0; e < normal.length; e++) {
      if (lower[e] !== upper[e]) continue;
      subtract(normal[e] * lower[e]);
      normal[e] = 0;
    }
    for (const earlier of this.equations) {
      const overlap = dot(earlier.normal, normal);
      addScaled(normal, -overlap, earlier.normal);
      subtract(overlap * earlier.value);
    }
    const rest = norm(normal);
    if (rest > NEGLIGIBLE * size)
      this.equations.push({ normal: normal.map((entry) => entry / rest), value: value / rest });
    else if (Math.abs(value) > NEGLIGIBLE * magnitude) this.isEmpty = true;
  }
}
