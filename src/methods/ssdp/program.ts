import { type Block, type Coefficients, flatLength } from "../../core/blocks";
import type { Kernel } from "../../kernel/kernel";
import { largestOverBlocks } from "../../kernel/linalg";
import { CoefficientBuilder } from "../../program/coefficient-builder";
import type { SmoothProblem } from "../../program/smooth-problem";
import { Layout } from "./layout";

/** A point, with the values there. */
export interface Point {
  readonly x: Float64Array;
  readonly G: Float64Array;
  f: number;
}

/** A run of scalar rows that follow the problem's own blocks. */
export interface RowRange {
  readonly count: number;
  readonly row: number;
  readonly offset: number;
}

/** The bound sign·(x[variable] − value) ≤ 0. */
export interface Bound {
  variable: number;
  sign: 1 | -1;
  value: number;
}

/** Scalar rows that can only be zero together: Σ weights·G[rows] ≥ 0 wherever G is linearised. */
export interface PinnedRows {
  rows: number[];
  weights: number[];
}

/**
 * A problem as Algorithm A sees it, with one inequality G(x) ⪯ 0. G has the problem's blocks, moved by the margin; then
 * a row h(x) for each nonlinear equality, which the merit function takes to zero; then a row for each bound that does not fix its variable.
 */
export class Program {
  readonly n: number;
  readonly layout: Layout;
  readonly sides: RowRange;
  readonly boundRows: RowRange;
  readonly bounds: Bound[] = [];
  readonly fixed: number[] = [];
  /** The rows of the equalities are zero until a feasible point is known. */
  hasSides = false;
  /** By row, how far above zero it may go. Only rows that leave no interior get more than 0, and they get rounding. */
  readonly allowed: Float64Array;
  readonly noAllowance: Float64Array;
  readonly pinned: PinnedRows[] = [];
  private readonly builder: CoefficientBuilder | undefined;
  private readonly hJacobian: Float64Array;

  constructor(
    readonly kernel: Kernel,
    readonly problem: SmoothProblem,
    readonly margin: number,
  ) {
    const { lower, upper } = problem;
    this.n = lower.length;
    for (let variable = 0; variable < this.n; variable++) {
      if (lower[variable] === upper[variable]) this.fixed.push(variable);
      else {
        if (lower[variable] > -Infinity) this.bounds.push({ variable, sign: -1, value: lower[variable] });
        if (upper[variable] < Infinity) this.bounds.push({ variable, sign: 1, value: upper[variable] });
      }
    }
    const blocks: Block[] = problem.blocks.map(({ kind, order, offset }) => ({ kind, order, offset }));
    this.sides = appendRows(blocks, flatLength(problem.equalityBlocks));
    this.boundRows = appendRows(blocks, this.bounds.length);
    this.layout = new Layout(kernel, blocks);
    this.allowed = new Float64Array(this.layout.rows);
    this.noAllowance = new Float64Array(this.layout.rows);
    this.hJacobian = new Float64Array(this.sides.count * this.n);
    this.builder = blocks.length > problem.blocks.length ? new CoefficientBuilder(this.n) : undefined;
  }

  newPoint(): Point {
    return { x: new Float64Array(this.n), G: new Float64Array(this.layout.length), f: NaN };
  }

  /** Moves x onto the bounds that it violates. */
  clip(x: Float64Array): void {
    const { lower, upper } = this.problem;
    for (let i = 0; i < this.n; i++) x[i] = Math.min(Math.max(x[i], lower[i]), upper[i]);
  }

  constraints(x: Float64Array, G: Float64Array): void {
    const { problem, sides, bounds, boundRows, margin } = this;
    problem.constraints(x, this.builder ? G.subarray(0, sides.offset) : G);
    if (margin > 0) for (let row = 0; row < sides.row; row++) G[this.layout.diagonal[row]] += margin;
    if (this.hasSides) problem.equalities(x, G.subarray(sides.offset, boundRows.offset));
    for (let k = 0; k < bounds.length; k++) {
      G[boundRows.offset + k] = bounds[k].sign * (x[bounds[k].variable] - bounds[k].value);
    }
  }

  /** The arrays hold until the next call. */
  jacobian(x: Float64Array, units: Float64Array): Coefficients {
    const { problem, builder, sides, bounds, hJacobian, n } = this;
    if (this.hasSides) problem.equalityJacobian(x, hJacobian, units);
    const own = problem.jacobian(x, units);
    if (!builder) return own;
    builder.clear();
    for (let i = 0, k = 0; i < n; i++) {
      builder.addAll(own, i);
      for (let j = 0; j < sides.count; j++) builder.add(sides.offset + j, hJacobian[j * n + i]);
      for (; k < bounds.length && bounds[k].variable === i; k++) builder.add(this.boundRows.offset + k, bounds[k].sign);
      builder.endVariable(i);
    }
    return builder;
  }

  /** The Hessian of f + ⟨M, G⟩, for a problem that has one. */
  hessian(x: Float64Array, M: Float64Array, out: Float64Array): void {
    const { problem, sides, boundRows } = this;
    problem.hessian?.(x, 1, M.subarray(0, sides.offset), M.subarray(sides.offset, boundRows.offset), out);
  }

  /** Whether the problem's own blocks hold. */
  holds(G: Float64Array, allowed = this.allowed): boolean {
    for (let b = 0; b < this.problem.blocks.length; b++) if (!this.layout.holds(G, b, allowed)) return false;
    return true;
  }

  /** Whether the objective may be called at a point. Its G is evaluated on the way. */
  admits({ x, G }: Point, allowed = this.allowed): boolean {
    const { lower, upper } = this.problem;
    for (let i = 0; i < this.n; i++) if (!(x[i] >= lower[i] && x[i] <= upper[i])) return false;
    this.constraints(x, G);
    return this.holds(G, allowed);
  }

  /** Whether a linear equality ties a variable to others, so that f may not be called along its axis. */
  isTied(variable: number): boolean {
    const A = this.problem.linearEqualities?.A;
    for (let k = variable; A && k < A.length; k += this.n) if (A[k] !== 0) return true;
    return false;
  }

  /** λ₁ over the problem's own blocks, without the margin. */
  largestEigenvalue(G: Float64Array): number {
    return largestOverBlocks(this.kernel, this.problem.blocks, G) - this.margin;
  }
}

function appendRows(blocks: Block[], count: number): RowRange {
  const range = { count, row: blocks.reduce((rows, { order }) => rows + order, 0), offset: flatLength(blocks) };
  if (count > 0) blocks.push({ kind: "vector", order: count, offset: range.offset });
  return range;
}
