// The bilinear case: the problem is a linear SDP in y once k is fixed. Each step is a trust-region step in k on the barrier
// function minimised over y, and then a new centring in y.
import { addScaled, dot } from "../../../core/vectors";
import type { NewtonSystem } from "../../../kernel/barrier";
import type { Multipliers } from "../../../program/estimate";
import { objectiveSize } from "../../../reduce/scaling/sizes";
import type { Context } from "../../method";
import type { Barrier, Iterate, Linearisation, Move, PrimalDual } from "../barrier";
import type { Expansion, Steps } from "../path";
import type { Progress } from "../progress";
import { BILINEAR_GAP, FIRST_GAP, LEAST_SIZE, TRUST_REGION } from "../settings";
import { offActiveBounds } from "../start";
import { Centring } from "./centring";
import { type Step, shortened, TrustRegion } from "./trust-region";

/** The usual rule, on the ratio of the actual to the predicted decrease. */
function nextRadius(radius: number, length: number, ratio: number): number {
  if (ratio > 0.6) return Math.min(TRUST_REGION.largestRadius, Math.max(radius, 2 * length));
  return ratio > 0.25 ? radius : length * (ratio > 0 ? 0.5 : TRUST_REGION.backtrack);
}

const moveTo = (to: Iterate | undefined): Move | undefined => to && { to };

/** A centring that has to come before the next step. If it fails, so does the run. */
const centringStep = (to: Iterate | undefined): Expansion => ({
  improve: () => moveTo(to),
  isAtEnd: () => false,
  follow: () => undefined,
});

/** The model of φ at a centre. */
interface Local {
  at: Iterate;
  linear: Linearisation;
  system: NewtonSystem;
  region: TrustRegion;
  centring: Centring;
}

export class BilinearSteps implements Steps {
  readonly stage = "bilinear";
  private readonly free: Int32Array;
  private readonly held: Int32Array;
  /** In phase one the damping is set anew at each μ, so that slacks can grow by orders of magnitude. */
  private readonly isPhaseOne: boolean;
  private centring: Centring | undefined;
  /** The duality gap, relative to how much f can change. */
  private gap = FIRST_GAP.cold;
  private radius = TRUST_REGION.firstRadius;
  private firstSize = 0;
  /** From a warm start, the first centre is so near the solution that Newton's steps do the rest. */
  isWarm = false;

  constructor(
    private readonly context: Context,
    private readonly barrier: Barrier,
    private readonly progress: Progress,
    private readonly isHeld: Uint8Array,
  ) {
    const all = Int32Array.from(isHeld, (_, i) => i);
    this.free = all.filter((i) => !isHeld[i]);
    this.held = all.filter((i) => isHeld[i]);
    this.isPhaseOne = context.isDone !== undefined;
  }

  get hasBegun(): boolean {
    return this.centring !== undefined;
  }

  /** The centre at the k of a nearby problem's solution. That may be infeasible, so f is not called there. */
  resume(given: Float64Array, multipliers: Multipliers): Iterate | undefined {
    const { barrier } = this;
    const { form } = barrier;
    const known = { gradient: form.impliedGradient(given, multipliers), ...form.fromMultipliers(multipliers) };
    barrier.mu = (FIRST_GAP.warm * objectiveSize(known.gradient, given)) / barrier.order;
    const x = barrier.mu > 0 ? offActiveBounds(barrier, given, known.Z) : given;
    const S = form.slack(x).map((entry) => Math.abs(entry) || 1);
    const found = this.begin({ x, S, e: form.residual(x), ...known }, FIRST_GAP.warm, true);
    this.isWarm = found !== undefined;
    if (found) this.progress.step(this.stage, { to: found });
    else this.centring = undefined;
    return found;
  }

  expand(at: Iterate): Expansion | undefined {
    const { barrier, centring, context } = this;
    if (!centring) return centringStep(this.begin(at, FIRST_GAP.cold, false));
    if (barrier.damping.relax(at.S)) return centringStep(centring.recentre(at));
    const linear = this.linearise(at, centring);
    const size = this.objectiveSize(at, linear);
    if (size < LEAST_SIZE * this.firstSize) return undefined;
    const wanted = (this.gap * size) / barrier.order;
    if (barrier.mu > 2 * wanted && !this.isPhaseOne) {
      this.lowerMu(at, linear, wanted);
      return centringStep(centring.recentre(at));
    }
    const system = barrier.assemble(at, linear, size, { isPrimal: true });
    const region = system && this.trustRegion(at, linear, system);
    if (!system || !region) return undefined;
    const local = { at, linear, system, region, centring };
    const { tolerance } = context;
    return {
      improve: () => this.improve(local),
      isAtEnd: () =>
        this.isWarm ||
        barrier.mu * barrier.order <= tolerance * Math.abs(at.f) ||
        this.gap < BILINEAR_GAP.leastShare * tolerance,
      follow: () => this.follow(local),
    };
  }

  private begin(at: PrimalDual, gap: number, isWarm: boolean): Iterate | undefined {
    const { barrier, context } = this;
    const linear = barrier.linearise(at);
    this.gap = gap;
    this.firstSize = this.objectiveSize(at, linear);
    if (!(this.firstSize > 0)) return undefined;
    barrier.damping.setAt(at.x, at.S, linear.jacobian);
    barrier.mu = (gap * this.firstSize) / barrier.order;
    this.centring = new Centring(barrier, this.free, linear, () => !context.budget.outOfTime());
    this.centring.setUnits(linear);
    return this.centring.recentre(at, isWarm);
  }

  private linearise(at: Iterate, centring: Centring): Linearisation {
    const linear = this.barrier.linearise(at);
    centring.setUnits(linear);
    return linear;
  }

  /** How much f can change. Unlike |f|, it does not depend on a constant term, nor vanish where f changes sign. */
  private objectiveSize({ x, gradient }: PrimalDual, { units }: Linearisation): number {
    let size = Math.abs(this.free.reduce((sum, i) => sum + gradient[i] * x[i], 0));
    for (let i = 0; i < x.length; i++) {
      size = Math.max(size, Math.abs(gradient[i]) * Math.max(units[i], this.isHeld[i] ? Math.abs(x[i]) : 0));
    }
    return size;
  }

  private lowerMu({ x, S }: Iterate, { jacobian }: Linearisation, mu: number): void {
    this.barrier.mu = mu;
    if (this.isPhaseOne) this.barrier.damping.setAt(x, S, jacobian);
    else this.barrier.damping.tighten(S);
  }

  private trustRegion({ x }: Iterate, { units }: Linearisation, system: NewtonSystem): TrustRegion | undefined {
    const { held, barrier } = this;
    const scales = Float64Array.from(held, (i) => Math.abs(x[i]) + units[i] || 1);
    const shifts = new Float64Array(x.length);
    for (let growths = 0; growths <= TRUST_REGION.mostGrowths; growths++) {
      const sigma = barrier.mu * TRUST_REGION.firstShift * TRUST_REGION.shiftGrowth ** growths;
      for (let j = 0; j < held.length; j++) shifts[held[j]] = sigma / scales[j] ** 2;
      if (!system.factor(shifts, growths)) continue;
      return new TrustRegion(barrier.kernel, { sigma, held, scales, solve: (rhs) => system.solve(rhs) }, x.length);
    }
    return undefined;
  }

  /** The step of the factorised system, with f counted so many times more. It gives the equalities' multipliers too. */
  private newtonStep({ at, linear, system }: Local, extra: number): Pick<Step, "d" | "slope"> {
    const aim = this.barrier.aim(at, linear);
    addScaled(aim.c, extra, at.gradient);
    const { dx, y, logSlope } = system.step(aim);
    if (extra === 0) at.y = at.y.map((entry, r) => entry + y[r]);
    return { d: dx, slope: dot(aim.c, dx) - this.barrier.mu * logSlope };
  }

  private improve(local: Local): Move | undefined {
    const { barrier } = this;
    const { at, region, centring } = local;
    const { firstRadius, mostTrials, leastRatio, acrossValley, backtrack } = TRUST_REGION;
    const least = TRUST_REGION.leastDecrease * barrier.mu;
    const newton = this.newtonStep(local, 0);
    let step = region.step(newton, this.radius);
    // The radius may be small only because the last μ ended in a corner.
    while (step.predicted < least && step.length > 0.9 * this.radius && this.radius < firstRadius) {
      this.radius *= 2;
      step = region.step(newton, this.radius);
    }
    let isShortened = false;
    for (let trial = 0; trial < mostTrials && step.predicted >= least && !this.context.budget.outOfTime(); trial++) {
      const to = centring.ifLower(barrier.form.moved(at.x, 1, step.d), at);
      const gain = to ? barrier.decrease(at, to) : -Infinity;
      const ratio = gain / step.predicted;
      const radius = nextRadius(this.radius, step.length, ratio);
      if (to && ratio > leastRatio) {
        if (!isShortened) this.radius = radius;
        return { to, gain };
      }
      const smaller = region.step(newton, radius);
      isShortened = smaller.predicted >= acrossValley * step.predicted;
      if (!isShortened) this.radius = radius;
      step = isShortened ? shortened(step, backtrack) : smaller;
    }
    return undefined;
  }

  /** Follows the tangent of the central path. Newton's step at the new μ would overshoot. */
  private follow(local: Local): Move | undefined {
    const { barrier } = this;
    const { at, linear, region, centring } = local;
    const { d } = region.step(this.newtonStep(local, 1 - 1 / BILINEAR_GAP.divisor), this.radius);
    this.gap /= BILINEAR_GAP.divisor;
    this.lowerMu(at, linear, barrier.mu / BILINEAR_GAP.divisor);
    const ahead = centring.at(barrier.form.moved(at.x, 1, d), at);
    return moveTo(ahead && ahead.f < at.f ? ahead : centring.recentre(at));
  }
}
