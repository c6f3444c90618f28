// Armijo's rule on the merit function φ + Σ wⱼ·|eⱼ|, with second-order corrections for the curvature of the constraints.
import { addScaled, dot, largestMagnitude } from "../../core/vectors";
import type { Aim, NewtonStep, NewtonSystem } from "../../kernel/barrier";
import { relativeLength } from "../../reduce/scaling/sizes";
import type { Barrier, Iterate, Linearisation, Move } from "./barrier";
import { LINE_SEARCH } from "./settings";

/** What one search has to go on. */
export interface Search {
  at: Iterate;
  linear: Linearisation;
  system: NewtonSystem;
  aim: Aim;
  /** The last step that the system found. */
  step: NewtonStep;
  /** The decrease of the merit function that the model predicts for a step of this length. */
  predicted(length: number): number;
  /** A smaller decrease is not worth a step. */
  leastGain?: number;
}

/** A point on a step, with its slack and what the step took that to be. */
interface Trial {
  aim: Aim;
  step: NewtonStep;
  length: number;
  x: Float64Array;
  S: Float64Array;
  model: Float64Array;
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
   * Sets Powell's weights for a step, and returns the penalty with them. No equality weighs less than the mean one, each
   * in its own size: one with no multiplier could otherwise be broken freely.
   */
  weigh({ e, y }: Iterate, { equalities: sizes }: Linearisation, step: NewtonStep): number {
    const { weights } = this;
    let mean = 0;
    for (let r = 0; r < e.length; r++) mean += (Math.abs(y[r] + step.y[r]) * sizes[r]) / e.length;
    mean = Math.max(mean, this.barrier.mu / e.length);
    for (let r = 0; r < e.length; r++) {
      const wanted = LINE_SEARCH.penaltyMargin * Math.max(Math.abs(y[r] + step.y[r]), mean / sizes[r]);
      weights[r] = Math.max(wanted, Math.min((weights[r] + wanted) / 2, LINE_SEARCH.mostPenalty * wanted));
    }
    return this.penalty(e);
  }

  /** What rounding does to the merit function. */
  rounding({ f, x, gradient }: Iterate, { equalities }: Linearisation): number {
    let terms = Math.abs(f) + this.barrier.mu * this.barrier.order;
    for (let i = 0; i < x.length; i++) terms += Math.abs(gradient[i] * x[i]);
    return LINE_SEARCH.rounding * Math.sqrt(x.length) * terms + Number.EPSILON * dot(this.weights, equalities);
  }

  /** First the step with Mehrotra's corrector; and if that fails, ever shorter ones without it. */
  run(search: Search): Move | undefined {
    const { at, system, leastGain = -Infinity } = search;
    const rounding = this.rounding(at, search.linear);
    const dS = system.slackChange();
    let length = system.stepLength("S", LINE_SEARCH.primalFraction);
    const plain = this.trial(search, search.aim, search.step, length, dS);
    if (dS.length > 0) {
      const aim = this.corrected(search, plain) ?? search.aim;
      const step = system.step({ ...aim, secondOrder: Math.min(length, system.stepLength("Z", 1)) });
      const correctedLength = system.stepLength("S", LINE_SEARCH.primalFraction);
      if (
        correctedLength >= LINE_SEARCH.keptShare * length &&
        this.distance(search, step, search.step) <= this.distance(search, search.step)
      ) {
        const move = this.accept(search, this.trial(search, aim, step, correctedLength), rounding);
        if (move) return move;
      }
    }
    for (
      let tries = 0;
      tries < LINE_SEARCH.mostTrials && length > 0 && search.predicted(length) >= leastGain;
      tries++
    ) {
      const move = this.correct(
        search,
        tries === 0 ? plain : this.trial(search, search.aim, search.step, length, dS),
        rounding,
      );
      if (move) return move;
      length *= LINE_SEARCH.backtrack;
    }
    return undefined;
  }

  private trial({ at, system }: Search, aim: Aim, step: NewtonStep, length: number, dS = system.slackChange()): Trial {
    const x = this.barrier.form.moved(at.x, length, step.dx);
    const model = at.S.slice();
    addScaled(model, length, dS);
    return { aim, step, length, x, S: this.barrier.form.slack(x), model };
  }

  /** Second-order corrections of a trial, for as long as they converge and it is not accepted. */
  private correct(search: Search, first: Trial, rounding: number): Move | undefined {
    let [trial, most] = [first, this.distance(search, first.step)];
    for (let corrections = 0; ; corrections++) {
      const move = this.accept(search, trial, rounding, corrections === 0);
      const aim = move || corrections === LINE_SEARCH.mostCorrections ? undefined : this.corrected(search, trial);
      if (!aim) return move;
      const step = search.system.step(aim);
      const distance = this.distance(search, step, trial.step);
      if (!(distance <= most)) return undefined;
      [trial, most] = [this.trial(search, aim, step, trial.length), LINE_SEARCH.contraction * distance];
    }
  }

  /** The aim that makes up for how far the constraints miss their linear model at this trial. */
  private corrected({ at }: Search, { aim, x, S, model, length }: Trial): Aim | undefined {
    if (!this.isCurved) return undefined;
    const { form } = this.barrier;
    const missed = form.residual(x);
    const shift = S.map((entry, k) => (aim.shift?.[k] ?? 0) + (model[k] - entry) / length);
    const e = aim.e.map((entry, r) =>
      r < form.nonlinearEnd ? entry + at.e[r] + (missed[r] - at.e[r]) / length : entry,
    );
    return Number.isFinite(largestMagnitude(shift) + largestMagnitude(e)) ? { ...aim, e, shift } : undefined;
  }

  private distance({ linear }: Search, { dx }: NewtonStep, from?: NewtonStep): number {
    return relativeLength(
      from ? dx.map((entry, i) => entry - from.dx[i]) : dx,
      linear.variables,
      this.barrier.form.ownCount,
    );
  }

  /** The move to a trial, if Armijo's rule accepts it. `isStale` says that the system has found other steps since. */
  private accept(search: Search, trial: Trial, rounding: number, isStale = false): Move | undefined {
    const { barrier } = this;
    const { at, system, leastGain = -Infinity } = search;
    const { x, S, model, length } = trial;
    if (this.isCurved) {
      const room = S.slice();
      addScaled(room, -LINE_SEARCH.slackShare, model);
      if (!Number.isFinite(barrier.cone.logDeterminant(room))) return undefined;
    }
    const point = barrier.evaluate(x, S);
    if (!point) return undefined;
    const gain = barrier.decrease(at, point) + (this.penalty(at.e) - this.penalty(point.e));
    if (!(gain >= Math.max(leastGain, LINE_SEARCH.sufficient * search.predicted(length) - rounding))) return undefined;
    if (isStale) system.step(trial.aim);
    const y = at.y.slice();
    addScaled(y, length, trial.step.y);
    const Z = system.advance("Z", LINE_SEARCH.dualFraction).value;
    return { to: { ...point, gradient: barrier.form.gradient(x), Z, y }, gain, length };
  }

  private penalty(e: Float64Array): number {
    let sum = 0;
    for (let r = 0; r < e.length; r++) sum += this.weights[r] * Math.abs(e[r]);
    return sum;
  }
}
