import { dot } from "../../core/vectors";
import type { Iterate } from "../iterate";
import type { Hessian, Move } from "./hessian";

/** Powell's damping keeps at least this share of the curvature along a step. */
const DAMPING = 0.2;
/** Added to the diagonal, relatively, so that rounding cannot make H indefinite. */
const RIDGE = 1e-13;
const FIRST_SHRINK = 0.1;
const LATER_SHRINK = 0.5;
const OVERESTIMATE = 0.5;
const CONCAVE_SHRINK = 0.5;
const FLAT = 0;
const FIRST_CURVATURE = 1;
const AXIS_SHARE = 1;

/** Powell-damped BFGS on the Lagrangian, from H₀ = I: the plain way to fill in the paper's step 3. */
export class DampedBfgs implements Hessian {
  readonly learnt: Float64Array;
  protected readonly Hs: Float64Array;
  private readonly r: Float64Array;

  constructor(protected readonly iterate: Iterate) {
    const { n } = iterate.program;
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

  update({ s, y }: Move): void {
    this.correct(y, this.curvatureAlong(s), dot(s, y));
  }

  reset(): void {
    const { n } = this.iterate.program;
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
  protected correct(y: Float64Array, sHs: number, sy: number): void {
    if (!(sHs > 0 && sHs < Infinity)) return;
    const { learnt: H, Hs, r } = this;
    const n = r.length;
    const share = sy >= DAMPING * sHs ? 1 : ((1 - DAMPING) * sHs) / (sHs - sy);
    const rootNew = Math.sqrt(Math.max(sy, DAMPING * sHs));
    const rootOld = Math.sqrt(sHs);
    for (let i = 0; i < n; i++) {
      r[i] = (share * y[i] + (1 - share) * Hs[i]) / rootNew;
      Hs[i] /= rootOld;
    }
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) H[i * n + j] += r[i] * r[j] - Hs[i] * Hs[j];
  }
}

/** BFGS that starts from the problem's own scale, and shrinks as a whole where the curvature is less than it holds. */
export class ScaledBfgs extends DampedBfgs {
  private updates = 0;

  constructor(
    iterate: Iterate,
    private readonly curvature?: Float64Array,
  ) {
    super(iterate);
  }

  override update({ s, y }: Move): void {
    const { learnt: H, Hs } = this;
    let sHs = this.curvatureAlong(s);
    const sy = dot(s, y);
    const ratio = sy / sHs;
    const least = this.updates++ === 0 ? FIRST_SHRINK : LATER_SHRINK;
    const factor = ratio > 0 ? Math.min(1, Math.max(ratio / OVERESTIMATE, least)) : CONCAVE_SHRINK;
    if (factor < 1) {
      for (let k = 0; k < H.length; k++) H[k] *= factor;
      for (let i = 0; i < Hs.length; i++) Hs[i] *= factor;
      sHs *= factor;
    }
    // Damping would raise the curvature across the step without end, where all that is known is that there is none along it.
    if (sy > FLAT * sHs) this.correct(y, sHs, sy);
    else this.correct(Hs, sHs, 0);
  }

  /** A first step of about one unit, or Newton's along an axis whose curvature is known. */
  override reset(): void {
    const { units, objectiveReach } = this.iterate;
    const n = units.length;
    this.learnt.fill(0);
    for (let i = 0; i < n; i++) {
      this.learnt[i * (n + 1)] =
        (FIRST_CURVATURE * (objectiveReach || 1)) / units[i] ** 2 + AXIS_SHARE * (this.curvature?.[i] ?? 0);
    }
    this.updates = 0;
  }
}
