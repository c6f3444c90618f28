// Follows the minimisers of φ as μ falls. Each step is a trust-region step in k on φ minimised over y, and then a new
// centring in y, which is a linear SDP.
import { addScaled, dot } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import { Barrier, type Centre, type LocalModel, type Point } from "./barrier";
import { variableUnits } from "./slack";
import type { SplitProblem } from "./split-problem";
import { Tether } from "./tether";
import { shortened, TrustRegionModel } from "./trust-region";

const GAP_DIVISOR = 5;
/** Where f tends to zero, the gap relative to |f| may never close; the descent ends this far below the tolerance. */
const LEAST_GAP_SHARE = 1e-2;
/** Below this share of its first size, f is rounding noise. */
const LEAST_SIZE = 1e-14;
/** The radius is in units of |kᵢ| + the change of kᵢ that moves S by its own size. */
const RADIUS = { first: 0.5, largest: 2 };
const MOST_TRIALS = 12;
/** A step is accepted if it gains this share of what it promised, and is otherwise cut to about the second share. */
const LEAST_RATIO = 0.01;
const BACKTRACK = 0.3;
/**
 * If a smaller ball still promises this share of a failed step, the fault is a short move across the valley, which no
 * ball reins in. The step is then shortened as it is, and the radius kept.
 */
const STUBBORN = 0.7;
/** μ falls when a step promises less than this decrease of φ. */
const LEAST_DECREASE = 0.2;
/** It also falls when so many steps have together gained less than this share of the duality gap. */
const CRAWL = { steps: 10, share: 0.1 };

export interface DescentSettings {
  /** The first and the last duality gap, relative to the objective. */
  firstGap: number;
  tolerance: number;
  /** Of the tether: see `Tether`. */
  tightness: number;
  /** Sets the tether anew at each μ, so that slacks can grow by orders of magnitude, as a first feasible point may need. */
  roams: boolean;
  /** Asked between Newton steps. */
  mayGoOn(): boolean;
  /** Told of each new centre. Returning `false` ends the descent. */
  onStep(centre: Centre): boolean;
}

function predict({ v }: Centre, { offset, response }: LocalModel, d: Float64Array): Float64Array {
  const next = v.slice();
  const y = next.subarray(0, offset.length);
  addScaled(y, -1, offset);
  for (let i = 0; i < d.length; i++) addScaled(y, -d[i], response[i]);
  addScaled(next.subarray(offset.length), 1, d);
  return next;
}

/** The usual rule, on the ratio of the actual to the predicted decrease. */
function nextRadius(radius: number, length: number, ratio: number): number {
  if (ratio > 0.6) return Math.min(RADIUS.largest, Math.max(radius, 2 * length));
  return ratio > 0.25 ? radius : length * (ratio > 0 ? 0.5 : BACKTRACK);
}

export class Descent {
  private readonly tether: Tether;
  private readonly barrier: Barrier;
  private gap: number;
  private radius = RADIUS.first;
  private firstSize = 0;
  /** What each step at this gap has gained in φ. */
  private gains: number[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: SplitProblem,
    private readonly settings: DescentSettings,
  ) {
    this.gap = settings.firstGap;
    this.tether = new Tether(problem, settings.tightness);
    this.barrier = new Barrier(kernel, problem, this.tether, settings.mayGoOn);
  }

  /** Returns the multipliers of the last centre, if it found one. */
  run(start: Point): Float64Array | undefined {
    const { barrier } = this;
    this.firstSize = this.objectiveSize(
      start,
      variableUnits(this.problem.blocks, start.S, this.problem.jacobian(start.v)),
    );
    if (this.firstSize === 0) return undefined;
    this.tether.setAt(start);
    barrier.mu = (this.gap * this.firstSize) / barrier.order;
    let centre = barrier.recentre(start);
    let multipliers: Float64Array | undefined;
    while (centre) {
      multipliers = this.tether.trueMultipliers(centre.M, barrier.mu);
      centre = this.settings.onStep(centre) ? this.advance(centre) : undefined;
    }
    return multipliers;
  }

  /** The next centre: for a looser tether, a smaller μ or a better k. */
  private advance(centre: Centre): Centre | undefined {
    const { barrier, settings } = this;
    if (this.tether.loosen(centre.S)) return barrier.recentre(centre);
    const model = barrier.model(centre);
    const size = model ? this.objectiveSize(centre, model.units) : 0;
    if (!model || size < LEAST_SIZE * this.firstSize) return undefined;
    const wanted = (this.gap * size) / barrier.order;
    if (barrier.mu > 2 * wanted && !settings.roams) {
      this.lowerMu(centre, wanted);
      return barrier.recentre(centre);
    }

    const next = this.isCrawling() ? undefined : this.stepInK(centre, model);
    if (next) return next;
    const isClosed = barrier.mu * barrier.order <= settings.tolerance * Math.abs(centre.f);
    if (isClosed || this.gap < LEAST_GAP_SHARE * settings.tolerance) return undefined;
    this.gains = [];
    this.gap /= GAP_DIVISOR;
    const guess = this.alongPath(centre, model, 1 - 1 / GAP_DIVISOR);
    this.lowerMu(centre, barrier.mu / GAP_DIVISOR);
    const ahead = barrier.centreAt(guess, centre);
    return ahead && ahead.f < centre.f ? ahead : barrier.recentre(centre);
  }

  private lowerMu(centre: Centre, mu: number): void {
    this.barrier.mu = mu;
    if (this.settings.roams) this.tether.setAt(centre);
    else this.tether.tighten(centre.S);
  }

  /** The tangent of the central path, followed until μ has lost this share. Newton's step at the new μ would overshoot. */
  private alongPath(centre: Centre, model: LocalModel, share: number): Float64Array {
    const { gradient } = centre;
    const { ny } = this.problem;
    const pull = model.response.map((row, i) => (gradient[ny + i] - dot(row, gradient)) / this.barrier.mu);
    const slopes = model.gradient.map((slope, i) => slope + share * pull[i]);
    return predict(centre, model, this.region(centre, model, slopes).step(this.radius).d);
  }

  private region({ v }: Centre, { hessian, units }: LocalModel, gradient: Float64Array): TrustRegionModel {
    const { ny } = this.problem;
    const scales = v.subarray(ny).map((value, i) => Math.abs(value) + units[ny + i] || 1);
    return new TrustRegionModel(this.kernel, gradient, hessian, scales);
  }

  /** How much f can change. Unlike |f|, it does not depend on a constant term, nor vanish where f changes sign. */
  private objectiveSize({ v, gradient }: Point, units: Float64Array): number {
    const { ny } = this.problem;
    let size = Math.abs(dot(gradient.subarray(0, ny), v));
    for (let i = 0; i < v.length; i++) {
      size = Math.max(size, Math.abs(gradient[i]) * Math.max(units[i], i < ny ? 0 : Math.abs(v[i])));
    }
    return size;
  }

  private isCrawling(): boolean {
    const gained = this.gains.slice(-CRAWL.steps).reduce((sum, gain) => sum + gain, 0);
    return this.gains.length >= CRAWL.steps && gained < CRAWL.share * this.barrier.order;
  }

  /** The centre at a better k, or nothing when there is little left to gain at this μ. */
  private stepInK(centre: Centre, model: LocalModel): Centre | undefined {
    const { barrier } = this;
    const region = this.region(centre, model, model.gradient);
    let step = region.step(this.radius);
    // The radius may be small only because the last μ ended in a corner.
    while (step.predicted < LEAST_DECREASE && step.length > 0.9 * this.radius && this.radius < RADIUS.first) {
      this.radius *= 2;
      step = region.step(this.radius);
    }
    let isShortened = false;
    for (let trial = 0; trial < MOST_TRIALS && step.predicted >= LEAST_DECREASE && this.settings.mayGoOn(); trial++) {
      const next = barrier.tryCentre(predict(centre, model, step.d), centre);
      const gain = next ? barrier.decrease(centre, next) : -Infinity;
      const ratio = (gain - model.gain) / step.predicted;
      const radius = nextRadius(this.radius, step.length, ratio);
      if (ratio > LEAST_RATIO) {
        if (!isShortened) this.radius = radius;
        this.gains.push(gain);
        return next;
      }
      const smaller = region.step(radius);
      isShortened = smaller.predicted >= STUBBORN * step.predicted;
      if (!isShortened) this.radius = radius;
      step = isShortened ? shortened(step, BACKTRACK) : smaller;
    }
    return undefined;
  }
}
