import { addScaled, dot } from "../../core/vectors";
import { quadraticThrough, STENCILS, slopeThrough } from "../../program/differences";
import { AffineSpace } from "./affine-space";
import { type Inward, inwardDirection } from "./inward";
import type { Linearization } from "./linearization";
import { DIFFERENCES } from "./settings";
import type { Point } from "./stacked";

/** Derivatives of f from its values at feasible points alone. Directions and slopes are in scaled variables. */
export class FeasibleDifferences {
  /** Half the second derivative along the last direction. */
  quadratic = 0;
  /** The error that rounding leaves in an entry of the last scaled gradient; Infinity if a direction could not be seen. */
  noise = 0;
  private readonly trial: Point;
  private readonly allowance: Float64Array;
  private space: AffineSpace | undefined;
  private tangents: Float64Array[] = [];
  /** Richardson's extrapolation doubles the calls of f, and raises the order from two to three or four. */
  isExtrapolated = false;
  /** The size of the terms that make up f. */
  private terms = 0;
  private largestValue = 0;
  private shortening = 1;
  /** About how much f changes over one unit. */
  change = 0;

  constructor(private readonly linear: Linearization) {
    this.trial = linear.stacked.newPoint();
    this.allowance = linear.stacked.allowance.slice();
  }

  /** The derivative along u, by the first stencil whose points are feasible; NaN if none is. */
  slope(point: Point, u: Float64Array, step: number): number {
    const coarse = this.isExtrapolated ? this.stencil(point, u, 2 * step) : undefined;
    const fine = this.stencil(point, u, step);
    if (!fine) return NaN;
    return coarse?.side === fine.side ? fine.slope + (fine.slope - coarse.slope) / 3 : fine.slope;
  }

  private stencil(point: Point, u: Float64Array, step: number): { slope: number; side: number } | undefined {
    const forward = this.rise(point, u, step);
    const backward = this.rise(point, u, -step);
    for (const [a, b] of STENCILS) {
      const first = a > 0 ? forward : backward;
      if (Number.isNaN(first)) continue;
      const second = b === -1 ? backward : this.rise(point, u, b * step);
      if (Number.isNaN(second)) continue;
      this.quadratic = quadraticThrough(a * step, first, b * step, second);
      return { slope: slopeThrough(a * step, first, b * step, second), side: a + b };
    }
    return undefined;
  }

  /** ∇f in the user's units, less its part across the equalities, which no feasible point shows. */
  gradient(point: Point, out: Float64Array): void {
    const { units } = this.linear;
    const step = this.prepare(point);
    let inward: (Inward & { slope: number }) | undefined;
    let gain = 1;
    let quadratic = 0;
    out.fill(0);
    for (const tangent of this.tangentsAt()) {
      let slope = this.slope(point, tangent, step);
      if (Number.isNaN(slope)) {
        inward ??= this.inwardSlope(point, step);
        // At a corner neither side of the tangent is feasible, but a little of it beside the inward direction is.
        let share = Math.min(1, inward.depth);
        for (let tries = 0; Number.isNaN(slope) && tries < DIFFERENCES.cornerTries && share > step; tries++) {
          share /= 3;
          const tilted = inward.u.slice();
          addScaled(tilted, share, tangent);
          slope = (this.slope(point, tilted, step) - inward.slope) / share;
        }
        gain = Math.max(gain, 1 / share);
      }
      if (Number.isNaN(slope)) gain = Infinity;
      else addScaled(out, slope, tangent);
      quadratic = Math.max(quadratic, Math.abs(this.quadratic));
    }
    this.change = Math.max(Math.sqrt(dot(out, out)), quadratic);
    this.largestValue = Math.max(this.largestValue, Math.abs(point.f), quadratic > 0 ? dot(out, out) / quadratic : 0);
    // If the curvature over one unit is far more than f has ever been, the units overstate where f is smooth.
    this.shortening =
      quadratic > this.largestValue
        ? Math.max(Math.cbrt(this.largestValue / quadratic), DIFFERENCES.mostShortening)
        : 1;
    this.terms = 0;
    for (let i = 0; i < out.length; i++) {
      out[i] /= units[i];
      this.terms += Math.abs(out[i] * point.x[i]);
    }
    const rounding = Number.EPSILON * (Math.abs(point.f) + this.terms + this.change);
    this.noise = gain === Infinity ? gain : (DIFFERENCES.noiseGain * gain * rounding) / step;
  }

  /** The directions along which f is differenced. */
  tangentsAt(): Float64Array[] {
    const { stacked, equalities } = this.linear;
    if (!this.space || (equalities && equalities.space !== this.space)) {
      this.space = equalities?.space ?? new AffineSpace(stacked.kernel, stacked.n, new Float64Array(0));
      this.tangents = this.space.tangents();
    }
    return this.tangents;
  }

  /** The step that balances truncation against rounding. */
  private prepare({ x, f }: Point): number {
    const { stacked, sizes, units } = this.linear;
    this.allowance.set(stacked.allowance);
    for (const { rows } of stacked.implicit)
      for (const row of rows) this.allowance[row] = DIFFERENCES.implicitSlack * sizes[row];
    let rounding = this.change > 0 ? Math.min((Math.abs(f) + this.terms) / this.change, DIFFERENCES.mostRoundings) : 0;
    for (let i = 0; i < x.length; i++) rounding = Math.max(rounding, Math.abs(x[i]) / units[i]);
    return this.shortening * Math.cbrt(Number.EPSILON * (1 + rounding));
  }

  private inwardSlope(point: Point, step: number): Inward & { slope: number } {
    const inward = inwardDirection(this.linear, point, 2 * step);
    this.linear.equalities?.space.project(inward.u);
    return { ...inward, slope: this.slope(point, inward.u, step) };
  }

  /** f(x + t·units∘u) − f(x), or NaN where f may not be called or is not defined. */
  private rise({ x, f }: Point, u: Float64Array, t: number): number {
    const { stacked, units } = this.linear;
    const { trial } = this;
    for (let i = 0; i < x.length; i++) trial.x[i] = x[i] + t * units[i] * u[i];
    for (const i of stacked.fixed) trial.x[i] = x[i];
    if (!stacked.admits(trial, this.allowance)) return NaN;
    const rise = stacked.program.objective(trial.x) - f;
    return Number.isFinite(rise) ? rise : NaN;
  }
}
