import { dot } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Program } from "../../program/program";
import { Evaluator, type Linearisation } from "./point";
import type { Model } from "./subproblem";

/** Powell's damping keeps at least this share of the curvature along a step. */
const DAMPING = 0.2;
/** A first step moves a variable by no more than its size, or than this. */
const LONGEST_FIRST_STEP = 100;
/** A variable that no system depends on is usually linear. Its ridge starts here, and fades by this factor to this floor. */
const [FIRST_RIDGE, FADING, LEAST_RIDGE] = [0.03, 0.7, 1e-6];
/** Keeps H definite under rounding, relative to its diagonal. */
const ROUNDING = 1e-13;
/** A variable that passes through zero keeps this share of the size that it had. */
const MEMORY = 1e-2;

/** How far each variable moves to change some norm by its own value; Infinity for one that no system depends on. */
function sensitivities({ x, cuts, norms }: Linearisation): Float64Array {
  const steepest = new Float64Array(x.length);
  for (const [k, own] of cuts.entries()) {
    for (const { slopes, pole } of own) {
      if (pole || norms[k].value === 0) continue;
      for (const slope of slopes) {
        for (let i = 0; i < x.length; i++) steepest[i] = Math.max(steepest[i], Math.abs(slope[i]) / norms[k].value);
      }
    }
  }
  return steepest.map((slope) => 1 / slope);
}

export function reachAt(kernel: Kernel, program: Program, x: Float64Array): Float64Array {
  const evaluator = new Evaluator(kernel, program);
  return sensitivities(evaluator.linearise(evaluator.evaluate(x)));
}

/** Damped BFGS on the Lagrangian, and the units of the variables, which come from how the norms depend on them. */
export class Curvature {
  /** The distance over which each variable matters. */
  sizes: Float64Array;
  private B: Float64Array;
  private reach: Float64Array;
  private firstReach: Float64Array;
  /** How much the objective changes over those distances. */
  scale = 1;
  private highest = 0;
  private ridge = FIRST_RIDGE;

  constructor(at: Linearisation, gradient: Float64Array | undefined, given?: Float64Array) {
    const n = at.x.length;
    this.reach = sensitivities(at);
    this.firstReach = this.reach.map((reach, i) =>
      reach < Infinity ? Math.min(reach, Math.max(LONGEST_FIRST_STEP, Math.abs(at.x[i]))) : reach,
    );
    this.sizes = at.x.map((value, i) => Math.abs(value) || (this.reach[i] < Infinity ? 0 : 1));
    this.observe(at, gradient);
    this.B = given?.length === n * n ? given.slice() : new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      if (this.reach[i] < Infinity) this.B[i * (n + 1)] ||= this.scale / this.firstReach[i] ** 2;
    }
  }

  get matrix(): Float64Array {
    return this.B;
  }

  model(gradient?: Float64Array): Model {
    const { B, sizes, reach, scale } = this;
    const n = sizes.length;
    const H = B.slice();
    const units = sizes.map((size, i) => {
      const curved = Math.sqrt(scale / Math.max(B[i * (n + 1)], 0));
      const isLinear = this.isLinear(i);
      H[i * (n + 1)] += isLinear ? (this.ridge * scale) / size ** 2 : ROUNDING * B[i * (n + 1)];
      return Math.min(curved, reach[i], isLinear ? size : Infinity);
    });
    return { gradient, H, units, scale };
  }

  /** After the step s, over which the Lagrangian's gradient changed by y. */
  update(at: Linearisation, gradient: Float64Array, s: Float64Array, y: Float64Array): void {
    const { B } = this;
    const n = s.length;
    const { scale: before, highest } = this;
    this.reach = sensitivities(at);
    this.observe(at, gradient);
    this.ridge = Math.max(LEAST_RIDGE, FADING * this.ridge);
    const Bs = s.map((_, i) => dot(B.subarray(i * n, (i + 1) * n), s));
    const [sBs, sy] = [dot(s, Bs), dot(s, y)];
    if (!((sBs > 0 || sy > 0) && Number.isFinite(sy))) return;
    const share = sy >= DAMPING * sBs ? 1 : sy > 0 ? ((1 - DAMPING) * sBs) / (sBs - sy) : 0;
    // Where the Lagrangian is concave, damping towards y would pile up curvature across the step.
    const r = y.map((value, i) => (sy > 0 ? share * value + (1 - share) * Bs[i] : DAMPING * Bs[i]));
    const sr = dot(s, r);
    // A norm is steep where it is high, so its curvature falls with it.
    const fall = Math.min(1, Math.max(this.scale / before, this.highest / highest) || 1) ** 2;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++)
        B[i * n + j] = fall * (B[i * n + j] + (r[i] * r[j]) / sr - (Bs[i] * Bs[j]) / (sBs || 1));
    }
  }

  private isLinear(i: number): boolean {
    return this.firstReach[i] === Infinity || !(this.B[i * (this.sizes.length + 1)] > 0);
  }

  private observe({ x, norms }: Linearisation, gradient?: Float64Array): void {
    this.highest = Math.max(...norms.map(({ value }) => value));
    const { reach, firstReach } = this;
    this.sizes = this.sizes.map((size, i) => {
      const least =
        reach[i] < Infinity
          ? Math.min(reach[i], firstReach[i], Math.max(LONGEST_FIRST_STEP, Math.abs(x[i])))
          : MEMORY * size;
      return Math.max(Math.abs(x[i]), least) || size;
    });
    const change = gradient?.reduce((sum, slope, i) => sum + Math.abs(slope) * Math.min(this.sizes[i], reach[i]), 0);
    this.scale = change || this.scale;
  }
}
