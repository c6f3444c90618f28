import { Monitor } from "../../core/monitor";
import { checkOptions, type Options, RULES } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { CallbackProblem } from "../../program/callback-problem";
import type { Problem } from "../../program/types";
import { multistart } from "./multistart";
import { defaultMaxIterations } from "./settings";
import { solveSmooth } from "./solve-smooth";

export function solve(kernel: Kernel, problem: Problem, given?: Options): Result {
  const options = checkOptions(given, RULES);
  const monitor = new Monitor(options, defaultMaxIterations(options));
  return multistart(new CallbackProblem(problem), options, monitor, (start, own) =>
    solveSmooth(kernel, start, own, monitor),
  );
}
