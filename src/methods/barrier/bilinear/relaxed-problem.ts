import { type Coefficients, diagonalPosition, flatLength, layOut } from "../../../core/blocks";
import { largestMagnitude } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import { largestEigenvalue } from "../../../kernel/linalg";
import { CoefficientBuilder } from "../../../program/coefficient-builder";
import type { SplitBlock, SplitProblem } from "./split-problem";

/** A diagonal entry of S to which (s − depth)·size is added. */
interface Shift {
  position: number;
  size: number;
  depth: number;
}

function findShifts(kernel: Kernel, block: SplitBlock, S: Float64Array, depth: number): Shift[] {
  const { kind, order, offset } = block;
  const positions = Array.from({ length: order }, (_, i) => diagonalPosition(block, i));
  if (kind !== "matrix") {
    return positions.filter((at) => !(S[at] > 0)).map((position) => ({ position, size: -S[position] || 1, depth: 0 }));
  }
  const G = S.subarray(offset, offset + order * order).map((entry) => -entry);
  const violation = largestEigenvalue(kernel, order, G);
  const size = violation < 0 ? -violation : Math.max(violation, largestMagnitude(G)) || 1;
  if (violation < 0 && !(block.affine && depth > 0)) return [];
  return positions.map((position) => ({ position, size, depth: block.affine ? depth : 0 }));
}

/**
 * The search for a strictly feasible point: minimise s subject to S(v) + s·D ⪰ 0 and s ≥ −1, in the variables (s, v).
 * D is diagonal, and as large as the violation at the start. It never calls the objective.
 *
 * With a Lyapunov matrix P, the violation tends to zero with P whatever the gain, and so says nothing about the gain.
 * A `depth` prevents that: affine matrix inequalities, such as P ⪰ 0, are asked to hold by depth·D.
 */
export class RelaxedProblem implements SplitProblem {
  readonly ny: number;
  readonly blocks: readonly SplitBlock[];
  readonly start: Float64Array;
  private readonly shifts: Shift[];
  /** The length of the original S. */
  private readonly length: number;
  private readonly builder: CoefficientBuilder;

  constructor(
    kernel: Kernel,
    private readonly problem: SplitProblem,
    v: Float64Array,
    depth: number,
  ) {
    this.ny = problem.ny + 1;
    this.blocks = layOut([...problem.blocks, { kind: "scalar" as const, order: 1, affine: true }]);
    this.start = Float64Array.from([2 + depth, ...v]);
    this.length = flatLength(problem.blocks);
    const S = problem.slack(v);
    this.shifts = problem.blocks.flatMap((block) => findShifts(kernel, block, S, depth));
    this.shifts.push({ position: this.length, size: 1, depth: -1 });
    this.builder = new CoefficientBuilder(v.length + 1);
  }

  objective(v: Float64Array): number {
    return v[0];
  }

  gradient(v: Float64Array): Float64Array {
    return v.map((_, i) => Number(i === 0));
  }

  slack(v: Float64Array): Float64Array {
    const S = new Float64Array(this.length + 1);
    S.set(this.problem.slack(v.subarray(1)));
    for (const { position, size, depth } of this.shifts) S[position] += (v[0] - depth) * size;
    return S;
  }

  jacobian(v: Float64Array): Coefficients {
    const original = this.problem.jacobian(v.subarray(1));
    const { builder } = this;
    builder.clear();
    for (const { position, size } of this.shifts) builder.add(position, -size);
    builder.endVariable(0);
    for (let i = 1; i < v.length; i++) {
      builder.addAll(original, i - 1);
      builder.endVariable(i);
    }
    return builder;
  }

  curvature(v: Float64Array, _: number, M: Float64Array): Float64Array {
    const n = v.length - 1;
    const original = this.problem.curvature(v.subarray(1), 0, M.subarray(0, this.length));
    const rows = new Float64Array((v.length - this.ny) * v.length);
    for (let i = 0; i * n < original.length; i++) rows.set(original.subarray(i * n, (i + 1) * n), i * v.length + 1);
    return rows;
  }
}
