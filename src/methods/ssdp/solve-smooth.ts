import type { Monitor } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { SmoothProblem } from "../../program/smooth-problem";
import { algorithmA } from "./algorithm-a";
import { checkAtFeasiblePoint, checkAtInfeasibleStart } from "./check-derivatives";
import { needsConfirming, type Outcome, supersedes } from "./ending/confirmation";
import { contradiction, interrupted, judge, judgeInfeasible } from "./ending/verdicts";
import { countEqualities } from "./equalities";
import { Iterate } from "./iterate";
import { Program } from "./program";
import { buildResult, checkConstraints, describeStep, type Verdict } from "./report";
import { Run } from "./run";
import { readSettings, type Settings } from "./settings";
import { FeasibilityPhase } from "./start/feasibility-phase";
import { evaluateFirstPoint, evaluateObjective } from "./start/first-point";
import { satisfyLinearConstraints } from "./start/linear-start";
import { restoreEqualities } from "./start/restoration";
import { readWarmStart, type WarmStart } from "./start/warm-start";

/** Solves from one start: `options.warmStart` or the problem's own. The options have been checked. */
export function solveSmooth(kernel: Kernel, problem: SmoothProblem, options: Options, monitor: Monitor): Result {
  return kernel.scope(() => {
    const settings = readSettings(options);
    const program = new Program(kernel, problem, options.margin ?? 0);
    const warm = readWarmStart(program, options.warmStart);
    const iterate = new Iterate(program);
    iterate.point.x.set(warm.x);
    const early = becomeFeasible(iterate, settings, monitor) ?? endIfOutOfTime(iterate, monitor);
    if (!early) {
      const { verdict, answer, hessian } = optimize(iterate, settings, monitor, warm);
      return buildResult(program, monitor, verdict, answer, hessian);
    }
    const multipliers = (early.feasible && warm.multipliers) || new Float64Array(program.layout.length);
    const lambda = new Float64Array(countEqualities(program));
    return buildResult(program, monitor, early, { ...iterate.point, multipliers, lambda });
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

/** Setting up a run on a large problem takes seconds, so a usable point is returned as it is. */
function endIfOutOfTime(iterate: Iterate, monitor: Monitor): Verdict | undefined {
  if (iterate.program.sides.count > 0 || !monitor.outOfTime()) return undefined;
  evaluateObjective(iterate);
  return interrupted("time-limit", true, "x is feasible");
}

/** Runs Algorithm A; and again, from a point that satisfies the nonlinear equalities, if it could not meet them. */
function optimize(iterate: Iterate, settings: Settings, monitor: Monitor, warm: WarmStart): Outcome {
  const { program } = iterate;
  const start = iterate.point.x.slice();
  const first = runUntilConfirmed(iterate, settings, monitor, warm);
  if (first.verdict.feasible || settings.asPrinted || monitor.interruption()) return first;
  const x = restoreEqualities(program, start, settings, monitor);
  if (!x || !Number.isFinite(program.problem.objective(x))) return first;
  const restored = new Iterate(program);
  restored.point.x.set(x);
  return runUntilConfirmed(restored, settings, monitor);
}

function runUntilConfirmed(iterate: Iterate, settings: Settings, monitor: Monitor, warm?: WarmStart): Outcome {
  let claim = runOnce(iterate, settings, monitor, warm);
  const originalSize = claim.firstSize;
  while (needsConfirming(claim)) {
    const again = new Iterate(iterate.program);
    again.point.x.set(claim.answer.x);
    again.point.G.set(claim.answer.G);
    const steps = monitor.iterations;
    const fresh = runOnce(again, { ...settings, checkDerivatives: false, originalSize }, monitor);
    if (!supersedes(fresh, claim, settings.tolerance)) break;
    if (monitor.iterations === steps) return fresh;
    claim = fresh;
  }
  return claim;
}

function runOnce(iterate: Iterate, settings: Settings, monitor: Monitor, warm?: WarmStart): Outcome {
  const { program } = iterate;
  const gauge = evaluateFirstPoint(iterate, settings.originalSize !== undefined);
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
  return { verdict, answer, hessian: run.hessian.learnt, firstSize: run.firstSize };
}
