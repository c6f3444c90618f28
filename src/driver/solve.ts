import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import { readProblem } from "../program/callback-problem";
import type { Problem } from "../program/types";
import { byAlgorithmA } from "./plans/ssdp";
import { nonlinearMonitor, solveProgram } from "./solve-program";

export function solve(kernel: Kernel, problem: Problem, given?: Options): Result {
  const options = checkOptions(given, RULES);
  const monitor = nonlinearMonitor(options);
  const { program, x0 } = readProblem(problem);
  return solveProgram(kernel, program, x0, options, monitor, { plan: byAlgorithmA });
}
