import { addCombination } from "../core/coefficients";
import { dot, norm } from "../core/vectors";
import { isFiniteArray } from "../problem/differences";
import type { Iterate } from "./iterate";
import type { Descent, Subproblems } from "./subproblems";

/** The arc x + t·start + t²·(d − start), which is a line when `start` is d. */
export interface Path {
  start: Float64Array;
  d: Float64Array;
  /** The slope of the merit function at t = 0. */
  slope: number;
  /** The values of t to try. */
  longest: number;
  shortest: number;
}

/** Step 1.2: the paths to search along, best first. Each is worked out only if the search along the last one failed. */
export interface Directions {
  feasiblePaths(descent: Descent): Iterable<Path>;
  /** Why there was no path, as a clause. */
  readonly failure?: string;
}

/** Below this t, a step is lost in rounding. */
const SHORTEST = 1e-14;

/** The second subproblem exactly as printed: G + DG·d ⪯ −‖d₀‖^ν·I. */
export class PrintedDirections implements Directions {
  failure: string | undefined;

  constructor(
    private readonly iterate: Iterate,
    private readonly subproblems: Subproblems,
    private readonly nu: number,
  ) {}

  feasiblePaths({ d0 }: Descent): Path[] {
    const { program, point } = this.iterate;
    const shift = norm(d0) ** this.nu;
    const d = new Float64Array(program.n);
    const isSolved = this.subproblems.solveShifted(point.G, new Float64Array(program.layout.rows).fill(shift), d);
    const slope = dot(this.subproblems.gradient, d);
    const subproblem = `the second subproblem, with the shift ‖d₀‖^ν = ${shift.toPrecision(3)},`;
    if (!isSolved) this.failure = `${subproblem} has no solution`;
    else if (!(slope < 0)) this.failure = `${subproblem} gives a direction that does not descend`;
    return this.failure ? [] : [{ start: d, d, slope, longest: 1, shortest: SHORTEST }];
  }
}

/** The share of the predicted decrease that the shift may cost. */
const SHIFT_BUDGET = 0.1;
/** A slack, as a share of a row's size, that is held back so that the last steps still lower f by more than rounding. */
const RESERVE = 1e-11;
const CORRECTIONS = 3;
/** An arc that has to be cut shorter than this is a poor model of the boundary. */
const SHORTEST_ARC = 0.1;
const TILTS = 4;
const LONGEST_CORRECTION = 1;
const MOST_SHARE = 0.3;
const TILT_BUDGET = 0.3;

/** Makes the paper's Assumption 4 true: the shift is kept small enough to descend, and the path bends with the set. */
export class SafeguardedDirections implements Directions {
  private readonly d: Float64Array;
  private readonly previous: Float64Array;
  /** G + R, where R is what the linearisation missed at the end of the last path. */
  private readonly corrected: Float64Array;
  private readonly shifts: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    private readonly subproblems: Subproblems,
    private readonly nu: number,
  ) {
    const { n, layout } = iterate.program;
    this.d = new Float64Array(n);
    this.previous = new Float64Array(n);
    this.corrected = new Float64Array(layout.length);
    this.shifts = new Float64Array(layout.rows);
  }

  *feasiblePaths(descent: Descent): Iterable<Path> {
    const { d0, slope } = descent;
    const { d, previous } = this;
    yield { start: d0, d: d0, slope, longest: 1, shortest: 1 };

    const { program, trial } = this.iterate;
    const wasInside = program.holds(trial.G);
    let isBent = false;
    previous.set(d0);
    for (let k = 0, limit = LONGEST_CORRECTION * descent.length; k < CORRECTIONS && this.correct(descent, k); k++) {
      const change = this.distance(d, previous);
      if (!(change <= limit)) break;
      limit = change / 2;
      previous.set(d);
      isBent = true;
      yield { start: d0, d: previous, slope, longest: 1, shortest: 1 };
      if (program.holds(this.iterate.trial.G)) break;
    }
    if (isBent) yield { start: d0, d: previous, slope, longest: 0.99, shortest: SHORTEST_ARC };
    else yield { start: d0, d: d0, slope, longest: 0.99, shortest: wasInside ? 1e-4 : SHORTEST_ARC };

    if (this.tilt(descent))
      yield { start: d, d, slope: dot(this.subproblems.gradient, d), longest: 1, shortest: SHORTEST };
    yield { start: d0, d: d0, slope, longest: SHORTEST_ARC, shortest: SHORTEST };
  }

  /** Solves the second subproblem with the constraints' curvature in it: G + R + DG·d ⪯ −shifts. */
  private correct(descent: Descent, round: number): boolean {
    const { program, linear, point, trial } = this.iterate;
    const { corrected, previous, shifts } = this;
    if (!isFiniteArray(trial.G)) return false;
    for (let k = 0; k < corrected.length; k++) corrected[k] = -trial.G[k];
    addCombination(corrected, linear.jacobian, program.layout.mirror, previous);
    for (let k = 0; k < corrected.length; k++) corrected[k] = -corrected[k];
    if (round === 0) {
      const isInside = program.holds(trial.G);
      // A feasible end at which f did not fall needs a correction only if the constraints' curvature is to blame.
      if (isInside && dot(descent.M, point.G) - dot(descent.M, corrected) < -0.1 * descent.slope) return false;
      this.shiftByCurvature(descent);
    }
    return this.subproblems.solveShifted(corrected, shifts, this.d);
  }

  /** R is of the order of ‖d₀‖², so ‖R‖·‖d₀‖^(ν−2) is the paper's ‖d₀‖^ν in each block's own units. */
  private shiftByCurvature(descent: Descent): void {
    const { program, linear, point } = this.iterate;
    const { layout } = program;
    const { shifts, corrected } = this;
    const { factors, sizes } = linear;
    const share = Math.min(MOST_SHARE, descent.length ** (this.nu - 2));
    layout.blocks.forEach(({ kind, order, offset }, b) => {
      const first = layout.firstRow[b];
      let missed = 0;
      for (let k = offset; kind === "matrix" && k < offset + order * order; k++) {
        missed = Math.max(
          missed,
          Math.abs(corrected[k] - point.G[k]) * factors[layout.rowOf[k]] * factors[layout.columnOf[k]],
        );
      }
      for (let p = 0, row = first; p < order; p++, row++) {
        if (kind !== "matrix") missed = Math.abs(corrected[offset + p] - point.G[offset + p]) * factors[row] ** 2;
        shifts[row] = this.isShifted(row) ? (share * Math.min(missed, 0.3) + RESERVE) * sizes[row] : 0;
      }
    });
    this.keepWithinBudget(descent, SHIFT_BUDGET);
  }

  /** The second subproblem without R, with a shift that is cut until the direction descends well. */
  private tilt(descent: Descent): boolean {
    const { program, linear, point } = this.iterate;
    const { shifts, d } = this;
    const depth = 0.1 * Math.min(1, descent.length);
    for (let row = 0; row < shifts.length; row++) {
      shifts[row] = program.allowed[row] === 0 && row < program.boundRows.row ? depth * linear.sizes[row] : 0;
      if (program.isAffine(row)) shifts[row] *= 1e-6;
    }
    this.keepWithinBudget(descent, TILT_BUDGET);
    for (let k = 0; k < TILTS && descent.slope < 0 && shifts.length > 0; k++) {
      const isSolved = this.subproblems.solveShifted(point.G, shifts, d);
      if (isSolved && dot(this.subproblems.gradient, d) <= 0.3 * descent.slope) return true;
      for (let row = 0; row < shifts.length; row++) shifts[row] /= 10 ** (k + 1);
    }
    return false;
  }

  private isShifted(row: number): boolean {
    const { program } = this.iterate;
    return row < program.boundRows.row && program.allowed[row] === 0;
  }

  /** To first order, a shift costs ⟨M, shift⟩ of the decrease. */
  private keepWithinBudget({ M, slope }: Descent, budget: number): void {
    const { diagonal } = this.iterate.program.layout;
    const { shifts } = this;
    let cost = 0;
    for (let row = 0; row < shifts.length; row++) cost += M[diagonal[row]] * shifts[row];
    const most = budget * Math.max(0, -slope);
    if (cost > most) for (let row = 0; row < shifts.length; row++) shifts[row] *= most / cost;
  }

  private distance(a: Float64Array, b: Float64Array): number {
    const { units } = this.iterate;
    let distance = 0;
    for (let i = 0; i < a.length; i++) distance = Math.max(distance, Math.abs(a[i] - b[i]) / units[i]);
    return distance;
  }
}
