// Follows the minimisers of φ as μ falls. Each step is a trust-region step in k on φ minimised over y, and then a new
// centring in y, which is a linear SDP.
import { addScaled, dot } from "../core/vectors";
import type { Kernel } from "../kernel/kernel";
import { Barrier, type Centre, type LocalModel, type Point } from "./barrier";
import type { SplitProblem } from "./split-problem";
import { type Step, TrustRegionModel } from "./trust-region";

/** The first duality gap, relative to the size of f. So large a gap smooths many poor local minima away. */
const FIRST_GAP = 0.5;
const GAP_DIVISOR = 5;
/** Where f tends to zero, the gap relative to |f| may never close; the descent ends this far below the tolerance. */
const LEAST_GAP_SHARE = 1e-2;
/** Below this share of its first size, f is rounding noise. */
const LEAST_SIZE = 1e-14;
/** The radius is in units of |kᵢ| + the change of kᵢ that moves S by its own size. */
const RADIUS = { first: 0.5, largest: 2 };
const MOST_TRIALS = 12;
/** μ falls when a step promises less than this decrease of φ. */
const LEAST_DECREASE = 0.2;
/** It also falls when so many steps have together gained less than this share of the duality gap. */
const CRAWL = { steps: 10, share: 0.1 };

export interface DescentSettings {
  /** The last duality gap, relative to the objective. */
  tolerance: number;
  /** Of the tether: see `Barrier`. */
  tightness: number;
  /** Sets the tether anew at each μ, so that slacks can grow by orders of magnitude, as a first feasible point may need. */
  roams: boolean;
  /** Asked between Newton steps. */
  mayGoOn(): boolean;
  /** Told of each new centre. Returning `false` ends the descent. */
  onStep(centre: Centre): boolean;
}

function predict({ v }: Centre, { offset, response }: LocalModel, { d }: Step): Float64Array {
  const next = v.slice();
  const y = next.subarray(0, offset.length);
  addScaled(y, -1, offset);
  for (let i = 0; i < d.length; i++) addScaled(y, -d[i], response[i]);
  addScaled(next.subarray(offset.length), 1, d);
  return next;
}

export class Descent {
  private readonly barrier: Barrier;
  private gap = FIRST_GAP;
  private radius = RADIUS.first;
  private firstSize = 0;
  /** What each step at this gap has gained in φ. */
  private gains: number[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: SplitProblem,
    private readonly settings: DescentSettings,
  ) {
    this.barrier = new Barrier(kernel, problem, settings.tightness, settings.mayGoOn);
  }

  run(start: Point): void {
    const { barrier } = this;
    this.firstSize = this.objectiveSize(start, barrier.units(start.S, this.problem.jacobian(start.v)));
    if (this.firstSize === 0) return;
    barrier.tetherAt(start);
    barrier.mu = (this.gap * this.firstSize) / barrier.order;
    let centre = barrier.recentre(start);
    while (centre && this.settings.onStep(centre)) centre = this.advance(centre);
  }

  /** The next centre: for a looser tether, a smaller μ or a better k. */
  private advance(centre: Centre): Centre | undefined {
    const { barrier, settings } = this;
    if (barrier.loosen(centre)) return barrier.recentre(centre);
    const model = barrier.model(centre);
    const size = model ? this.objectiveSize(centre, model.units) : 0;
    if (!model || size < LEAST_SIZE * this.firstSize) return undefined;
    const wanted = (this.gap * size) / barrier.order;
    if (barrier.mu > 2 * wanted && !settings.roams) return this.lowerMu(centre, wanted);

    const next = this.isCrawling() ? undefined : this.stepInK(centre, model);
    if (next) return next;
    const isClosed = barrier.mu * barrier.order <= settings.tolerance * Math.abs(centre.f);
    if (isClosed || this.gap < LEAST_GAP_SHARE * settings.tolerance) return undefined;
    this.gains = [];
    this.gap /= GAP_DIVISOR;
    return this.lowerMu(centre, barrier.mu / GAP_DIVISOR);
  }

  private lowerMu(centre: Centre, mu: number): Centre | undefined {
    const { barrier } = this;
    barrier.mu = mu;
    if (this.settings.roams) barrier.tetherAt(centre);
    else barrier.tighten(centre);
    return barrier.recentre(centre);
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
    const { ny } = this.problem;
    const scales = centre.v.subarray(ny).map((value, i) => Math.abs(value) + model.units[ny + i] || 1);
    const region = new TrustRegionModel(this.kernel, model.gradient, model.hessian, scales);
    for (let trial = 0; trial < MOST_TRIALS && this.settings.mayGoOn(); trial++) {
      let step = region.step(this.radius);
      // The radius may be small only because the last μ ended in a corner.
      while (
        trial === 0 &&
        step.predicted < LEAST_DECREASE &&
        step.length > 0.9 * this.radius &&
        this.radius < RADIUS.first
      ) {
        this.radius *= 2;
        step = region.step(this.radius);
      }
      if (!(step.predicted >= LEAST_DECREASE)) return undefined;
      const next = barrier.tryCentre(predict(centre, model, step), centre);
      const gain = next ? barrier.decrease(centre, next) : -Infinity;
      const ratio = (gain - model.gain) / step.predicted;
      this.resize(step.length, ratio);
      if (!(ratio > 0.01)) continue;
      this.gains.push(gain);
      return next;
    }
    return undefined;
  }

  /** The usual rule, on the ratio of the actual to the predicted decrease. */
  private resize(length: number, ratio: number): void {
    if (ratio > 0.6) this.radius = Math.min(RADIUS.largest, Math.max(this.radius, 2 * length));
    else if (!(ratio > 0.25)) this.radius = length * (ratio > 0 ? 0.5 : 0.3);
  }
}
