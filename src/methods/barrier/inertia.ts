import { seededRandom } from "../../core/random";
import { dot } from "../../core/vectors";
import type { NewtonSystem } from "../../kernel/barrier";
import { INERTIA, SADDLE } from "./settings";

/** Adds to the Newton matrix a multiple δ of a diagonal metric, as small as makes its inertia that of a minimum. */
export class InertiaCorrection {
  delta = 0;
  /** The last δ that was needed, and the factor by which the next may be smaller. */
  private needed = INERTIA.first;
  private fall = INERTIA.factor;
  /** How often the solver's regularisation against rounding has grown. */
  private growths = 0;

  factor(system: NewtonSystem, metric: Float64Array, least = 0): boolean {
    const works = (delta: number, growths = this.growths): boolean =>
      system.factor(
        metric.map((entry) => delta * entry),
        growths,
      );
    let delta = Math.max(least, this.delta < INERTIA.least * this.fall ? 0 : this.delta / this.fall);
    if (works(delta) || (this.delta === 0 && this.raisesRegularisation((growths) => works(delta, growths)))) {
      this.fall = delta > 0 ? 2 * this.fall : INERTIA.factor;
    } else {
      delta = Math.max(INERTIA.factor * delta, this.delta || this.needed / INERTIA.factor);
      for (let growth = INERTIA.factor; !works(delta); growth *= Math.SQRT2) {
        delta *= growth;
        if (!(delta < INERTIA.most)) return false;
      }
      this.needed = delta;
      this.fall = INERTIA.factor;
    }
    this.delta = delta;
    return true;
  }

  /**
   * Inverse iteration on the system that was factorised. If it finds negative curvature dᵀKd in the uncorrected
   * matrix K, it gives d and the right-hand side that d solves.
   */
  findNegativeCurvature(
    system: NewtonSystem,
    metric: Float64Array,
  ): { rhs: Float64Array; d: Float64Array; curvature: number } | undefined {
    if (this.delta === 0) return undefined;
    const { normal } = seededRandom(1);
    let rhs = metric.map((entry) => Math.sqrt(entry) * normal());
    for (let iteration = 1; ; iteration++) {
      const d = system.solve(rhs);
      const weighted = d.map((entry, i) => entry * metric[i]);
      const square = dot(d, weighted);
      const curvature = dot(d, rhs) - this.delta * square;
      if (iteration === SADDLE.iterations) return curvature < 0 ? { rhs, d, curvature } : undefined;
      rhs = weighted.map((entry) => entry / Math.sqrt(square));
    }
  }

  /** Near the end of the path, rounding in the large entries passes for negative curvature. δ would hold the small ones back. */
  private raisesRegularisation(works: (growths: number) => boolean): boolean {
    for (let growths = this.growths + 1; growths <= INERTIA.mostGrowths; growths++) {
      if (!works(growths)) continue;
      this.growths = growths;
      return true;
    }
    return false;
  }
}
