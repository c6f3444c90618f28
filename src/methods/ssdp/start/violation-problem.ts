import type { Coefficients, LinearSystem } from "../../../core/blocks";
import { CoefficientBuilder } from "../../../program/coefficient-builder";
import type { ConstraintBlock, SmoothProblem } from "../../../program/smooth-problem";
import type { Iterate } from "../iterate";
import type { Program } from "../program";

export function extended(vector: Float64Array, last: number): Float64Array {
  const longer = new Float64Array(vector.length + 1).fill(last);
  longer.set(vector);
  return longer;
}

/** Minimise s subject to G(x) ⪯ s·diag(weights) and s ≥ floor, in the variables (x, s). Bounds and Ax = b stay hard. */
export class ViolationProblem implements SmoothProblem {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly linearEqualities: LinearSystem | null = null;
  readonly blocks: readonly ConstraintBlock[];
  readonly equalityBlocks = [];
  readonly hessian?: SmoothProblem["hessian"];
  private readonly builder: CoefficientBuilder;

  constructor(
    private readonly program: Program,
    readonly x0: Float64Array,
    private readonly weights: Float64Array,
    floor: number,
  ) {
    const { problem, n } = program;
    this.lower = extended(problem.lower, floor);
    this.upper = extended(problem.upper, Infinity);
    this.blocks = problem.blocks;
    this.builder = new CoefficientBuilder(n + 1);
    if (problem.linearEqualities) {
      const { A, b } = problem.linearEqualities;
      this.linearEqualities = { A: widen(A, b.length, n, new Float64Array(b.length * (n + 1))), b };
    }
    if (problem.hessian && !problem.hessianIncludesObjective) {
      const inner = new Float64Array(n * n);
      const lambda = new Float64Array(program.sides.count);
      this.hessian = (x, _weight, M, _lambda, out) => {
        problem.hessian?.(x.subarray(0, n), 0, M, lambda, inner);
        widen(inner, n, n, out.fill(0));
      };
    }
  }

  objective(x: Float64Array): number {
    return x[this.program.n];
  }

  gradient(_x: Float64Array, out: Float64Array): void {
    out.fill(0)[this.program.n] = 1;
  }

  constraints(x: Float64Array, out: Float64Array): void {
    const { problem, n, sides, layout, margin } = this.program;
    problem.constraints(x.subarray(0, n), out);
    for (let row = 0; row < sides.row; row++) out[layout.diagonal[row]] += margin - x[n] * this.weights[row];
  }

  jacobian(x: Float64Array, units?: Float64Array): Coefficients {
    const { problem, n, sides, layout } = this.program;
    const { builder } = this;
    const own = problem.jacobian(x.subarray(0, n), units);
    builder.clear();
    for (let i = 0; i < n; i++) {
      builder.addAll(own, i);
      builder.endVariable(i);
    }
    for (let row = 0; row < sides.row; row++) builder.add(layout.diagonal[row], -this.weights[row]);
    builder.endVariable(n);
    return builder;
  }

  equalities(): void {}

  equalityJacobian(): void {}
}

/** Copies a matrix into one that has a further column. */
function widen(matrix: Float64Array, rows: number, columns: number, out: Float64Array): Float64Array {
  for (let r = 0; r < rows; r++) out.set(matrix.subarray(r * columns, (r + 1) * columns), r * (columns + 1));
  return out;
}

/** λ₁ of the blocks, with each row at the size that it has at the iterate. */
export function scaledViolation({ program, linear }: Iterate, G: Float64Array): number {
  const scaled = new Float64Array(G.length);
  linear.scaleConstant(G, 1, scaled);
  return program.largestEigenvalue(scaled) + program.margin;
}
