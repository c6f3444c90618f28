import { budgetOf } from "../core/budget";
import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import { solveBy } from "../driver/loop";
import { ALGORITHM_A } from "../driver/nonlinear/algorithm-a";
import type { Source } from "../driver/nonlinear/local-method";
import { openNonlinear } from "../driver/nonlinear/open";
import type { Kernel } from "../kernel/kernel";
import { readProblem } from "../program/callback-problem";
import type { Problem } from "../program/types";

const CALLBACKS: Source = { chooseMethod: () => ALGORITHM_A };

export function solve(kernel: Kernel, problem: Problem, given?: Options): Result {
  const options = checkOptions(given, RULES);
  const budget = budgetOf(options);
  const { program, x0 } = readProblem(problem);
  return kernel.scope(() => solveBy(openNonlinear(kernel, program, x0, options, budget, CALLBACKS), budget));
}
