import { dot } from "../../../core/vectors";
import type { Iterate } from "../../../reduce/local/iterate";
import { RIDGE } from "../../../reduce/local/settings";
import { BFGS } from "../settings";
import type { Hessian, Move } from "./hessian";

/** Powell-damped BFGS on the Lagrangian, from H₀ = I: the plain way to fill in the paper's step 3. */
export class DampedBfgs implements Hessian {
  readonly learnt: Float64Array;
  protected readonly Hs: Float64Array;
  private readonly r: Float64Array;

  constructor(protected readonly iterate: Iterate) {
    const { n } = iterate.stacked;
    this.learnt = new Float64Array(n * n);
    this.Hs = new Float64Array(n);
    this.r = new Float64Array(n);
  }

  writeScaled(out: Float64Array): void {
    const { units } = this.iterate;
    const n = units.length;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) out[i * n + j] = this.learnt[i * n + j] * (units[i] * units[j]);
      out[i * (n + 1)] *= 1 + RIDGE;
    }
  }

  update({ s, y }: Move): boolean {
    const sHs = this.curvatureAlong(s);
    this.correct(y, sHs, dot(s, y));
    return dot(s, y) > sHs;
  }

  stiffen(curvature: number): void {
    const { units } = this.iterate;
    for (let i = 0; i < units.length; i++) this.learnt[i * (units.length + 1)] += curvature / units[i] ** 2;
  }

  reset(): void {
    const { n } = this.iterate.stacked;
    this.learnt.fill(0);
    for (let i = 0; i < n; i++) this.learnt[i * (n + 1)] = 1;
  }

  /** sᵀHs. Leaves H·s in `Hs`. */
  protected curvatureAlong(s: Float64Array): number {
    const { learnt: H, Hs } = this;
    const n = s.length;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += H[i * n + j] * s[j];
      Hs[i] = sum;
    }
    return dot(s, Hs);
  }

  /** H += r·rᵀ/sᵀr − Hs·(Hs)ᵀ/sᵀHs, where r is y, moved towards Hs as far as positive definiteness needs. */
  protected correct(y: Float64Array | undefined, sHs: number, sy: number): void {
    if (!(sHs > 0 && sHs < Infinity)) return;
    const { learnt: H, Hs, r } = this;
    const n = r.length;
    const share = sy >= BFGS.damping * sHs ? 1 : ((1 - BFGS.damping) * sHs) / (sHs - sy);
    const rootNew = Math.sqrt(Math.max(sy, BFGS.damping * sHs));
    const rootOld = Math.sqrt(sHs);
    for (let i = 0; i < n; i++) {
      r[i] = ((y ? share * y[i] : 0) + (1 - share) * Hs[i]) / rootNew;
      Hs[i] /= rootOld;
    }
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) H[i * n + j] += r[i] * r[j] - Hs[i] * Hs[j];
  }
}

/** BFGS that starts from the problem's own scale, and shrinks as a whole where the curvature is less than it holds. */
export class ScaledBfgs extends DampedBfgs {
  private updates = 0;

  override update({ s, y, t }: Move): boolean {
    const { learnt: H, Hs } = this;
    let sHs = this.curvatureAlong(s);
    const sy = dot(s, y);
    const ratio = sy / sHs;
    const least = this.updates++ === 0 ? BFGS.firstShrink : BFGS.laterShrink;
    const factor = ratio > 0 ? Math.min(1, Math.max(ratio / BFGS.overestimate, least)) : BFGS.laterShrink;
    if (factor < 1 && t === 1) {
      for (let k = 0; k < H.length; k++) H[k] *= factor;
      for (let i = 0; i < Hs.length; i++) Hs[i] *= factor;
      sHs *= factor;
    }
    // Where the Lagrangian is concave, damping towards y would pile up curvature across the step until H is singular.
    this.correct(sy > 0 ? y : undefined, sHs, Math.max(sy, 0));
    return ratio > 1;
  }

  override reset(): void {
    const { units, objectiveScale } = this.iterate;
    const n = units.length;
    this.learnt.fill(0);
    for (let i = 0; i < n; i++)
      this.learnt[i * (n + 1)] = (BFGS.firstCurvature * (objectiveScale || 1)) / units[i] ** 2;
    this.updates = 0;
  }
}
