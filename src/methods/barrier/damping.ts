import { sideOf } from "../../cones/blocks";
import type { Coefficients } from "../../core/coefficients";
import { termSizes } from "../../reduce/scaling/sizes";
import { DAMPING } from "./settings";
import { diagonalPositions, type SlackForm } from "./slack-form";

/**
 * The linear damping term ⟨W, S⟩ of the barrier function, with a small diagonal W (Wächter and Biegler, 2006). Without it,
 * a slack that costs nothing would draw the centre to infinity: a Lyapunov matrix in an uncontrollable direction, or a
 * gain. Beside f/μ it fades as μ falls.
 */
export class Damping {
  /** In the layout of S. */
  readonly W: Float64Array;
  /** The diagonal entries of S in matrices, and in scalar rows. */
  private readonly inMatrices: Int32Array;
  private readonly inRows: Int32Array;

  constructor(
    private readonly form: SlackForm,
    /** WᵢSᵢ where W is set. A slack can grow by about its inverse before the damping is felt. */
    private readonly strength: number,
  ) {
    this.W = new Float64Array(form.length);
    this.inMatrices = diagonalPositions(form.blocks.filter((block) => sideOf(block) > 1));
    this.inRows = diagonalPositions(form.blocks.filter((block) => sideOf(block) === 1));
  }

  value(S: Float64Array): number {
    const { diagonal } = this.form;
    let sum = 0;
    for (let row = 0; row < diagonal.length; row++) sum += this.W[diagonal[row]] * S[diagonal[row]];
    return sum;
  }

  /** A row near its limit has to be free to leave it, so it is measured by the size of its terms as well. */
  setAt(x: Float64Array, S: Float64Array, jacobian: Coefficients): void {
    const { W, strength } = this;
    const terms = termSizes(S.length, jacobian, x);
    for (const at of this.inMatrices) W[at] = strength / Math.max(S[at], DAMPING.leastShare * terms[at]);
    for (const at of this.inRows) W[at] = strength / Math.max(S[at], terms[at]);
  }

  /** Raises W where the slack of a matrix has shrunk. */
  tighten(S: Float64Array): void {
    for (const at of this.inMatrices) this.W[at] = Math.max(this.W[at], this.strength / S[at]);
  }

  /** Lowers W where it holds the objective back, and says whether it did. */
  relax(S: Float64Array): boolean {
    const held = this.form.diagonal.filter((at) => this.W[at] * S[at] > DAMPING.largestProduct);
    for (const at of held) this.W[at] = this.strength / S[at];
    return held.length > 0;
  }

  /** The multipliers from Z ≈ μ·S⁻¹, which is theirs plus μ·W. That matters only in scalar rows. */
  multipliers(Z: Float64Array, mu: number): Float64Array {
    const M = Z.slice();
    for (const at of this.inRows) M[at] = Math.max(0, Z[at] - mu * this.W[at]);
    return M;
  }
}
