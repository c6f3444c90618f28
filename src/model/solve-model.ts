import { invalid } from "../core/input";
import { IterationTable } from "../core/iteration-table";
import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Model, ModelResult } from "./model";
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

export function solveModel<M extends Model>(kernel: Kernel, model: M, given?: Options): ModelResult<M> {
  if (!isModel(model)) throw invalid("model", model, "a Model, from new Model, parseModel or Model.fromJSON");
  const options = checkOptions(given, RULES);
  const { maximize, labels } = model.definition;
  const found = minimizeModel(kernel, model, maximize ? watchingMaximum(options) : options);
  const result = maximize ? asMaximum(found) : found;
  const { multipliers } = result;
  const labelled = Array.from(labels, ([label, c]) => [
    label,
    Array.isArray(c) ? c.map((k) => multipliers[k]) : multipliers[c],
  ]);
  return {
    ...result,
    values: model.values(result),
    multipliersByLabel: Object.fromEntries(labelled),
  } as ModelResult<M>;
}
