import { toList } from "../../core/blocks";
import { INTERRUPTIONS, Monitor } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { solveStructured } from "../../methods/barrier/bilinear/solve-structured";
import { multistart, whereDefined, withTotals } from "../../methods/ssdp/multistart";
import { defaultMaxIterations } from "../../methods/ssdp/settings";
import type { SmoothProblem } from "../../program/smooth-problem";
import type { Compiled } from "../compile/compiled";
import { toSmoothProblem } from "../compile/problems";
import type { Model } from "../model";
import { improvesOn, SecondAttempt, scatteredStarts, secondStart } from "./default-start";
import { Interior } from "./interior";
import { crossedBounds, earlyResult } from "./violations";

/** One solve of a model that is not one SDP. */
export class NonlinearSolve {
  private readonly monitor: Monitor;
  private readonly interior: Interior;

  /** `minimize` solves the small models that move a start inside the domains. */
  constructor(
    private readonly kernel: Kernel,
    private readonly model: Model,
    private readonly compiled: Compiled,
    private readonly options: Options,
    minimize: (kernel: Kernel, model: Model, options: Options) => Result,
  ) {
    this.monitor = new Monitor(options, defaultMaxIterations(options));
    const inTime: Options = options.timeLimit === undefined ? {} : { onIteration: () => !this.monitor.outOfTime() };
    this.interior = new Interior(kernel, model, compiled, (nearest) =>
      this.monitor.outOfTime() ? undefined : minimize(kernel, nearest, { ...inTime, starts: 1 }),
    );
  }

  run(x0: Float64Array): Result {
    const { kernel, compiled, options, monitor } = this;
    const problem = toSmoothProblem(compiled, x0);
    const crossed = crossedBounds(compiled, problem);
    if (crossed) return earlyResult(kernel, compiled, x0, ["infeasible", crossed]);
    const result = multistart(problem, options, monitor, (from, own) => this.withSecondTry(from, own));
    const isChosen = options.warmStart || options.starts !== undefined || options.variant === "paper";
    return result.status === "infeasible" && !isChosen ? this.searchElsewhere(problem, result) : result;
  }

  /** The first feasible result from other starts, or else the verdict as it was. */
  private searchElsewhere(problem: SmoothProblem, infeasible: Result): Result {
    const { model, compiled, options, monitor } = this;
    for (const x of scatteredStarts(model, compiled, problem)) {
      if (monitor.interruption()) break;
      const result = whereDefined(() => this.solveFrom(toSmoothProblem(compiled, x), options, monitor));
      if (result?.feasible) return result;
    }
    return withTotals(infeasible, monitor);
  }

  private withSecondTry(problem: SmoothProblem, options: Options): Result {
    const { model, compiled, monitor } = this;
    const first = this.solveFrom(problem, options, monitor);
    const isFinal = options.warmStart || options.variant === "paper" || first.status === "unbounded";
    const x = isFinal || monitor.interruption() ? undefined : secondStart(model, compiled, problem, first);
    if (!x) return first;
    const second = this.solveFrom(toSmoothProblem(compiled, x), options, new SecondAttempt(monitor, first));
    return withTotals(improvesOn(second, first) ? second : first, monitor);
  }

  /** Moves the start to where the model is defined, and solves from there. */
  private solveFrom(given: SmoothProblem, options: Options, monitor: Monitor): Result {
    const { kernel, compiled } = this;
    const { x, outside } = this.interior.enter(given.x0);
    if (outside && monitor.outOfTime()) {
      const message = `${INTERRUPTIONS["time-limit"]} before a point inside ${outside.name} was found.`;
      return earlyResult(kernel, compiled, x, ["time-limit", message], monitor);
    }
    if (outside) {
      const message = `No point was found strictly inside ${outside.name} and within the linear constraints`;
      return earlyResult(
        kernel,
        compiled,
        x,
        ["infeasible", `${message}; check them, or give a start inside.`],
        monitor,
      );
    }
    const problem = x === given.x0 ? given : toSmoothProblem(compiled, x);
    const warmStart = options.warmStart && { ...options.warmStart, x: toList(x) };
    return solveStructured(kernel, problem, { ...options, warmStart }, monitor);
  }
}
