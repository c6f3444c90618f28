import { readVector } from "../../core/input";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import { conicMonitor, solveConic } from "../../driver/conic/solve-conic";
import { nonlinearMonitor } from "../../driver/solve-program";
import type { Kernel } from "../../kernel/kernel";
import { withCompiled } from "../compile/compile";
import type { Compiled } from "../compile/compiled";
import { toConicProgram } from "../compile/problems";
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
  const budgets = { conic: conicMonitor(options), nonlinear: nonlinearMonitor(options) };
  return kernel.scope(() =>
    withCompiled(kernel, model, (compiled) => {
      const solve = { kernel, model, compiled };
      const broken = brokenConstant(kernel, compiled, x0);
      if (broken) return inUserTerms(solve, earlyResult(kernel, compiled, x0, broken), false);
      const sdp = variant === "paper" ? undefined : toConicProgram(kernel, compiled);
      const inSolverTerms = { ...options, warmStart: warmStart && solverStart(solve, warmStart, sdp !== undefined) };
      const result = sdp
        ? { ...solveConic(kernel, sdp, inSolverTerms, budgets.conic), convex: true }
        : solveNonlinear(kernel, model, compiled, inSolverTerms, x0, budgets.nonlinear);
      if (sdp?.H && result.objective !== null) result.objective = asWritten(compiled, result);
      return inUserTerms(solve, result, sdp !== undefined);
    }),
  );
}

/** The objective as the user wrote it. Multiplied out, a square such as (x − 1e8)² loses its digits to cancellation. */
function asWritten(compiled: Compiled, { x, objective }: Result): number | null {
  const value = compiled.objective(Float64Array.from(x));
  return Number.isFinite(value) ? value : objective;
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
