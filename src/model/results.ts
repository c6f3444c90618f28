import type { Options } from "../core/options";
import type { Result } from "../core/types";
import type { Model, ModelResult } from "./model";

/** The options with a warm start that has one real multiplier for each of the definition's constraints. */
export const realOptions = (_model: Model, options: Options): Options => options;

/** A result with its variables and multipliers as the user wrote them. */
export function userResult<M extends Model>(model: M, result: Result): ModelResult<M> {
  const { multipliers } = result;
  const labelled = Array.from(model.definition.labels, ([label, c]) => [
    label,
    Array.isArray(c) ? c.map((k) => multipliers[k]) : multipliers[c],
  ]);
  return {
    ...result,
    values: model.values(result),
    multipliersByLabel: Object.fromEntries(labelled),
  } as ModelResult<M>;
}
