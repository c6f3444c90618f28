import { invalid } from "../core/input";
import { IterationTable } from "../core/iteration-table";
import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Declarations, Model, ModelResult } from "./model";
import { realOptions, userResult } from "./results";
import { minimizeModel } from "./solve/minimize";

/** By its fields, since each entry of the package may hold its own copy of the class. */
const isModel = (value: unknown): boolean =>
  typeof value === "object" && value !== null && "definition" in value && "startingPoint" in value;

const negated = (value: number | null): number | null => (value === null ? null : 0 - value);

/** The solvers minimise −f. With these options, those who watch see f. */
function watchingMaximum(options: Options): Options {
  const { verbose, onIteration } = options;
  if (!verbose && !onIteration) return options;
  const table = verbose ? new IterationTable(verbose === true ? console.log : verbose) : undefined;
  return {
    ...options,
    verbose: false,
    onIteration(info) {
      const shown = { ...info, objective: negated(info.objective) };
      table?.add(shown);
      return onIteration?.(shown);
    },
  };
}

function asMaximum(result: Result): Result {
  const { objective, localMinima, message, status } = result;
  return {
    ...result,
    message:
      status === "unbounded"
        ? "The objective rises without limit; look for a missing constraint or a wrong sign."
        : message,
    objective: negated(objective),
    ...(localMinima && { localMinima: localMinima.map((found) => ({ ...found, objective: 0 - found.objective })) }),
  };
}

export function solveModel<M extends Model<Declarations>>(kernel: Kernel, model: M, given?: Options): ModelResult<M> {
  if (!isModel(model)) throw invalid("model", model, "a Model, from new Model, parseModel or Model.fromJSON");
  const options = realOptions(model, checkOptions(given, RULES));
  const { maximize } = model.definition;
  const found = minimizeModel(kernel, model as Model, maximize ? watchingMaximum(options) : options);
  return userResult(model, maximize ? asMaximum(found) : found);
}
