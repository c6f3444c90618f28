import { readVector } from "../../core/input";
import type { Monitor, StepReport } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import { conicMonitor, solveConic } from "../../driver/conic/solve-conic";
import { nonlinearMonitor } from "../../driver/solve-program";
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import { withCompiled } from "../compile/compile";
import type { Compiled } from "../compile/compiled";
import { extendedStart, toConicProgram } from "../compile/conic";
import type { Model } from "../model";
import { Multipliers } from "./multipliers";
import { solveNonlinear } from "./nonlinear";
import { brokenConstant, earlyResult } from "./violations";

/** One solve of one model. */
interface Solve {
  readonly kernel: Kernel;
  readonly model: Model;
  readonly compiled: Compiled;
}

/**
 * Minimises the objective, or for `maximize` its negative. Multipliers come and go as the user wrote the constraints.
 */
export function minimizeModel(kernel: Kernel, model: Model, options: Options): Result {
  const { warmStart, variant } = options;
  const x0 = warmStart ? readVector(warmStart.x, "warmStart.x", model.unknowns.count) : model.startingPoint();
  // Which budget applies is known only after compiling, which its clock must cover.
  const budgets = {
    conic: conicMonitor(withoutIntermediates(options, x0.length)),
    nonlinear: nonlinearMonitor(options),
  };
  return kernel.scope(() =>
    withCompiled(kernel, model, (compiled) => {
      const solve = { kernel, model, compiled };
      const broken = brokenConstant(kernel, compiled, x0);
      if (broken) return inUserTerms(solve, earlyResult(kernel, compiled, x0, broken), false);
      const sdp = variant === "paper" ? undefined : toConicProgram(kernel, compiled);
      const inSolverTerms = warmStart
        ? { ...options, warmStart: solverStart(solve, warmStart, sdp !== undefined) }
        : options;
      const result = sdp
        ? solveAsConic(solve, sdp, inSolverTerms, x0, budgets.conic)
        : solveNonlinear(kernel, model, compiled, inSolverTerms, x0, budgets.nonlinear);
      return inUserTerms(solve, result, sdp !== undefined);
    }),
  );
}

/** Steps are shown in the model's own n unknowns. */
function withoutIntermediates(
  options: Options & { translate?: (report: StepReport) => StepReport },
  n: number,
): typeof options {
  if (!options.onIteration && !options.verbose) return options;
  const { translate = (report) => report } = options;
  const own = (list: number[]): number[] => (list.length > n ? list.slice(0, n) : list);
  return {
    ...options,
    translate: (report) => translate({ ...report, x: own(report.x), d0: own(report.d0), d: own(report.d) }),
  };
}

function solveAsConic(
  { kernel, compiled }: Solve,
  program: ConicProgram,
  options: Options,
  x0: Float64Array,
  monitor: Monitor,
): Result {
  const given = options.warmStart;
  const warmStart = given && { ...given, ...extendedStart(program, x0, given.linearEqualityMultipliers) };
  const result = solveConic(kernel, program, warmStart ? { ...options, warmStart } : options, monitor);
  result.x.length = x0.length;
  result.linearEqualityMultipliers?.splice(compiled.layout.linearEqualities.length);
  // Multiplied out, a square such as (x − 1e8)² loses its digits to cancellation.
  const asWritten = program.H && result.objective !== null ? compiled.objective(Float64Array.from(result.x)) : NaN;
  if (Number.isFinite(asWritten)) result.objective = asWritten;
  result.convex = true;
  return result;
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
  rest.multipliers = new Multipliers(compiled, isSdp).fromSolver(result).toUser(model.definition.constraints);
  return rest;
}
