import { norm } from "../../../core/vectors";
import type { Iterate } from "../../../reduce/local/iterate";
import type { Descent } from "../descent";
import { SEARCH } from "../settings";
import type { Subproblems } from "../subproblems";
import type { Directions, Path } from "./directions";

/** The second subproblem exactly as printed: G + DG·d ⪯ −‖d₀‖^ν·I. */
export class PrintedDirections implements Directions {
  failure: string | undefined;

  constructor(
    private readonly iterate: Iterate,
    private readonly subproblems: Subproblems,
    private readonly nu: number,
  ) {}

  feasiblePaths({ d0 }: Descent): Path[] {
    const { stacked, point } = this.iterate;
    const shift = norm(d0) ** this.nu;
    const shifts = new Float64Array(stacked.layout.rows).fill(shift);
    const d = new Float64Array(stacked.n);
    const isSolved = this.subproblems.solveShifted(point.G, shifts, d);
    const slope = this.subproblems.slopeAlong(d);
    const subproblem = `the second subproblem, with the shift ‖d₀‖^ν = ${shift.toPrecision(3)},`;
    if (!isSolved) this.failure = `${subproblem} has no solution`;
    else if (!(slope < 0)) this.failure = `${subproblem} gives a direction that does not descend`;
    return this.failure ? [] : [{ start: d, d, slope, longest: 1, shortest: SEARCH.leastStep }];
  }
}
