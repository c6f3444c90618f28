import { flatLength } from "../../../core/blocks";
import { diagonalPositions } from "./slack";
import type { SplitProblem } from "./split-problem";

/** The barrier alone stretches the tether to WᵢSᵢ ≈ 1 or 2. Beyond this it holds the objective back, and has to give. */
const TAUT = 2.5;

/**
 * The term ⟨W, S⟩ of φ, with a small diagonal W. Without it, a slack that costs nothing would draw the centre to
 * infinity: a Lyapunov matrix in an uncontrollable direction, or a gain. Beside f/μ it fades as μ falls.
 */
export class Tether {
  /** In the layout of S. */
  readonly W: Float64Array;
  /** The diagonal entries of S in matrices, in scalar rows, and in both. */
  private readonly inMatrices: number[];
  private readonly inRows: number[];
  private readonly diagonal: number[];

  constructor(
    private readonly problem: SplitProblem,
    /** WᵢSᵢ where the tether is set. A slack can grow by about its inverse before the tether is felt. */
    private readonly tightness: number,
  ) {
    const { blocks } = problem;
    this.W = new Float64Array(flatLength(blocks));
    this.inMatrices = diagonalPositions(blocks.filter(({ kind }) => kind === "matrix"));
    this.inRows = diagonalPositions(blocks.filter(({ kind }) => kind !== "matrix"));
    this.diagonal = [...this.inMatrices, ...this.inRows];
  }

  tension(S: Float64Array): number {
    let sum = 0;
    for (const at of this.diagonal) sum += this.W[at] * S[at];
    return sum;
  }

  /** A scalar row near its limit has to be free to leave it, so it is measured by the size of its terms as well. */
  setAt({ v, S }: { v: Float64Array; S: Float64Array }): void {
    const { starts, positions, values } = this.problem.jacobian(v);
    const terms = new Float64Array(S.length);
    for (let i = 0; i < v.length; i++) {
      for (let e = starts[i]; e < starts[i + 1]; e++) terms[positions[e]] += Math.abs(values[e] * v[i]);
    }
    for (const at of this.inMatrices) this.W[at] = this.tightness / S[at];
    for (const at of this.inRows) this.W[at] = this.tightness / Math.max(S[at], terms[at]);
  }

  /** Takes up the tether where the slack of a matrix has shrunk. */
  tighten(S: Float64Array): void {
    for (const at of this.inMatrices) this.W[at] = Math.max(this.W[at], this.tightness / S[at]);
  }

  /** Gives way where the tether is taut, and says whether it was. */
  loosen(S: Float64Array): boolean {
    const taut = this.diagonal.filter((at) => this.W[at] * S[at] > TAUT);
    for (const at of taut) this.W[at] = this.tightness / S[at];
    return taut.length > 0;
  }

  /** The multipliers from μ·S⁻¹. The tether's share of that matters only in scalar rows. */
  trueMultipliers(M: Float64Array, mu: number): Float64Array {
    const multipliers = M.slice();
    for (const at of this.inRows) multipliers[at] = Math.max(0, M[at] - mu * this.W[at]);
    return multipliers;
  }
}
