import { blockLength, excessOf, flatLength } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { Grid } from "../../cones/grid";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { indicesOf } from "../../cones/values";
import type { Budget } from "../../core/budget";
import type { Coefficients } from "../../core/coefficients";
import { toDense } from "../../core/sparse";
import type { Kernel } from "../../kernel/kernel";
import { CoefficientBuilder } from "../../program/coefficient-builder";
import type { Multipliers } from "../../program/estimate";
import type { Program } from "../../program/program";
import { BoundsAsRows } from "./bounds";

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

/** Scalar rows that can only be zero together: Σ weights·G[rows] ≥ 0 wherever G is linearised. */
export interface ImplicitEqualities {
  rows: number[];
  weights: number[];
}

/**
 * A program with all its constraints in one block-diagonal matrix: the blocks of G, then a row for each nonlinear
 * equality, then a row for each bound that does not fix its variable. Evaluating it throws once the time is out.
 */
export class Stacked extends BoundsAsRows {
  readonly layout: Grid;
  readonly equalityRows: RowRange;
  readonly boundRows: RowRange;
  /** By row, how far above zero it may go. Only rows that leave no interior get more than 0, and they get rounding. */
  readonly allowance: Float64Array;
  readonly implicit: ImplicitEqualities[] = [];
  private readonly builder: CoefficientBuilder | undefined;
  private readonly tied = new Set<number>();

  constructor(
    readonly kernel: Kernel,
    readonly program: Program,
    private readonly budget: Budget,
  ) {
    super(program);
    const blocks: Block[] = program.blocks.map(({ cone, order, offset }) => ({ cone, order, offset }));
    this.equalityRows = appendRows(blocks, flatLength(program.equalityBlocks));
    this.boundRows = appendRows(blocks, this.bounds.length);
    this.layout = new Grid(blocks);
    this.allowance = new Float64Array(this.layout.rows);
    for (const variable of program.linearEqualities?.A.indices ?? []) this.tied.add(variable);
    this.builder = blocks.length > program.blocks.length ? new CoefficientBuilder(this.n) : undefined;
  }

  newPoint(): Point {
    return { x: new Float64Array(this.n), G: new Float64Array(this.layout.length), f: NaN };
  }

  constraints(x: Float64Array, G: Float64Array): void {
    const { program, equalityRows, bounds, boundRows } = this;
    this.budget.checkTime();
    program.constraints(x, this.builder ? G.subarray(0, equalityRows.offset) : G);
    if (equalityRows.count > 0) program.equalities(x, G.subarray(equalityRows.offset, boundRows.offset));
    for (let k = 0; k < bounds.length; k++) {
      G[boundRows.offset + k] = bounds[k].sign * (x[bounds[k].variable] - bounds[k].value);
    }
  }

  /** The arrays hold until the next call. */
  jacobian(x: Float64Array, units: Float64Array): Coefficients {
    const { program, builder, equalityRows, bounds, n } = this;
    this.budget.checkTime();
    const J = equalityRows.count > 0 ? toDense(program.equalityJacobian(x, units)) : [];
    const own = program.jacobian(x, units);
    if (!builder) return own;
    builder.clear();
    for (let i = 0, k = 0; i < n; i++) {
      builder.addAll(own, i);
      for (let j = 0; j < equalityRows.count; j++) builder.add(equalityRows.offset + j, J[j * n + i]);
      for (; k < bounds.length && bounds[k].variable === i; k++) builder.add(this.boundRows.offset + k, bounds[k].sign);
      builder.endVariable(i);
    }
    return builder;
  }

  /** The Hessian of f + ⟨M, G⟩, for a problem that has one. */
  hessian(x: Float64Array, M: Float64Array, out: Float64Array): void {
    const { program, equalityRows, boundRows } = this;
    program.hessian?.(x, 1, M.subarray(0, equalityRows.offset), M.subarray(equalityRows.offset, boundRows.offset), out);
  }

  /** Whether the problem's own blocks hold. */
  holds(G: Float64Array, allowance = this.allowance): boolean {
    const { kernel, program, layout } = this;
    for (let b = 0; b < program.blocks.length; b++) {
      const block = layout.blocks[b];
      if (!block.cone.holds(kernel, block, G, allowance, layout.firstRow[b])) return false;
    }
    return true;
  }

  /** Whether the objective may be called at a point. Its G is evaluated on the way. */
  admits({ x, G }: Point, allowance = this.allowance): boolean {
    const { lower, upper } = this.program;
    for (let i = 0; i < this.n; i++) if (!(x[i] >= lower[i] && x[i] <= upper[i])) return false;
    this.constraints(x, G);
    return this.holds(G, allowance);
  }

  /** Whether a linear equality ties a variable to others, so that f may not be called along its axis. */
  isTied(variable: number): boolean {
    return this.tied.has(variable);
  }

  stackMultipliers(given: Multipliers): Float64Array {
    const M = this.withBoundMultipliers(given, this.boundRows.offset);
    M.set(given.equalities, this.equalityRows.offset);
    return M;
  }

  /** `lambda` has the multipliers of the fixed variables, and then those of Ax = b. */
  unstackMultipliers(M: Float64Array, lambda: Float64Array): Multipliers {
    const { equalityRows, boundRows } = this;
    const { lower, upper } = this.byVariable(M.slice(boundRows.offset), lambda);
    const [inequalities, equalities] = [
      M.slice(0, equalityRows.offset),
      M.slice(equalityRows.offset, boundRows.offset),
    ];
    return { inequalities, equalities, linear: lambda.slice(this.fixed.length), lower, upper };
  }

  /** λ₁ over the program's own blocks. */
  largestEigenvalue(G: Float64Array): number {
    return excessOf(this.kernel, this.program.blocks, G);
  }

  /** The block at a position of the flat array, and the indices within it, such as "[1][0]". */
  placeOf(position: number): { name: string; indices: string } {
    const { program, equalityRows } = this;
    const isEquality = position >= equalityRows.offset;
    const at = isEquality ? position - equalityRows.offset : position;
    const block = (isEquality ? program.equalityBlocks : program.blocks).find((b) => at < b.offset + blockLength(b));
    return block ? { name: block.name, indices: indicesOf(block, at) } : { name: "a bound", indices: "" };
  }
}

function appendRows(blocks: Block[], count: number): RowRange {
  const range = { count, row: blocks.reduce((rows, { order }) => rows + order, 0), offset: flatLength(blocks) };
  if (count > 0) blocks.push({ cone: NONNEGATIVE, order: count, offset: range.offset });
  return range;
}
