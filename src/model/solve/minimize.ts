import { solveStructured } from "../../bilinear/solve-structured";
import { toList } from "../../core/blocks";
import { readVector } from "../../core/input";
import { INTERRUPTIONS, Monitor } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { checkQsdpFits } from "../../kernel/qsdp";
import type { SmoothProblem } from "../../problem/smooth-problem";
import { solveFlatSdp } from "../../sdp/solve-sdp";
import { multistart } from "../../ssdp/multistart";
import { defaultMaxIterations } from "../../ssdp/solve-smooth";
import { withCompiled } from "../compile/compile";
import type { Compiled } from "../compile/compiled";
import { toQsdp, toSmoothProblem } from "../compile/problems";
import type { Model } from "../model";
import { Interior } from "./interior";
import { Multipliers } from "./multipliers";
import { brokenConstant, crossedBounds, earlyResult } from "./violations";

/** One solve of one model. */
interface Solve {
  readonly kernel: Kernel;
  readonly model: Model;
  readonly compiled: Compiled;
}

/** Minimises the objective, or for `maximize` its negative. Multipliers come and go as the user wrote the constraints. */
export function minimizeModel(kernel: Kernel, model: Model, options: Options): Result {
  const { warmStart, margin = 0, variant } = options;
  const x0 = warmStart ? readVector(warmStart.x, "warmStart.x", model.unknowns.count) : model.startingPoint();
  return kernel.scope(() =>
    withCompiled(kernel, model, (compiled) => {
      const solve = { kernel, model, compiled };
      const { withBounds, layout } = compiled;
      checkQsdpFits(
        kernel,
        x0.length,
        layout.linearEqualities.length,
        compiled.prepared.objective.degree > 1,
        withBounds.blocks,
      );
      const broken = brokenConstant(kernel, compiled, x0);
      if (broken) return inUserTerms(solve, earlyResult(kernel, compiled, x0, ["infeasible", broken]), false);
      const sdp = variant === "paper" ? undefined : toQsdp(kernel, compiled, margin);
      const inSolverTerms = { ...options, warmStart: warmStart && solverStart(solve, warmStart, sdp !== undefined) };
      const result = sdp
        ? solveFlatSdp(kernel, sdp, { ...inSolverTerms, margin: 0 })
        : solveNonlinear(solve, toSmoothProblem(compiled, x0), inSolverTerms);
      return inUserTerms(solve, result, sdp !== undefined);
    }),
  );
}

function solverStart(
  { model, compiled }: Solve,
  warmStart: NonNullable<Options["warmStart"]>,
  isSdp: boolean,
): Options["warmStart"] {
  const { x, multipliers, hessian } = warmStart;
  if (multipliers === undefined) return { x, hessian };
  return {
    x,
    hessian,
    ...new Multipliers(compiled, isSdp).fromUser(model.definition.constraints, multipliers).toSolver(),
  };
}

function inUserTerms({ model, compiled }: Solve, result: Result, isSdp: boolean): Result {
  const { equalityMultipliers, linearEqualityMultipliers, boundMultipliers, ...rest } = result;
  return {
    ...rest,
    multipliers: new Multipliers(compiled, isSdp).fromSolver(result).toUser(model.definition.constraints),
  };
}

function solveNonlinear(solve: Solve, problem: SmoothProblem, options: Options): Result {
  const { kernel, compiled } = solve;
  const crossed = crossedBounds(compiled, problem);
  if (crossed) return earlyResult(kernel, compiled, problem.x0, ["infeasible", crossed]);
  const monitor = new Monitor(options, defaultMaxIterations(options));
  return multistart(problem, options, monitor, (from, settings) => solveFromStart(solve, from, settings, monitor));
}

/** Moves the start to where the model is defined, and solves from there. */
function solveFromStart(
  { kernel, model, compiled }: Solve,
  problem: SmoothProblem,
  options: Options,
  monitor: Monitor,
): Result {
  const inTime: Options = options.timeLimit === undefined ? {} : { onIteration: () => !monitor.outOfTime() };
  const interior = new Interior(kernel, model, compiled, (nearest) =>
    monitor.outOfTime() ? undefined : minimizeModel(kernel, nearest, inTime),
  );
  const { x, outside } = interior.enter(problem.x0);
  if (outside) {
    const verdict = monitor.outOfTime()
      ? (["time-limit", `${INTERRUPTIONS["time-limit"]} before a point inside ${outside.name} was found.`] as const)
      : ([
          "infeasible",
          `No point strictly inside ${outside.name} was found that meets the linear constraints; check them, or give a start inside.`,
        ] as const);
    return earlyResult(kernel, compiled, x, verdict, monitor);
  }
  if (x === problem.x0) return solveStructured(kernel, problem, options, monitor);
  const warmStart = options.warmStart && { ...options.warmStart, x: toList(x) };
  return solveStructured(kernel, toSmoothProblem(compiled, x), { ...options, warmStart }, monitor);
}
