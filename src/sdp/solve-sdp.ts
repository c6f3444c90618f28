import { toList } from "../core/blocks";
import { mirrorPositions } from "../core/coefficients";
import { Monitor, type StepReport } from "../core/monitor";
import { checkOptions, SDP_RULES, type SdpOptions } from "../core/options";
import type { Result } from "../core/types";
import { dot } from "../core/vectors";
import type { Kernel } from "../kernel/kernel";
import { largestEigenvalue } from "../kernel/linalg";
import { checkQsdpFits, solveQsdp } from "../kernel/qsdp";
import type { Qsdp, QsdpOutcome, QsdpPoint, QsdpProgress, QsdpSettings } from "../kernel/qsdp-types";
import { constraintValue } from "./errors";
import { checkConvex, startingPoint, withMargin, withoutZeroRows } from "./prepare";
import { readSdpProblem } from "./read-problem";
import { OPTIMAL_ERROR, type Run, toResult } from "./result";
import type { SdpProblem } from "./types";

const DEFAULT_MAX_ITERATIONS = 200;
/** The last digits cost an iteration or two, so the kernel aims at this share of the tolerance, and never above 1e-4. */
const AIM = 0.01;
const LOOSEST_AIM = 1e-4;
/** Above this order, λ₁(G) would cost as much as the iteration that it reports on. */
const LARGEST_WATCHED_ORDER = 150;

function largestEigenvalueAt({ kernel, problem, mirror }: Run, x: number[]): number | null {
  if (problem.blocks.some(({ kind, order }) => kind === "matrix" && order > LARGEST_WATCHED_ORDER)) return null;
  const G = constraintValue(problem, mirror, Float64Array.from(x));
  let largest = -Infinity;
  for (const { kind, order, offset } of problem.blocks) {
    if (kind !== "matrix") for (let i = offset; i < offset + order; i++) largest = Math.max(largest, G[i]);
    else if (order > 0) largest = Math.max(largest, largestEigenvalue(kernel, order, G.subarray(offset)));
  }
  return Number.isFinite(largest) ? largest : null;
}

function stepReport(run: Run, progress: QsdpProgress): StepReport {
  const vectors = progress.vectors();
  return {
    phase: progress.primalResidual <= run.aim ? "optimality" : "feasibility",
    objective: progress.objective,
    largestEigenvalue: largestEigenvalueAt(run, vectors.x),
    stationarity: progress.dualResidual,
    step: progress.step,
    ...vectors,
  };
}

function callKernel(run: Run, problem: Qsdp, point: QsdpPoint, warm: boolean): QsdpOutcome {
  const { kernel, monitor, aim } = run;
  const settings: QsdpSettings = {
    feasibility: aim,
    absoluteGap: aim,
    relativeGap: aim,
    maxIterations: monitor.iterationsLeft,
    warm,
    equilibrate: true,
    endInside: true,
  };
  if (monitor.needsEveryStep) {
    settings.onIteration = (progress) => {
      monitor.step("interior-point", () => stepReport(run, progress));
      return monitor.iterationsLeft <= 0 || monitor.interruption() === undefined;
    };
  }
  const outcome = solveQsdp(kernel, problem, settings, point);
  if (!monitor.needsEveryStep) monitor.count("interior-point", outcome.iterations);
  return outcome;
}

/** A ray proves nothing unless some point is feasible, so look for one: the objective is dropped. */
function confirmUnbounded(run: Run, problem: Qsdp, ray: Float64Array): Result {
  const point = startingPoint(problem);
  const found = callKernel(run, { ...problem, c: new Float64Array(ray.length), H: null, offset: 0 }, point, false);
  const isFeasible = found.status !== "infeasible" && run.aim * found.primalError <= run.tolerance;
  if (!isFeasible) return toResult(run, { ...found, error: Math.max(found.error, 1 / run.aim) }, point);
  const fall = -dot(problem.c, ray);
  return { ...toResult(run, { ...found, status: "unbounded" }, point), ray: toList(ray.map((entry) => entry / fall)) };
}

/** Solves a valid, convex problem that is already in the kernel's form. `offset` is the objective's constant term. */
export function solveFlatSdp(kernel: Kernel, given: Qsdp, options: SdpOptions, offset = 0): Result {
  const { tolerance = OPTIMAL_ERROR, margin = 0, warmStart } = options;
  const problem = withMargin(offset === 0 ? given : { ...given, offset }, margin);
  const mirror = mirrorPositions(problem.blocks, problem.constant.length);
  const monitor = new Monitor(options, DEFAULT_MAX_ITERATIONS);
  const run: Run = { kernel, problem, mirror, monitor, tolerance, aim: Math.min(AIM * tolerance, LOOSEST_AIM) };
  return kernel.scope(() => {
    const prepared = withoutZeroRows(problem, mirror);
    const point = startingPoint(problem, warmStart);
    const outcome = callKernel(run, prepared, point, warmStart !== undefined);
    return outcome.status === "unbounded" ? confirmUnbounded(run, prepared, point.x) : toResult(run, outcome, point);
  });
}

export function solveSdp(kernel: Kernel, problem: SdpProblem, options?: SdpOptions): Result {
  const checked = checkOptions(options, SDP_RULES);
  const flat = readSdpProblem(problem, (n, p, isQuadratic, blocks) => checkQsdpFits(kernel, n, p, isQuadratic, blocks));
  if (flat.H) checkConvex(kernel, flat.H, flat.c.length);
  return solveFlatSdp(kernel, flat, checked);
}
