import type { Coefficients } from "../../core/blocks";
import { AffineSpace } from "./affine-space";
import type { Program } from "./program";

/** What the subproblems keep as equalities, in scaled variables: fixed variables, then Ax = b, then pinned rows of G. */
export class Equalities {
  readonly space: AffineSpace;
  /** The right-hand side of Q·u, which takes the step back onto the equalities. */
  readonly target: Float64Array;
  private readonly pinnedRows: number[];
  private readonly residuals: Float64Array;

  constructor(
    private readonly program: Program,
    units: Float64Array,
    jacobian?: Coefficients,
  ) {
    const { n, fixed, layout } = program;
    const { A, b } = program.problem.linearEqualities ?? NONE;
    this.pinnedRows = program.pinned.flatMap(({ rows }) => rows);
    const rows: Float64Array[] = fixed.map((variable) => units.map((unit, i) => (i === variable ? unit : 0)));
    for (let r = 0; r < b.length; r++) rows.push(units.map((unit, i) => unit * A[r * n + i]));
    for (const row of this.pinnedRows) {
      rows.push(units.map((unit, i) => (jacobian ? unit * entryOf(jacobian, i, layout.diagonal[row]) : 0)));
    }
    this.residuals = new Float64Array(rows.length);
    this.space = new AffineSpace(rows, n);
    this.target = new Float64Array(this.space.rank);
  }

  /** Sets the target for a step from x, where the pinned rows have the values in G. */
  aim(x: Float64Array, G: Float64Array): void {
    const { n, fixed, layout, problem } = this.program;
    const { A, b } = problem.linearEqualities ?? NONE;
    let at = fixed.length;
    for (let r = 0; r < b.length; r++) {
      let residual = b[r];
      for (let i = 0; i < n; i++) residual -= A[r * n + i] * x[i];
      this.residuals[at++] = residual;
    }
    for (const row of this.pinnedRows) this.residuals[at++] = -G[layout.diagonal[row]];
    this.space.reduce(this.residuals, this.target);
  }

  /** From the multipliers of Q: those of the fixed variables and of Ax = b go to `lambda`, those of pinned rows to M. */
  readMultipliers(reduced: Float64Array, scale: number, lambda: Float64Array, M: Float64Array): void {
    const all = new Float64Array(this.residuals.length);
    this.space.expand(
      reduced.map((entry) => scale * entry),
      all,
    );
    lambda.set(all.subarray(0, lambda.length));
    let at = lambda.length;
    for (const { rows, weights } of this.program.pinned) {
      // The weighted gradients cancel, so any multiple of the weights may be added to make the signs right.
      const lift = rows.reduce((most, _, k) => Math.max(most, -all[at + k] / weights[k]), 0);
      rows.forEach((row, k) => {
        M[this.program.layout.diagonal[row]] = Math.max(0, all[at + k] + lift * weights[k]);
      });
      at += rows.length;
    }
  }
}

const NONE = { A: [], b: [] };

function entryOf({ starts, positions, values }: Coefficients, variable: number, position: number): number {
  for (let k = starts[variable]; k < starts[variable + 1]; k++) if (positions[k] === position) return values[k];
  return 0;
}

/** The count of multipliers that go with fixed variables and with Ax = b. */
export const countEqualities = ({ fixed, problem }: Program): number =>
  fixed.length + (problem.linearEqualities?.b.length ?? 0);
