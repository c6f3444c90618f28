// Armijo's rule on the merit function φ + Σ wⱼ·|eⱼ|, along an arc that follows the curvature of the constraints.
import { addScaled, dot } from "../../core/vectors";
import type { Aim, NewtonStep, NewtonSystem } from "../../kernel/barrier";
import type { Barrier, Iterate, Linearisation, Point } from "./barrier";
import type { Move } from "./path";
import { LINE_SEARCH } from "./settings";

/** What one search has to go on. */
export interface Search {
  at: Iterate;
  linear: Linearisation;
  system: NewtonSystem;
  aim: Aim;
  /** The last step that the system found. */
  step: NewtonStep;
  /** The decrease of the merit function that a step of this length promises. */
  promise(length: number): number;
  /** A smaller decrease is not worth a step. */
  leastGain?: number;
}

/** The largest entry of d, each in its own scale. */
export function relativeLength(d: Float64Array, scales: Float64Array, n: number): number {
  let largest = 0;
  for (let i = 0; i < n; i++) largest = Math.max(largest, Math.abs(d[i]) / scales[i]);
  return largest;
}

export class LineSearch {
  private readonly weights: Float64Array;
  private readonly isCurved: boolean;

  constructor(private readonly barrier: Barrier) {
    const { equalityCount, nonlinearEnd, program } = barrier.form;
    this.weights = new Float64Array(equalityCount);
    this.isCurved = nonlinearEnd > 0 || program.blocks.some(({ affine }) => !affine);
  }

  /**
   * Powell's weights, for a step along which φ has this slope, and the rate at which the merit function then falls. No
   * equality weighs less than the mean one, each in its own size: one with no multiplier could otherwise be broken freely.
   */
  weigh({ e, y }: Iterate, { equalities: sizes }: Linearisation, step: NewtonStep, slope: number): number {
    const { weights } = this;
    let mean = 0;
    for (let r = 0; r < e.length; r++) mean += (Math.abs(y[r] + step.y[r]) * sizes[r]) / e.length;
    mean = Math.max(mean, this.barrier.mu / e.length);
    for (let r = 0; r < e.length; r++) {
      const wanted = LINE_SEARCH.penaltyMargin * Math.max(Math.abs(y[r] + step.y[r]), mean / sizes[r]);
      weights[r] = Math.max(wanted, (weights[r] + wanted) / 2);
    }
    // The Newton matrix is positive definite only along the equalities, so the step across them may need more.
    const penalty = this.penalty(e);
    const growth = penalty > this.noise(sizes) ? Math.max(1, (LINE_SEARCH.penaltyMargin * slope) / penalty) : 1;
    if (growth > 1) for (let r = 0; r < e.length; r++) weights[r] *= growth;
    return growth * penalty - slope;
  }

  /** What rounding does to the merit function. */
  rounding({ f, x, gradient }: Iterate, { equalities }: Linearisation): number {
    let terms = Math.abs(f) + this.barrier.mu * this.barrier.order;
    for (let i = 0; i < x.length; i++) terms += Math.abs(gradient[i] * x[i]);
    return LINE_SEARCH.rounding * Math.sqrt(x.length) * terms + this.noise(equalities);
  }

  run(search: Search): Move | undefined {
    const { barrier } = this;
    const { form } = barrier;
    const { at, system, linear, leastGain = -Infinity } = search;
    const rounding = this.rounding(at, linear);
    let { step } = search;
    const { dx } = step;
    const dS = this.isCurved ? system.slackChange() : undefined;
    // The arc is x + α·dx + α²·bend.
    let bend: Float64Array | undefined;
    let length = system.stepLength("S", LINE_SEARCH.primalFraction);
    for (let trial = 0; trial < LINE_SEARCH.mostTrials && length > 0 && search.promise(length) >= leastGain; trial++) {
      const straight = form.moved(at.x, length, dx);
      const x = bend ? form.moved(straight, length * length, bend) : straight;
      const S = form.slack(x);
      const point = barrier.evaluate(x, S);
      const gain = point ? barrier.decrease(at, point) + (this.penalty(at.e) - this.penalty(point.e)) : -Infinity;
      if (point && gain >= Math.max(leastGain, LINE_SEARCH.sufficient * search.promise(length) - rounding)) {
        return { to: this.accept(search, point, step, length), gain, length };
      }
      if (dS && !bend) {
        step = this.corrected(search, length, dS, S, point?.e ?? form.residual(x));
        bend = step.dx.map((entry, i) => (entry - dx[i]) / length);
        const [bent, whole] = [bend, dx].map((d) => relativeLength(d, linear.variables, form.n));
        if (length * bent <= whole) continue;
        // A correction that is longer than the step says only that the step was too long.
        [bend, step] = [undefined, system.step(search.aim)];
      }
      length *= LINE_SEARCH.backtrack;
    }
    return undefined;
  }

  /** The second-order correction: the step anew, for constraints that miss their linear model as at this trial. */
  private corrected(
    { at, system, aim }: Search,
    length: number,
    dS: Float64Array,
    S: Float64Array,
    e: Float64Array,
  ): NewtonStep {
    const shift = dS.map((change, k) => change + (at.S[k] - S[k]) / length);
    const missed = aim.e.map((entry, r) => (r < e.length ? 2 * entry + (e[r] - entry) / length : 0));
    return system.step({ ...aim, e: missed, shift });
  }

  private accept({ at, system }: Search, point: Point, step: NewtonStep, length: number): Iterate {
    const y = at.y.slice();
    addScaled(y, length, step.y);
    const Z = system.advance("Z", LINE_SEARCH.dualFraction).value;
    return { ...point, gradient: this.barrier.form.gradient(point.x), Z, y };
  }

  private penalty(e: Float64Array): number {
    let sum = 0;
    for (let r = 0; r < e.length; r++) sum += this.weights[r] * Math.abs(e[r]);
    return sum;
  }

  private noise(sizes: Float64Array): number {
    return Number.EPSILON * dot(this.weights, sizes);
  }
}
