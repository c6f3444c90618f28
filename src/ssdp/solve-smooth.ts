import type { Monitor } from "../core/monitor";
import type { Options } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { SmoothProblem } from "../problem/smooth-problem";
import { algorithmA } from "./algorithm-a";
import { checkAtFeasiblePoint, checkAtInfeasibleStart } from "./check-derivatives";
import { contradiction, judge, judgeInfeasible } from "./ending/verdicts";
import { countEqualities } from "./equalities";
import { Iterate } from "./iterate";
import { Program } from "./program";
import { buildResult, checkConstraints, describeStep, notFinite, refuseDerivatives, type Verdict } from "./report";
import { Run } from "./run";
import { UnitGauge } from "./scaling/units";
import { readSettings, type Settings } from "./settings";
import { FeasibilityPhase } from "./start/feasibility-phase";
import { satisfyLinearConstraints } from "./start/linear-start";
import { pinRowsWithoutInterior, touchesBoundary } from "./start/no-interior";
import { readWarmStart, type WarmStart } from "./start/warm-start";

export { DEFAULT_MAX_ITERATIONS, defaultMaxIterations } from "./settings";

/** Solves from one start: `options.warmStart` or the problem's own. The options have been checked. */
export function solveSmooth(kernel: Kernel, problem: SmoothProblem, options: Options, monitor: Monitor): Result {
  return kernel.scope(() => {
    const settings = readSettings(options);
    const program = new Program(kernel, problem, options.margin ?? 0);
    const warm = readWarmStart(program, options.warmStart);
    const iterate = new Iterate(program);
    iterate.point.x.set(warm.x);
    const failure = becomeFeasible(iterate, settings, monitor);
    if (!failure) return optimize(iterate, settings, monitor, warm);
    const multipliers = new Float64Array(program.layout.length);
    const lambda = new Float64Array(countEqualities(program));
    return buildResult(program, monitor, failure, { ...iterate.point, multipliers, lambda });
  });
}

/** Moves the iterate into the set, or says why it could not. */
function becomeFeasible(iterate: Iterate, settings: Settings, monitor: Monitor): Verdict | undefined {
  const { program, point } = iterate;
  if (!satisfyLinearConstraints(program, point.x)) return contradiction(program, point);
  program.constraints(point.x, point.G);
  checkConstraints(program, point.G);
  if (program.holds(point.G)) return undefined;
  if (settings.checkDerivatives) checkAtInfeasibleStart(iterate);
  const outcome = new FeasibilityPhase(iterate, settings, monitor).run();
  return outcome === "feasible" ? undefined : judgeInfeasible(program, point, outcome);
}

function optimize(iterate: Iterate, settings: Settings, monitor: Monitor, warm: WarmStart): Result {
  const { program } = iterate;
  const gauge = evaluateFirstPoint(iterate);
  if (settings.checkDerivatives) checkAtFeasiblePoint(iterate);
  const run = new Run(iterate, settings, monitor, {
    gauge,
    warm,
    announce: (step, descent, errors) =>
      monitor.step("algorithm-a", () => describeStep(program, iterate.point, step, descent, errors)),
  });
  const reason = algorithmA(run);
  const { answer } = run;
  const verdict = judge(program, answer, reason, settings.tolerance, run.directions.failure);
  return buildResult(program, monitor, verdict, answer, run.hessian.learnt);
}

/** At the first feasible point: the equalities, f, the units, and the derivatives. */
function evaluateFirstPoint(iterate: Iterate): UnitGauge {
  const { program, point, linear } = iterate;
  const { problem } = program;
  if (program.sides.count > 0) {
    program.hasSides = true;
    program.constraints(point.x, point.G);
    checkConstraints(program, point.G);
  }
  point.f = problem.objective(point.x);
  if (!Number.isFinite(point.f)) throw notFinite("The objective", point.f, "the first feasible point");
  problem.gradient?.(point.x, iterate.gradient);
  const gauge = new UnitGauge(iterate);
  gauge.measure();
  if (!linear.update(point)) refuseDerivatives(iterate);
  if (touchesBoundary(iterate)) pinRowsWithoutInterior(iterate);
  if (!problem.gradient) {
    iterate.differences.gradient(point, iterate.gradient);
    gauge.widenUntilVisible();
  }
  if (!iterate.gradient.every(Number.isFinite)) refuseDerivatives(iterate);
  return gauge;
}
