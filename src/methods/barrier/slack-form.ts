// A program as S(x) ⪰ 0 and e(x) = 0. S holds −G and then the bounds; e holds h, Ax − b and then the fixed variables.
import { blockLength, diagonalPosition, excessOf, flatLength } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { addProduct, addTransposedProduct } from "../../core/sparse";
import { addScaled } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Multipliers } from "../../program/estimate";
import type { ExactProgram } from "../../program/program";
import type { Structure } from "../../program/structure";
import { BoundsAsRows } from "../../reduce/local/bounds";

export function diagonalPositions(blocks: readonly Block[]): Int32Array {
  const positions = new Int32Array(blocks.reduce((rows, { order }) => rows + order, 0));
  let row = 0;
  for (const block of blocks) for (let i = 0; i < block.order; i++) positions[row++] = diagonalPosition(block, i);
  return positions;
}

export class SlackForm extends BoundsAsRows {
  /** The variables that are not elastic. */
  readonly ownCount: number;
  readonly structure: Structure;
  readonly blocks: readonly Block[];
  /** Where the bounds start in S, and where it ends. */
  readonly boundsOffset: number;
  readonly length: number;
  readonly diagonal: Int32Array;
  /** Where h, Ax − b and all of e end. */
  readonly nonlinearEnd: number;
  readonly linearEnd: number;
  readonly equalityCount: number;

  constructor(readonly program: ExactProgram) {
    super(program);
    const { blocks, equalityBlocks, linearEqualities } = program;
    this.ownCount = this.n - (program.isElastic ? flatLength(equalityBlocks) : 0);
    this.structure = program.structure;
    this.boundsOffset = flatLength(blocks);
    const ofBounds: Block = { cone: NONNEGATIVE, order: this.bounds.length, offset: this.boundsOffset };
    this.blocks = [...blocks, ofBounds];
    this.length = this.boundsOffset + blockLength(ofBounds);
    this.diagonal = diagonalPositions(this.blocks);
    this.nonlinearEnd = flatLength(equalityBlocks);
    this.linearEnd = this.nonlinearEnd + (linearEqualities?.b.length ?? 0);
    this.equalityCount = this.linearEnd + this.fixed.length;
  }

  slack(x: Float64Array): Float64Array {
    const { bounds, boundsOffset } = this;
    const S = new Float64Array(this.length);
    this.program.constraints(x, S.subarray(0, boundsOffset));
    for (let k = 0; k < boundsOffset; k++) S[k] = -S[k];
    for (let b = 0; b < bounds.length; b++)
      S[boundsOffset + b] = bounds[b].sign * (bounds[b].value - x[bounds[b].variable]);
    return S;
  }

  /** λ₁(−S): positive outside the inequalities and bounds, and negative inside. */
  violation(kernel: Kernel, x: Float64Array): number {
    const G = this.slack(x).map((entry) => -entry);
    return excessOf(kernel, this.blocks, G);
  }

  residual(x: Float64Array): Float64Array {
    const { program, nonlinearEnd } = this;
    const e = new Float64Array(this.equalityCount);
    if (nonlinearEnd > 0) program.equalities(x, e.subarray(0, nonlinearEnd));
    for (const [k, i] of this.fixed.entries()) e[this.linearEnd + k] = x[i] - program.lower[i];
    if (!program.linearEqualities) return e;
    const { A, b } = program.linearEqualities;
    for (let r = 0; r < b.length; r++) e[nonlinearEnd + r] = -b[r];
    addProduct(e.subarray(nonlinearEnd), A, x);
    return e;
  }

  gradient(x: Float64Array): Float64Array {
    const gradient = new Float64Array(this.n);
    this.program.gradient(x, gradient);
    return gradient;
  }

  /** x + length·d, with the fixed variables exactly where they were, and the elastic ones at the misses of h. */
  moved(x: Float64Array, length: number, d: Float64Array): Float64Array {
    const next = new Float64Array(this.n);
    for (let i = 0; i < this.n; i++) next[i] = x[i] + length * d[i];
    for (const i of this.fixed) next[i] = x[i];
    if (this.ownCount < this.n)
      addScaled(next.subarray(this.ownCount), 1, this.residual(next).subarray(0, this.nonlinearEnd));
    return next;
  }

  /** x, with its fixed variables set, and with the slack of each bound raised to what `least` asks of it. */
  insideBounds(x: Float64Array, least: (slack: number, size: number, b: number) => number): Float64Array {
    const { lower, upper } = this.program;
    const inside = x.slice();
    // A bound of zero has no size of its own, so the mean |xᵢ| stands in.
    const typical = x.reduce((sum, entry) => sum + Math.abs(entry), 0) / this.n || 1;
    for (const i of this.fixed) inside[i] = lower[i];
    this.bounds.forEach(({ variable: i, sign, value }, b) => {
      const slack = sign * (value - inside[i]);
      const wanted = least(slack, Math.min(upper[i] - lower[i], Math.abs(value) || typical), b);
      if (slack < wanted) inside[i] = value - sign * wanted;
    });
    return inside;
  }

  /** The ∇f for which x and these multipliers are stationary. It does not call f. */
  impliedGradient(x: Float64Array, { inequalities, equalities, linear, lower, upper }: Multipliers): Float64Array {
    const sum = this.structure.lagrangianGradient(x, 0, inequalities, equalities).slice();
    if (this.program.linearEqualities) addTransposedProduct(sum, this.program.linearEqualities.A, linear);
    return sum.map((entry, i) => lower[i] - upper[i] - entry);
  }

  fromMultipliers(given: Multipliers): { Z: Float64Array; y: Float64Array } {
    const y = new Float64Array(this.equalityCount);
    y.set(given.equalities);
    y.set(given.linear, this.nonlinearEnd);
    for (const [k, i] of this.fixed.entries()) y[this.linearEnd + k] = given.upper[i] - given.lower[i];
    return { Z: this.withBoundMultipliers(given, this.boundsOffset), y };
  }

  toMultipliers(Z: Float64Array, y: Float64Array): Multipliers {
    const { lower, upper } = this.byVariable(Z.subarray(this.boundsOffset), y.subarray(this.linearEnd));
    const [equalities, linear] = [y.slice(0, this.nonlinearEnd), y.slice(this.nonlinearEnd, this.linearEnd)];
    return { inequalities: Z.slice(0, this.boundsOffset), equalities, linear, lower, upper };
  }
}
