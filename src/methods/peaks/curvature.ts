import { dot } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Program } from "../../program/program";
import { Evaluator, type Linearisation } from "./point";
import { BFGS } from "./settings";
import type { Model } from "./subproblem";

/** How far each variable moves to change some norm by its own value; Infinity for one that no system depends on. */
function lengthScales({ x, cuts, norms }: Linearisation): Float64Array {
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

export function lengthScalesAt(kernel: Kernel, program: Program, x: Float64Array): Float64Array {
  const evaluator = new Evaluator(kernel, program);
  return lengthScales(evaluator.linearise(evaluator.evaluate(x)));
}

/** Damped BFGS on the Lagrangian, and the units of the variables, which come from how the norms depend on them. */
export class Curvature {
  /** The distance over which each variable matters. */
  sizes: Float64Array;
  private B: Float64Array;
  private lengths: Float64Array;
  private firstLengths: Float64Array;
  /** How much the objective changes over those distances. */
  scale = 1;
  private highest = 0;
  private ridge = BFGS.ridge.first;

  constructor(at: Linearisation, gradient: Float64Array | undefined, given?: Float64Array) {
    const n = at.x.length;
    this.lengths = lengthScales(at);
    this.firstLengths = this.lengths.map((length, i) =>
      length < Infinity ? Math.min(length, Math.max(BFGS.longestFirstStep, Math.abs(at.x[i]))) : length,
    );
    this.sizes = at.x.map((value, i) => Math.abs(value) || (this.lengths[i] < Infinity ? 0 : 1));
    this.observe(at, gradient);
    this.B = given?.length === n * n ? given.slice() : new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      if (this.lengths[i] < Infinity) this.B[i * (n + 1)] ||= this.scale / this.firstLengths[i] ** 2;
    }
  }

  get matrix(): Float64Array {
    return this.B;
  }

  model(gradient?: Float64Array): Model {
    const { B, sizes, lengths, scale } = this;
    const n = sizes.length;
    const H = B.slice();
    const units = sizes.map((size, i) => {
      const curved = Math.sqrt(scale / Math.max(B[i * (n + 1)], 0));
      const isLinear = this.isLinear(i);
      H[i * (n + 1)] += isLinear ? (this.ridge * scale) / size ** 2 : BFGS.diagonalShift * B[i * (n + 1)];
      return Math.min(curved, lengths[i], isLinear ? size : Infinity);
    });
    return { gradient, H, units, scale };
  }

  /** After the step s, over which the Lagrangian's gradient changed by y. */
  update(at: Linearisation, gradient: Float64Array, s: Float64Array, y: Float64Array): void {
    const { B } = this;
    const n = s.length;
    const { scale: before, highest } = this;
    this.lengths = lengthScales(at);
    this.observe(at, gradient);
    this.ridge = Math.max(BFGS.ridge.least, BFGS.ridge.fading * this.ridge);
    const Bs = s.map((_, i) => dot(B.subarray(i * n, (i + 1) * n), s));
    const [sBs, sy] = [dot(s, Bs), dot(s, y)];
    if (!((sBs > 0 || sy > 0) && Number.isFinite(sy))) return;
    const share = sy >= BFGS.damping * sBs ? 1 : sy > 0 ? ((1 - BFGS.damping) * sBs) / (sBs - sy) : 0;
    // Where the Lagrangian is concave, damping towards y would pile up curvature across the step.
    const r = y.map((value, i) => (sy > 0 ? share * value + (1 - share) * Bs[i] : BFGS.damping * Bs[i]));
    const sr = dot(s, r);
    // A norm is steep where it is high, so its curvature falls with it.
    const fall = Math.min(1, Math.max(this.scale / before, this.highest / highest) || 1) ** 2;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++)
        B[i * n + j] = fall * (B[i * n + j] + (r[i] * r[j]) / sr - (Bs[i] * Bs[j]) / (sBs || 1));
    }
  }

  private isLinear(i: number): boolean {
    return this.firstLengths[i] === Infinity || !(this.B[i * (this.sizes.length + 1)] > 0);
  }

  private observe({ x, norms }: Linearisation, gradient?: Float64Array): void {
    this.highest = Math.max(...norms.map(({ value }) => value));
    const { lengths, firstLengths } = this;
    this.sizes = this.sizes.map((size, i) => {
      const least =
        lengths[i] < Infinity
          ? Math.min(lengths[i], firstLengths[i], Math.max(BFGS.longestFirstStep, Math.abs(x[i])))
          : BFGS.keptSize * size;
      return Math.max(Math.abs(x[i]), least) || size;
    });
    const change = gradient?.reduce((sum, slope, i) => sum + Math.abs(slope) * Math.min(this.sizes[i], lengths[i]), 0);
    this.scale = change || this.scale;
  }
}
