// A model as a program, with its way back: as written → minimised → rewritten with cones → compiled.
import { truncatedStep } from "../../core/budget";
import { readVector } from "../../core/input";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import type { Program } from "../../program/program";
import { Chain } from "../../reduce/reduction";
import { borrowCompiled } from "../compile/compile";
import type { Compiled } from "../compile/compiled";
import { extendedStart, toConicProgram } from "../compile/conic";
import { toProgram } from "../compile/problems";
import type { Model } from "../model";
import { modelMultipliers, solverMultipliers } from "./multipliers";
import { otherStarts } from "./other-starts";
import { type Form, Rewriting } from "./rewritten";
import { brokenConstant, crossedBounds, refutation } from "./violations";
import { asMinimisation, type ModelReduction, type WarmStart } from "./written";

export type Problem =
  | { conic: ConicProgram }
  | { nonlinear: Program; otherStarts(start: Float64Array, isUndefined: boolean): Iterator<Float64Array> }
  /** Its constants alone show that it is infeasible. */
  | { refutation: Result };

export interface Emitted {
  readonly problem: Problem;
  readonly isConvex: boolean;
  /** In the program's terms. */
  readonly x0: Float64Array;
  readonly warmStart: Options["warmStart"];
  readonly chain: Chain<Model, WarmStart, Result>;
  /** To be called once the program and the chain are no longer used. */
  release(): void;
}

/** Between the model's constraints and the program's blocks. A conic program may have intermediates after the unknowns. */
function onTape(model: Model, compiled: Compiled, conic: ConicProgram | undefined, isConvex: boolean): ModelReduction {
  const { constraints } = model.definition;
  const n = model.unknowns.count;
  return {
    name: "compiled",
    program: model,
    apply({ x, multipliers, hessian }) {
      const own = multipliers && solverMultipliers(compiled, !!conic, multipliers);
      const extension = conic && extendedStart(conic, Float64Array.from(x), own?.linearEqualityMultipliers);
      return Object.assign({ x, hessian }, own, extension);
    },
    invert(result) {
      result.x.length = n;
      result.ray?.splice(n);
      result.linearEqualityMultipliers?.splice(compiled.layout.linearEqualities.length);
      // Multiplied out, a square such as (x − 1e8)² loses its digits to cancellation.
      const asWritten = conic?.H && result.objective !== null ? compiled.objective(Float64Array.from(result.x)) : NaN;
      if (Number.isFinite(asWritten)) result.objective = asWritten;
      const { equalityMultipliers, linearEqualityMultipliers, boundMultipliers, ...rest } = result;
      rest.multipliers = modelMultipliers(compiled, !!conic, result, constraints);
      rest.convex = isConvex || !!conic;
      return rest;
    },
    show: (report) => truncatedStep(report, n),
  };
}

export function emit(
  kernel: Kernel,
  given: Model,
  form: Form,
  start: Options["warmStart"],
  variant: Options["variant"],
): Emitted {
  const rewritten = new Chain<Model, WarmStart, Result>(given)
    .with((model) => (model.definition.maximize ? asMinimisation(model) : undefined))
    .with((model) => form.rewritten && new Rewriting(kernel, model, form, form.rewritten));
  const model = rewritten.program;
  const warm = start && rewritten.apply(start);
  const x0 = warm ? readVector(warm.x, "warmStart.x", model.unknowns.count) : model.startingPoint();
  const { compiled, release } = borrowCompiled(kernel, model);
  const { isConvex } = form;
  const findProblem = (): Problem => {
    const broken = brokenConstant(kernel, compiled, x0);
    if (broken) return { refutation: refutation(kernel, compiled, x0, broken) };
    const conic = variant !== "paper" && toConicProgram(kernel, compiled);
    if (conic) return { conic };
    const nonlinear = toProgram(compiled);
    const crossed = crossedBounds(compiled, nonlinear);
    if (crossed) return { refutation: refutation(kernel, compiled, x0, crossed) };
    return { nonlinear, otherStarts: (x, isUndefined) => otherStarts(model, nonlinear, x, isUndefined, isConvex) };
  };
  const problem = findProblem();
  const last = onTape(model, compiled, "conic" in problem ? problem.conic : undefined, isConvex);
  const warmStart = warm && last.apply(warm);
  return { problem, isConvex, x0, warmStart, chain: rewritten.with(() => last), release };
}
