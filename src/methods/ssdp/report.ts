import { blockLength, toList, toPlainValue, toRows } from "../../core/blocks";
import { NlsdpError } from "../../core/errors";
import type { Monitor, StepReport } from "../../core/monitor";
import type { Result, Status } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import { largestOverBlocks } from "../../kernel/linalg";
import type { Descent } from "./descent";
import type { Errors } from "./ending/residuals";
import type { Iterate } from "./iterate";
import type { Step } from "./line-search";
import type { Point, Program } from "./program";
import type { Answer } from "./run";
import { worstEquation } from "./start/linear-start";

/** Above this order, the quasi-Newton matrix would be most of a result's size. */
const LARGEST_HESSIAN = 500;

export function describeStep(program: Program, point: Point, step: Step, descent: Descent, errors: Errors): StepReport {
  const largestEigenvalue = program.largestEigenvalue(point.G);
  return {
    phase: "optimality",
    x: toList(point.x),
    objective: point.f,
    largestEigenvalue: largestEigenvalue > -Infinity ? largestEigenvalue : null,
    stationarity: errors.stationarity,
    d0: toList(descent.d0, 0, program.n),
    d: toList(step.path.d, 0, program.n),
    step: step.t,
  };
}

/** The constraint that a point violates most, in the problem's own units. */
export function worstViolation(program: Program, { x, G }: Pick<Point, "x" | "G">): { name: string; amount: number } {
  const { problem, layout, sides } = program;
  let worst = { name: "", amount: 0 };
  const consider = (name: string, amount: number): void => {
    if (amount > worst.amount) worst = { name, amount };
  };
  problem.blocks.forEach(({ name }, b) => {
    if (!layout.holds(G, b, program.noAllowance))
      consider(name, largestOverBlocks(program.kernel, [layout.blocks[b]], G));
  });
  for (const { name, offset, order } of problem.equalityBlocks) {
    consider(name, largestMagnitude(G, sides.offset + offset, order));
  }
  if (problem.linearEqualities) {
    const { row, miss } = worstEquation(problem.linearEqualities, x);
    consider(`row ${row} of the linear equalities`, miss);
  }
  return worst;
}

export interface Verdict {
  status: Status;
  message: string;
  feasible: boolean;
}

/** `answer` lacks its errors when Algorithm A did not run, and its f is NaN when no feasible point was found. */
export function buildResult(
  program: Program,
  monitor: Monitor,
  verdict: Verdict,
  answer: Omit<Answer, "errors"> & Partial<Answer>,
  hessian?: Float64Array,
): Result {
  const { problem, n, kernel, fixed } = program;
  const { x, f, multipliers, lambda, errors } = answer;
  const result: Result = {
    status: verdict.status,
    message: verdict.message,
    feasible: verdict.feasible,
    x: toList(x),
    objective: Number.isNaN(f) ? null : f,
    multipliers: problem.blocks.map((block) => toPlainValue(multipliers, block)),
    residuals: {
      stationarity: errors?.stationarity ?? null,
      violation: worstViolation(program, answer).amount,
      complementarity: errors?.complementarity ?? null,
    },
    iterations: monitor.iterations,
    stages: { ...monitor.stages },
    backend: kernel.backend,
  };
  if (problem.equalityBlocks.length > 0) {
    const ofEqualities = multipliers.subarray(program.sides.offset);
    result.equalityMultipliers = problem.equalityBlocks.map((block) => toPlainValue(ofEqualities, block));
  }
  if (problem.linearEqualities && problem.gradient) result.linearEqualityMultipliers = toList(lambda, fixed.length);
  if (program.bounds.length + fixed.length > 0)
    result.boundMultipliers = boundMultipliers(program, multipliers, lambda);
  if (hessian && n <= LARGEST_HESSIAN) result.hessian = toRows(hessian, n, n);
  return result;
}

function boundMultipliers(
  { n, bounds, boundRows, fixed }: Program,
  M: Float64Array,
  lambda: Float64Array,
): Result["boundMultipliers"] {
  const lower = new Array<number>(n).fill(0);
  const upper = new Array<number>(n).fill(0);
  bounds.forEach(({ variable, sign }, k) => {
    (sign > 0 ? upper : lower)[variable] = M[boundRows.offset + k];
  });
  fixed.forEach((variable, k) => {
    (lambda[k] > 0 ? upper : lower)[variable] = Math.abs(lambda[k]);
  });
  return { lower, upper };
}

/** The block at a position of the flat array, and the indices within it, such as "[1][0]". */
export function placeOf({ problem, sides }: Program, position: number): { name: string; indices: string } {
  const isEquality = position >= sides.offset;
  const at = isEquality ? position - sides.offset : position;
  const block = (isEquality ? problem.equalityBlocks : problem.blocks).find((b) => at < b.offset + blockLength(b));
  if (!block) return { name: "a bound", indices: "" };
  const k = at - block.offset;
  const indices = block.kind === "matrix" ? `[${Math.floor(k / block.order)}][${k % block.order}]` : `[${k}]`;
  return { name: block.name, indices: block.kind === "scalar" ? "" : indices };
}

export const notFinite = (subject: string, value: number, where: string): NlsdpError =>
  new NlsdpError("not-finite", `${subject} is ${value} at ${where}, but must be finite there. Choose another start.`);

/** Throws if a constraint is not finite at the start. */
export function checkConstraints(program: Program, G: Float64Array): void {
  const position = G.findIndex((value) => !Number.isFinite(value));
  if (position >= 0) throw notFinite(`A value of ${placeOf(program, position).name}`, G[position], "the start");
}

/** Names the derivative that is not finite at the start. */
export function refuseDerivatives({ program, linear, gradient }: Iterate): never {
  const { starts, positions, values } = linear.jacobian;
  for (let i = 0; i < program.n; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (Number.isFinite(values[k])) continue;
      throw notFinite(`The derivative of ${placeOf(program, positions[k]).name} by x[${i}]`, values[k], "the start");
    }
  }
  const i = gradient.findIndex((value) => !Number.isFinite(value));
  throw notFinite(`The objective's gradient[${i}]`, gradient[i], "the first feasible point");
}
