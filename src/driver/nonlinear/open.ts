import type { Budget } from "../../core/budget";
import type { Options } from "../../core/options";
import type { Kernel } from "../../kernel/kernel";
import { readSettings } from "../../methods/ssdp/settings";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import { withMargin } from "../../reduce/margin";
import { Chain } from "../../reduce/reduction";
import { Multistart } from "../multistart";
import type { ProgramSearch } from "../search";
import type { Source, Task } from "./local-method";
import { NonlinearSearch } from "./search";
import { readWarmStart } from "./warm-start";

const DEFAULT_TOLERANCE = 1e-6;
/** For each start. */
const DEFAULT_MAX_ITERATIONS = 500;

/** The search on a nonlinear program from x0, or from the warm start. The options have been checked. */
export function openNonlinear(
  kernel: Kernel,
  given: Program,
  x0: Float64Array,
  options: Options,
  whole: Budget,
  source: Source,
): ProgramSearch {
  const { tolerance = DEFAULT_TOLERANCE, margin = 0, checkDerivatives = false, starts = 1, seed = 1 } = options;
  const settings = readSettings(options);
  const chain = new Chain<Program, Estimate>(given)
    .with((program) => (margin > 0 ? withMargin(program, margin) : undefined))
    .with((program) => (settings.asPrinted ? undefined : source.restrictToFace?.(kernel, program)));
  const { program } = chain;
  const task: Task = {
    kernel,
    source,
    given,
    chain,
    program,
    tolerance,
    settings,
    checksDerivatives: checkDerivatives,
  };
  const start = chain.apply(options.warmStart ? readWarmStart(kernel, given, options.warmStart) : { x: x0 });
  const budget = whole.part({ steps: options.maxIterations ?? DEFAULT_MAX_ITERATIONS * starts });
  return starts > 1 ? new Multistart(budget, task, start, starts, seed) : new NonlinearSearch(budget, task, start);
}
