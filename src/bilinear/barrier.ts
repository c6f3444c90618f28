// φ(y, k) = f/μ − log det S + ⟨W, S⟩. The last term, with a small diagonal W, is a tether: without it a slack that costs
// nothing, such as a Lyapunov matrix in an uncontrollable direction, would draw the centre to infinity.
import { type Coefficients, flatLength } from "../core/blocks";
import { addScaled, dot } from "../core/vectors";
import { centre, eliminate, type ReducedModel } from "../kernel/barrier";
import type { Kernel } from "../kernel/kernel";
import { diagonalPositions, logDeterminant } from "./slack";
import type { SplitProblem } from "./split-problem";

/** The barrier alone stretches the tether to WᵢSᵢ ≈ 1 or 2. Beyond this it holds the objective back, and has to give. */
const TAUT = 2.5;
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
  /** The multiplier, μ·S⁻¹. */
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

export class Barrier {
  mu = 1;
  /** The order of S. The duality gap of a centre is μ times this. */
  readonly order: number;
  private readonly diagonal: number[];
  private readonly W: Float64Array;
  /** Whether ∇f has been the same at every point, so that f can be foreseen where it may not be called. */
  private isLinear = true;

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: SplitProblem,
    /** WᵢSᵢ where the tether is set. A slack can grow by about its inverse before the tether is felt. */
    private readonly tightness: number,
    private readonly mayGoOn: () => boolean,
  ) {
    this.diagonal = diagonalPositions(problem.blocks);
    this.order = this.diagonal.length;
    this.W = new Float64Array(flatLength(problem.blocks));
  }

  /** φ(from) − φ(to) */
  decrease(from: Point, to: Point): number {
    return (from.f - to.f) / this.mu + (to.logDet - from.logDet) + (this.tension(from.S) - this.tension(to.S));
  }

  tetherAt({ S }: Point): void {
    for (const at of this.diagonal) this.W[at] = this.tightness / S[at];
  }

  /** Takes up the tether where a slack has shrunk. */
  tighten({ S }: Point): void {
    for (const at of this.diagonal) this.W[at] = Math.max(this.W[at], this.tightness / S[at]);
  }

  /** Gives way where the tether is taut, and says whether it was. */
  loosen({ S }: Point): boolean {
    const taut = this.diagonal.filter((at) => this.W[at] * S[at] > TAUT);
    for (const at of taut) this.W[at] = this.tightness / S[at];
    return taut.length > 0;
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

  /** The centre at the k of v, if φ is lower there than at `from`. The y of v is a guess, and need not be feasible. */
  tryCentre(v: Float64Array, from: Centre): Centre | undefined {
    const foreseen = from.f + dot(from.gradient, v) - dot(from.gradient, from.v);
    const cutoff = (from.f - foreseen) / this.mu - from.logDet + this.tension(from.S);
    const found = this.centreNear(v, from, this.isLinear ? cutoff : Infinity, MOST_STEPS.trial);
    if (!found || found.gradient.every((entry, i) => entry === from.gradient[i])) return found;
    this.isLinear = false;
    const hasSameCost = found.gradient.every((entry, i) => i >= this.problem.ny || entry === from.gradient[i]);
    return hasSameCost ? found : this.centreNear(found.v, found, Infinity, MOST_STEPS.trial);
  }

  model({ v, S, M, gradient }: Centre): LocalModel | undefined {
    const { problem } = this;
    const multiplier = M.map((entry, at) => entry / this.mu - this.W[at]);
    const curvature = problem.curvature(v, 1 / this.mu, multiplier);
    const coefficients = problem.jacobian(v);
    const c = this.linearPart(gradient, coefficients, v.length);
    const model = eliminate(this.kernel, { c, blocks: problem.blocks, S, coefficients }, problem.ny, curvature);
    return model && { ...model, units: this.units(S, coefficients) };
  }

  /** 1/‖D⁻¹·Gᵢ·D⁻¹‖, with D² the diagonal of S. It follows a change of units in x, or in any row of G. */
  units(S: Float64Array, { starts, positions, values }: Coefficients): Float64Array {
    const weights = new Float64Array(S.length);
    for (const { kind, order, offset } of this.problem.blocks) {
      for (let i = 0; i < order; i++) {
        if (kind !== "matrix") weights[offset + i] = 1 / S[offset + i] ** 2;
        else
          for (let j = 0; j <= i; j++) {
            weights[offset + i * order + j] = 1 / (S[offset + i * (order + 1)] * S[offset + j * (order + 1)]);
          }
      }
    }
    const units = new Float64Array(starts.length - 1);
    for (let i = 0; i < units.length; i++) {
      let sum = 0;
      for (let e = starts[i]; e < starts[i + 1]; e++) sum += values[e] * values[e] * weights[positions[e]];
      units[i] = sum > 0 ? 1 / Math.sqrt(sum) : 0;
    }
    return units;
  }

  private tension(S: Float64Array): number {
    let sum = 0;
    for (const at of this.diagonal) sum += this.W[at] * S[at];
    return sum;
  }

  /** The gradient of f/μ + ⟨W, S⟩ in the first n variables. */
  private linearPart(gradient: Float64Array, { starts, positions, values }: Coefficients, n: number): Float64Array {
    const { W } = this;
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
    const S = v === near.v ? near.S : problem.slack(v);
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
      cutoff: cutoff - this.tension(S),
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
