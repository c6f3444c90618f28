// The quadratic penalty method (Courant, 1943) as a start for path following: minimise f + Σ wⱼ·vⱼ²/2 subject to h(x) = v
// and the rest, in the variables (x, v). Unlike h(x) = 0, these equalities have full rank, and their linearisation never
// conflicts with the inequalities. f stays in, since without it a slack chain would crumple, and not hang.
import { PartMonitor, type StepReport } from "../../core/monitor";
import { seededRandom } from "../../core/random";
import type { SparseRows } from "../../core/sparse";
import { dot, largestMagnitude } from "../../core/vectors";
import { followPath } from "../../methods/barrier/index";
import { objectiveSize, rowSizes } from "../../methods/barrier/scales";
import { type ExactProgram, SlackForm } from "../../methods/barrier/slack-form";
import type { Context, Outcome } from "../../methods/method";
import { equalitiesAt } from "../../program/feasibility";
import { isInterruption } from "../verdict/verdict";

const PENALTY = {
  /** At the start it is this share of how much f can change, so that f shapes the first minimiser. */
  first: 1e-3,
  /** A start that nearly meets h counts as missing it by this share of its terms. */
  leastMiss: 1e-3,
  growth: 100,
  mostRounds: 10,
  /** A minimiser is only the start of the next round. */
  tolerance: 1e-2,
  /** Newton's steps on h itself converge once the penalty is this share of the change of f, and h this share of its terms. */
  last: 1e-3,
  lastMiss: 1e-4,
};
/** Rank is lost at special points, such as a straight line. The start moves at random, by the first share that stays inside. */
const SHAKES = [1e-1, 1e-2, 1e-3, 1e-4];

const joined = (a: Float64Array, b: Float64Array): Float64Array => {
  const both = new Float64Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
};

/** A with further columns, which hold this diagonal from row `first` on. */
function withDiagonal(A: SparseRows, first: number, diagonal: Float64Array): SparseRows {
  const own = A.starts.length - 1;
  const starts = new Int32Array(first + diagonal.length + 1);
  const [indices, values]: number[][] = [[], []];
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = A.starts[r]; r < own && k < A.starts[r + 1]; k++) {
      indices.push(A.indices[k]);
      values.push(A.values[k]);
    }
    if (r >= first) {
      indices.push(A.columns + r - first);
      values.push(diagonal[r - first]);
    }
    starts[r + 1] = indices.length;
  }
  const columns = A.columns + diagonal.length;
  return { columns, starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

function elasticProgram(program: ExactProgram, weights: Float64Array): ExactProgram {
  const { structure, linearEqualities: linear } = program;
  const n = program.lower.length;
  const own = (x: Float64Array): Float64Array => x.subarray(0, n);
  const slopes = (x: Float64Array): Float64Array => weights.map((weight, j) => weight * x[n + j]);
  const filled = (value: number): Float64Array => weights.map(() => value);
  const curved = (H: SparseRows, weight: number): SparseRows =>
    withDiagonal(
      H,
      n,
      weights.map((entry) => weight * entry),
    );
  return {
    isElastic: true,
    lower: joined(program.lower, filled(-Infinity)),
    upper: joined(program.upper, filled(Infinity)),
    linearEqualities: linear && { A: { ...linear.A, columns: n + weights.length }, b: linear.b },
    blocks: program.blocks,
    equalityBlocks: program.equalityBlocks,
    objective: (x) => program.objective(own(x)) + dot(slopes(x), x.subarray(n)) / 2,
    gradient(x, out) {
      program.gradient(own(x), own(out));
      out.set(slopes(x), n);
    },
    constraints: (x, out) => program.constraints(own(x), out),
    jacobian(x) {
      const { starts, positions, values } = program.jacobian(own(x));
      return { starts: new Int32Array(x.length + 1).map((_, i) => starts[Math.min(i, n)]), positions, values };
    },
    equalities(x, out) {
      program.equalities(own(x), out);
      for (let j = 0; j < out.length; j++) out[j] -= x[n + j];
    },
    equalityJacobian: (x) => withDiagonal(program.equalityJacobian(own(x)), 0, filled(-1)),
    structure: {
      couplings: () => structure.couplings(),
      lagrangianGradient: (x, weight, M, lambda) =>
        joined(
          structure.lagrangianGradient(own(x), weight, M, lambda),
          slopes(x).map((slope, j) => weight * slope - lambda[j]),
        ),
      sparseHessian: (x, weight, M, lambda) => curved(structure.sparseHessian(own(x), weight, M, lambda), weight),
      splitHessian(x, weight, M, lambda) {
        const { sparse, kronecker } = structure.splitHessian(own(x), weight, M, lambda);
        return { sparse: curved(sparse, weight), kronecker };
      },
    },
  };
}

/** The size of each row of h. Its Jacobian may vanish at x, so the median row is also measured at a point that is `far`. */
function equalitySizes(program: ExactProgram, x: Float64Array, far: Float64Array, lengths: Float64Array): Float64Array {
  const sizes = rowSizes(program.equalityJacobian(x), equalitiesAt(program, x), lengths).map((size) => size || 1);
  const ratios = equalitiesAt(program, far).map((miss, j) => Math.abs(miss) / sizes[j]);
  const known = ratios.filter(Number.isFinite).sort();
  const factor = Math.max(1, known[known.length >> 1] ?? 1);
  return sizes.map((size) => factor * size);
}

/** From strictly inside the inequalities, to an estimate there that nearly meets h, by ever stiffer penalties. */
export function approachEqualities({ kernel, monitor }: Context, program: ExactProgram, given: Float64Array): Outcome {
  const n = given.length;
  const form = new SlackForm(program);
  const typical = (x: Float64Array): Float64Array => new Float64Array(n).fill(largestMagnitude(x) || 1);
  const { normal } = seededRandom(1);
  const direction = typical(given).map((length) => length * normal());
  const isUsable = (x: Float64Array): boolean =>
    form.violation(kernel, x) < 0 && Number.isFinite(largestMagnitude(form.residual(x)) + program.objective(x));
  const start = SHAKES.map((share) => form.moved(given, share, direction)).find(isUsable) ?? given;

  const h = equalitiesAt(program, given);
  const sizes = equalitySizes(program, given, form.moved(given, 1, direction), typical(given));
  const miss = Math.max(PENALTY.leastMiss, largestMagnitude(h.map((entry, j) => entry / sizes[j])));
  const least = PENALTY.first * (objectiveSize(form.gradient(start), typical(given)) || 1);
  let weights = sizes.map((size) => least / (h.length * (miss * size) ** 2));
  const isNear = (x: Float64Array, v: Float64Array): boolean => {
    const terms = rowSizes(program.equalityJacobian(x), v, typical(x));
    const penalty = weights.reduce((sum, weight, j) => sum + weight * v[j] * v[j], 0);
    const isMet = v.every((entry, j) => Math.abs(entry) <= PENALTY.lastMiss * terms[j]);
    return isMet && penalty <= PENALTY.last * Math.max(objectiveSize(form.gradient(x), x), least);
  };

  const shown = (report: StepReport): StepReport => {
    const [x, d0, d] = [report.x, report.d0, report.d].map((list) => list.slice(0, n));
    return { ...report, phase: "feasibility", objective: null, x, d0, d };
  };
  const phase = { kernel, monitor: new PartMonitor(monitor, shown, "feasibility"), tolerance: PENALTY.tolerance };
  let end: Outcome = { x: joined(start, equalitiesAt(program, start)), reason: "no-step" };
  for (let round = 0; round < PENALTY.mostRounds; round++) {
    const next = followPath(phase, elasticProgram(program, weights), { x: end.x });
    // Too soft a penalty may leave f unbounded.
    if (next.reason !== "diverged") end = next;
    if (isInterruption(next.reason) || isNear(end.x.slice(0, n), end.x.subarray(n))) break;
    weights = weights.map((weight) => PENALTY.growth * weight);
  }
  const { x, reason, multipliers: own } = end;
  const multipliers = own && { ...own, lower: own.lower.slice(0, n), upper: own.upper.slice(0, n) };
  return { x: x.slice(0, n), multipliers, reason };
}
