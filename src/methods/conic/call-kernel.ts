// One call of the kernel, with its steps counted and shown.
import type { StepReport } from "../../core/monitor";
import { largestOverBlocks } from "../../kernel/linalg";
import { solveQsdp } from "../../kernel/qsdp";
import type { Qsdp, QsdpOutcome, QsdpPoint, QsdpProgress, QsdpSettings } from "../../kernel/qsdp-types";
import { constraintValue } from "./errors";
import type { Run } from "./result";

/** Above this order, λ₁(G) would cost as much as the iteration that it reports on. */
const LARGEST_WATCHED_ORDER = 150;

function largestEigenvalueAt({ kernel, problem, mirror }: Run, x: number[]): number | null {
  if (problem.blocks.some(({ kind, order }) => kind === "matrix" && order > LARGEST_WATCHED_ORDER)) return null;
  const G = constraintValue(problem, mirror, Float64Array.from(x));
  const largest = largestOverBlocks(kernel, problem.blocks, G);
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

export function callKernel(run: Run, problem: Qsdp, point: QsdpPoint, warm: boolean, reach = 1): QsdpOutcome {
  const { kernel, monitor, aim } = run;
  const settings: QsdpSettings = {
    feasibility: aim,
    absoluteGap: aim,
    relativeGap: aim,
    maxIterations: monitor.iterationsLeft,
    warm,
    reach,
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
