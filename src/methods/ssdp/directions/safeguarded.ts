import { addCombination } from "../../../core/coefficients";
import { dot } from "../../../core/vectors";
import { isFiniteArray } from "../../../program/differences";
import type { Iterate } from "../../../reduce/local/iterate";
import type { Descent } from "../descent";
import { ARC, SEARCH, TILT } from "../settings";
import type { Subproblems } from "../subproblems";
import type { Directions, Path } from "./directions";
import { Shifts } from "./shifts";

/** In place of the paper's Assumption 4, the shift is kept small enough to descend, and the path bends with the set. */
export class SafeguardedDirections implements Directions {
  private readonly shifts: Shifts;
  /** The end of the latest path, and the answer to the latest subproblem. */
  private readonly end: Float64Array;
  private readonly d: Float64Array;
  /** G + R, where R is what the linearisation missed at that end. */
  private readonly corrected: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    private readonly subproblems: Subproblems,
    nu: number,
  ) {
    const { n, layout } = iterate.stacked;
    this.shifts = new Shifts(iterate, nu);
    this.end = new Float64Array(n);
    this.d = new Float64Array(n);
    this.corrected = new Float64Array(layout.length);
  }

  *feasiblePaths(descent: Descent): Iterable<Path> {
    const { d0, slope } = descent;
    const { d, end, iterate } = this;
    // d₀ itself serves where the constraints are flat or far away. Where it does not, its trial gives R.
    yield { start: d0, d: d0, slope, longest: 1, shortest: 1 };

    const wasInside = iterate.stacked.holds(iterate.trial.G);
    const corrections = iterate.stacked.implicit.length > 0 ? ARC.implicitCorrections : ARC.corrections;
    let isBent = false;
    end.set(d0);
    for (let k = 0, limit = descent.length; k < corrections && this.correct(descent, k === 0); k++) {
      const change = iterate.distance(d, end);
      if (!(change <= limit)) break;
      limit = change / 2;
      end.set(d);
      isBent = true;
      yield { start: d0, d: end, slope, longest: 1, shortest: 1 };
      if (iterate.stacked.holds(iterate.trial.G)) break;
    }
    // The full step has been tried.
    yield {
      start: d0,
      d: end,
      slope,
      longest: 1 - Number.EPSILON,
      shortest: wasInside && !isBent ? ARC.shortest ** 4 : ARC.shortest,
    };

    if (this.tilt(descent))
      yield { start: d, d, slope: this.subproblems.slopeAlong(d), longest: 1, shortest: SEARCH.leastStep };
    yield { start: d0, d: d0, slope, longest: ARC.shortest, shortest: SEARCH.leastStep };
  }

  /** Solves the second subproblem with the constraints' curvature in it: G + R + DG·d ⪯ −shifts. */
  private correct(descent: Descent, isFirst: boolean): boolean {
    const { stacked, linear, point, trial } = this.iterate;
    const { corrected } = this;
    if (!isFiniteArray(trial.G)) return false;
    for (let k = 0; k < corrected.length; k++) corrected[k] = -trial.G[k];
    addCombination(corrected, linear.jacobian, stacked.layout.mirror, this.end);
    for (let k = 0; k < corrected.length; k++) corrected[k] = -corrected[k];
    if (isFirst) {
      // A feasible end at which f did not fall needs a correction only if the constraints' curvature is to blame.
      const lost = dot(descent.multipliers, point.G) - dot(descent.multipliers, corrected);
      if (stacked.equalityRows.count === 0 && lost < -ARC.curvatureLoss * descent.slope && stacked.holds(trial.G))
        return false;
      this.shifts.forArc(descent, corrected);
    }
    return this.subproblems.solveShifted(corrected, this.shifts.values, this.d);
  }

  /** The second subproblem without R, with a shift that costs little of the decrease. False unless it descends well. */
  private tilt(descent: Descent): boolean {
    const { stacked, point } = this.iterate;
    const { shifts, subproblems, d } = this;
    if (stacked.equalityRows.row === 0 || !(descent.slope < 0)) return false;
    shifts.forLine(descent);
    const isSolved = subproblems.solveShifted(point.G, shifts.values, d);
    return isSolved && subproblems.slopeAlong(d) <= TILT.slope * descent.slope;
  }
}
