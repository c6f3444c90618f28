import { clip } from "../../program/feasibility";
import type { Iterate } from "../../reduce/local/iterate";
import type { Point } from "../../reduce/local/stacked";
import type { Path } from "./directions/directions";
import type { Merit } from "./merit";
import type { Settings } from "./settings";
import { SEARCH } from "./settings";

/** A step that the iterate has taken. */
export interface Step {
  path: Path;
  t: number;
  /** Whether the merit function fell by more than its rounding. */
  isMeasurable: boolean;
  /** Whether the last trial before it was outside the set, or where f is not defined. */
  wasBlocked: boolean;
}

/** Step 2: the first t of 1, β, β², … at which G ⪯ 0 and the merit function has fallen enough. G is tested first. */
export class LineSearch {
  private wasBlocked = false;
  private spare: Point | undefined;

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
    private readonly settings: Settings,
  ) {}

  /** Moves the iterate along the first of the paths that allows it. */
  advance(paths: Iterable<Path>, mayRise = false): Step | undefined {
    for (const path of paths) {
      if (mayRise && path.longest === 1 && this.meritAt(path, 1) > this.iterate.point.f && this.iterate.advance()) {
        return { path, t: 1, isMeasurable: true, wasBlocked: false };
      }
      const step = this.search(path);
      if (step) return step;
    }
    return undefined;
  }

  private search(path: Path): Step | undefined {
    const { alpha, beta, asPrinted } = this.settings;
    const before = this.merit.at(this.iterate.point);
    const rounding = this.rounding();
    let longest = path.longest;
    let trialsInRounding = 0;
    for (let t = 1; t >= path.shortest && trialsInRounding < SEARCH.trialsBelowRounding; t *= beta) {
      if (t > longest) continue;
      const rise = this.meritAt(path, t) - before;
      const predicted = -t * path.slope;
      const isBelowRounding = predicted <= rounding;
      if (isBelowRounding && !Number.isNaN(rise)) trialsInRounding++;
      if (rise <= (isBelowRounding ? this.merit.rounding : -alpha * predicted)) {
        if (!this.hasMoved()) return undefined;
        const isStraight = t === 1 && path.start === path.d && !asPrinted && !isBelowRounding && !this.merit.equalities;
        const taken = isStraight && -rise > SEARCH.undershoot * predicted ? this.extend(path, before + rise) : path;
        const isMeasurable = -rise > rounding && t * this.iterate.lengthOf(path.d) > SEARCH.leastMeasurable;
        if (this.iterate.advance()) return { path: taken, t, isMeasurable, wasBlocked: this.wasBlocked };
      } else if (rise > 0 && !asPrinted && !isBelowRounding) {
        // The parabola through what is known has its minimum here, so longer steps are not worth a call.
        longest = (t * Math.max(SEARCH.deepestCut, predicted / (2 * (rise + predicted)))) / beta;
      }
      this.wasBlocked = Number.isNaN(rise);
    }
    return undefined;
  }

  /** Doubles a full step for as long as that pays, as it does far up a steep wall such as exp(x) or x⁴. */
  private extend(path: Path, reached: number): Path {
    const { stacked, point, trial, units, linear } = this.iterate;
    this.spare ??= stacked.newPoint();
    const { spare } = this;
    // The part of d that mends the rounding of the equalities must not be repeated.
    const u = path.d.map((entry, i) => entry / units[i]);
    linear.equalities?.space.project(u);
    let best = reached;
    let times = 1;
    for (; times < SEARCH.mostExtension; times *= 2) {
      for (let i = 0; i < spare.x.length; i++) spare.x[i] = trial.x[i] + times * units[i] * u[i];
      for (const i of stacked.fixed) spare.x[i] = point.x[i];
      if (!stacked.admits(spare)) break;
      spare.f = stacked.program.objective(spare.x);
      const value = this.merit.at(spare);
      if (!(value < best && value > -Infinity)) break;
      best = value;
      trial.x.set(spare.x);
      trial.G.set(spare.G);
      trial.f = spare.f;
    }
    return times === 1 ? path : { ...path, d: path.d.map((entry) => times * entry) };
  }

  /** Puts the trial point at t. NaN if it is infeasible, or a function is not defined there. */
  private meritAt({ start, d }: Path, t: number): number {
    const { stacked, point, trial } = this.iterate;
    for (let i = 0; i < d.length; i++)
      trial.x[i] = point.x[i] + t * (t === 1 ? d[i] : start[i] + t * (d[i] - start[i]));
    clip(stacked.program, trial.x);
    stacked.constraints(trial.x, trial.G);
    if (!stacked.holds(trial.G)) return NaN;
    trial.f = stacked.program.objective(trial.x);
    return Number.isFinite(trial.f) ? this.merit.at(trial) : NaN;
  }

  private hasMoved(): boolean {
    const { point, trial } = this.iterate;
    for (let i = 0; i < point.x.length; i++) if (trial.x[i] !== point.x[i]) return true;
    return false;
  }

  private rounding(): number {
    const { point, gradient } = this.iterate;
    let terms = Math.abs(point.f);
    for (let i = 0; i < gradient.length; i++) terms += Math.abs(gradient[i] * point.x[i]);
    return 8 * Number.EPSILON * terms + this.merit.rounding;
  }
}
