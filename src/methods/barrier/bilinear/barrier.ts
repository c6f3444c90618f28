// φ(y, k) = f/μ − log det S + ⟨W, S⟩, where the last term is the tether.
import type { Coefficients } from "../../../core/blocks";
import { addAdjoint, mirrorPositions } from "../../../core/coefficients";
import { addScaled, dot } from "../../../core/vectors";
import { centre, eliminate, type ReducedModel } from "../../../kernel/barrier";
import type { Kernel } from "../../../kernel/kernel";
import { diagonalPositions, logDeterminant, variableUnits } from "./slack";
import type { SplitProblem } from "./split-problem";
import type { Tether } from "./tether";

/** How far φ may stay above its minimum in y. The Hessian in k is a small difference of large terms, and needs this. */
const CENTRING_TOLERANCE = 1e-4;
/** The Newton steps that a centring may take: for a trial k, for a new μ, and with no multiplier to start from. */
const MOST_STEPS = { trial: 12, warm: 20, cold: 40 };
/** A cold centring first aims at these multiples of μ, in turn. */
const COLD_LEVELS = [20, 2e4, 2e7];

/** A strictly feasible point. */
export interface Point {
  v: Float64Array;
  S: Float64Array;
  logDet: number;
  f: number;
  gradient: Float64Array;
}

/** A point that minimises φ over y. */
export interface Centre extends Point {
  /** μ·S⁻¹, which is the multiplier but for the tether. */
  M: Float64Array;
}

export interface LocalModel extends ReducedModel {
  /** For each variable, the change that moves S by about the size of its diagonal. */
  units: Float64Array;
}

/** Nothing unless v is strictly feasible, and f finite there. */
export function evaluate(kernel: Kernel, problem: SplitProblem, v: Float64Array): Point | undefined {
  const S = problem.slack(v);
  const logDet = logDeterminant(kernel, problem.blocks, S);
  if (!Number.isFinite(logDet)) return undefined;
  const f = problem.objective(v);
  return Number.isFinite(f) ? { v, S, logDet, f, gradient: problem.gradient(v) } : undefined;
}

/**
 * What stands in for a centre when v and M solve a nearby problem. Since v may be infeasible, f is not called there:
 * ∇f is −DG*M, and only the sizes of the diagonal of S are kept.
 */
export function nearbyCentre(problem: SplitProblem, v: Float64Array, M: Float64Array): Centre {
  const gradient = new Float64Array(v.length);
  addAdjoint(gradient, problem.jacobian(v), mirrorPositions(problem.blocks, M.length), M);
  const S = problem.slack(v).map((entry) => Math.abs(entry) || 1);
  return { v, S, logDet: NaN, f: NaN, gradient: gradient.map((entry) => -entry), M };
}

export class Barrier {
  mu = 1;
  /** The order of S. The duality gap of a centre is μ times this. */
  readonly order: number;
  private readonly diagonal: number[];
  /** Whether ∇f has been the same at every point, so that f can be foreseen where it may not be called. */
  private isLinear = true;

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: SplitProblem,
    private readonly tether: Tether,
    private readonly mayGoOn: () => boolean,
  ) {
    this.diagonal = diagonalPositions(problem.blocks);
    this.order = this.diagonal.length;
  }

  /** φ(from) − φ(to) */
  decrease(from: Point, to: Point): number {
    return (
      (from.f - to.f) / this.mu + (to.logDet - from.logDet) + (this.tether.tension(from.S) - this.tether.tension(to.S))
    );
  }

  /** The centre at the same k, from a point that may be far from it. */
  recentre(from: Point | Centre): Centre | undefined {
    let found = "M" in from ? this.centreNear(from.v, from, Infinity, MOST_STEPS.warm) : undefined;
    for (const level of COLD_LEVELS) {
      if (found || !this.mayGoOn()) break;
      const M = new Float64Array(from.S.length);
      for (const at of this.diagonal) M[at] = (level * this.mu) / from.S[at];
      found = this.centreNear(from.v, { ...from, M }, Infinity, MOST_STEPS.cold);
    }
    return found;
  }

  /** The centre at the k of v. The y of v is a guess, and need not be feasible. */
  centreAt(v: Float64Array, from: Centre, cutoff = Infinity): Centre | undefined {
    const found = this.centreNear(v, from, cutoff, MOST_STEPS.trial);
    if (!found || found.gradient.every((entry, i) => entry === from.gradient[i])) return found;
    this.isLinear = false;
    const hasSameCost = found.gradient.every((entry, i) => i >= this.problem.ny || entry === from.gradient[i]);
    return hasSameCost ? found : this.centreNear(found.v, found, Infinity, MOST_STEPS.trial);
  }

  /** The same, but it gives up once φ is known to be higher there than at `from`. */
  tryCentre(v: Float64Array, from: Centre): Centre | undefined {
    const foreseen = from.f + dot(from.gradient, v) - dot(from.gradient, from.v);
    const cutoff = (from.f - foreseen) / this.mu - from.logDet + this.tether.tension(from.S);
    return this.centreAt(v, from, this.isLinear ? cutoff : Infinity);
  }

  model({ v, S, M, gradient }: Centre): LocalModel | undefined {
    const { problem } = this;
    const multiplier = M.map((entry, at) => entry / this.mu - this.tether.W[at]);
    const curvature = problem.curvature(v, 1 / this.mu, multiplier);
    const coefficients = problem.jacobian(v);
    const c = this.linearPart(gradient, coefficients, v.length);
    const model = eliminate(this.kernel, { c, blocks: problem.blocks, S, coefficients }, problem.ny, curvature);
    return model && { ...model, units: variableUnits(problem.blocks, S, coefficients) };
  }

  /** The gradient of f/μ + ⟨W, S⟩ in the first n variables. */
  private linearPart(gradient: Float64Array, { starts, positions, values }: Coefficients, n: number): Float64Array {
    const { W } = this.tether;
    const c = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      let sum = gradient[i] / this.mu;
      for (let e = starts[i]; e < starts[i + 1]; e++) sum -= W[positions[e]] * values[e];
      c[i] = sum;
    }
    return c;
  }

  private centreNear(v: Float64Array, near: Centre, cutoff: number, maxSteps: number): Centre | undefined {
    const { problem, mu } = this;
    const S = problem.slack(v);
    const coefficients = problem.jacobian(v);
    const phi = {
      c: this.linearPart(near.gradient, coefficients, problem.ny),
      blocks: problem.blocks,
      S,
      coefficients,
    };
    const sizes = new Float64Array(S.length);
    for (const at of this.diagonal) sizes[at] = near.S[at];
    const guess = near.M.map((entry) => entry / mu);
    const settings = {
      sizes,
      tolerance: CENTRING_TOLERANCE,
      cutoff: cutoff - this.tether.tension(S),
      maxSteps,
      mayGoOn: this.mayGoOn,
    };
    const found = centre(this.kernel, phi, guess, settings);
    if (!found) return undefined;
    const moved = v.slice();
    addScaled(moved.subarray(0, problem.ny), 1, found.x);
    const point = evaluate(this.kernel, problem, moved);
    return point && { ...point, M: found.Z.map((entry) => mu * entry) };
  }
}
