import { addCombination } from "../../../core/coefficients";
import { dot } from "../../../core/vectors";
import { isFiniteArray } from "../../../program/differences";
import type { Iterate } from "../../../reduce/local/iterate";
import type { Descent } from "../descent";
import type { Subproblems } from "../subproblems";
import { type Directions, type Path, SHORTEST } from "./directions";
import { Shifts } from "./shifts";

/** How often R is taken anew at the end of the last arc, while the corrections shrink. */
const CORRECTIONS = 3;
/** Rows without interior have to be met to rounding. */
const IMPLICIT_CORRECTIONS = 40;
/** A path that has to be cut shorter than this is a poor model of the boundary, and the next one gets its turn. */
const SHORT = 0.1;
/** Just below 1: the search goes on from its second trial. */
const AFTER_THE_FIRST = 1 - Number.EPSILON;
const TILTS = 4;
/** A tilted line must keep this share of d₀'s slope. */
const TILTED_SLOPE = 0.3;
/** The constraints' curvature is to blame for a failed step if it costs this share of the predicted decrease. */
const CURVATURE_LOSS = 0.1;
/** The k-th failed tilt cuts the shift by the k-th power of this, so that a few tries span many decades. */
const TILT_CUT = 0.1;

/** Makes the paper's Assumption 4 true: the shift is kept small enough to descend, and the path bends with the set. */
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
    const hasImplicit = iterate.stacked.implicit.length > 0;
    const corrections = hasImplicit ? IMPLICIT_CORRECTIONS : CORRECTIONS;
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
    yield { start: d0, d: end, slope, longest: AFTER_THE_FIRST, shortest: wasInside && !isBent ? SHORT ** 4 : SHORT };
    if (hasImplicit && descent.length > SHORT ** 4) return;

    if (this.tilt(descent))
      yield { start: d, d, slope: this.subproblems.slopeAlong(d), longest: 1, shortest: SHORTEST };
    yield { start: d0, d: d0, slope, longest: SHORT, shortest: SHORTEST };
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
      if (stacked.equalityRows.count === 0 && lost < -CURVATURE_LOSS * descent.slope && stacked.holds(trial.G))
        return false;
      this.shifts.forArc(descent, corrected);
    }
    return this.subproblems.solveShifted(corrected, this.shifts.values, this.d);
  }

  /** The second subproblem without R, with a shift that is cut until the direction descends well. */
  private tilt(descent: Descent): boolean {
    const { stacked, point } = this.iterate;
    const { shifts, subproblems, d } = this;
    if (stacked.equalityRows.row === 0 || !(descent.slope < 0)) return false;
    shifts.forLine(descent);
    for (let k = 1; k <= TILTS; k++) {
      const isSolved = subproblems.solveShifted(point.G, shifts.values, d);
      if (isSolved && subproblems.slopeAlong(d) <= TILTED_SLOPE * descent.slope) return true;
      shifts.multiply(TILT_CUT ** k);
    }
    return false;
  }
}
