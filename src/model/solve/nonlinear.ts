import type { Monitor } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import { byBestMethod } from "../../driver/plans/index";
import { solveProgram } from "../../driver/solve-program";
import type { Kernel } from "../../kernel/kernel";
import { restrictProgramToFace } from "../../reduce/face";
import type { Compiled } from "../compile/compiled";
import { toProgram } from "../compile/problems";
import type { Model } from "../model";
import { otherStarts } from "./default-start";
import { crossedBounds, earlyResult } from "./violations";

/** Hands a model that is not one conic program to the driver. */
export function solveNonlinear(
  kernel: Kernel,
  model: Model,
  compiled: Compiled,
  options: Options & { isConvex?: boolean },
  x0: Float64Array,
  monitor: Monitor,
): Result {
  const program = toProgram(compiled);
  const crossed = crossedBounds(compiled, program);
  if (crossed) return earlyResult(kernel, compiled, x0, crossed);
  const isChosen = options.warmStart !== undefined || options.starts !== undefined;
  return solveProgram(kernel, program, x0, options, monitor, {
    plan: byBestMethod,
    restrictToFace: restrictProgramToFace,
    isConvex: options.isConvex,
    propose: (start, isUndefined) =>
      isChosen && !isUndefined ? undefined : otherStarts(model, program, start, isUndefined),
  });
}
