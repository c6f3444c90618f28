import { invalid } from "../core/input";
import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import { minimizeAsWritten, translated } from "./convex/index";
import type { Declarations, Model, ModelResult } from "./model";
import { realOptions, userResult } from "./results";
import { withNormValues } from "./solve/norm-values";

/** By its fields, since each entry of the package may hold its own copy of the class. */
const isModel = (value: unknown): boolean =>
  typeof value === "object" && value !== null && "definition" in value && "startingPoint" in value;

const negated = (value: number | null): number | null => (value === null ? null : 0 - value);

/** The solvers minimise −f, and the user sees f. */
function maximize(kernel: Kernel, model: Model, options: Options): Result {
  const shown = translated(options, (report) => ({ ...report, objective: negated(report.objective) }));
  const result = minimizeAsWritten(kernel, model, shown);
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
  model.cache.norms = withNormValues(kernel);
  const solve = model.definition.maximize ? maximize : minimizeAsWritten;
  return userResult(model, solve(kernel, model as Model, options));
}
