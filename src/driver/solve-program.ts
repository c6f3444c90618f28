import { Monitor } from "../core/monitor";
import type { Options } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import { readSettings } from "../methods/ssdp/settings";
import type { Program } from "../program/program";
import { withMargin } from "../reduce/margin";
import { type Hints, solveFrom, type Task } from "./attempts";
import { multistart } from "./multistart";
import { toResult } from "./result";
import type { Verdict } from "./verdict/verdict";
import { readWarmStart } from "./warm-start";

const DEFAULT_TOLERANCE = 1e-6;
/** For each start. */
const DEFAULT_MAX_ITERATIONS = 500;

/** The budget of a solve. Its clock starts now, so make it before any set-up. */
export const nonlinearMonitor = (options: Options): Monitor =>
  new Monitor(options, DEFAULT_MAX_ITERATIONS * (options.starts ?? 1));

/** Solves a nonlinear program from x0, or from the warm start. The options have been checked. */
export function solveProgram(
  kernel: Kernel,
  given: Program,
  x0: Float64Array,
  options: Options,
  monitor: Monitor,
  hints: Hints,
): Result {
  const { tolerance = DEFAULT_TOLERANCE, margin = 0, checkDerivatives = false, starts = 1, seed = 1 } = options;
  const moved = withMargin(given, margin);
  const face = options.variant === "paper" ? undefined : hints.restrictToFace?.(kernel, moved);
  const program = face?.program ?? moved;
  const context = { kernel, monitor, tolerance };
  const planOptions = Object.assign(readSettings(options), { checkDerivatives, restores: false });
  const task: Task = { context, program, hints, options: planOptions, attempts: [] };
  return kernel.scope(() => {
    const own = options.warmStart ? readWarmStart(kernel, moved, options.warmStart) : { x: x0 };
    const start = face?.reduce(own) ?? own;
    const report = (verdict: Verdict): Result => {
      const restored = face?.restore({ x: verdict.outcome.x, multipliers: verdict.multipliers }).multipliers;
      return toResult(context, moved, restored ? { ...verdict, multipliers: restored } : verdict, task.attempts);
    };
    const first = solveFrom(task, start, task.options);
    if (starts === 1) return report(first);
    const { best, tried, localMinima } = multistart(task, start.x, first, starts, seed);
    const result = report(best);
    if (tried < starts) result.message += ` Only ${tried} of the ${starts} starts were tried.`;
    return { ...result, localMinima };
  });
}
