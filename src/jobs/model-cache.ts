import { NlsdpError } from "../core/errors";
import type { Value } from "../core/types";
import { parseModel } from "../model/language/parse-model";
import { Model } from "../model/model";
import type { ModelJob } from "./types";

/** A batch seldom mixes more models than this, and each one kept holds its compiled form. */
const MODELS_KEPT = 8;

/** The models used last, oldest first. */
const models = new Map<string, Model>();

function keep(key: string, model: Model): Model {
  models.delete(key);
  models.set(key, model);
  if (models.size > MODELS_KEPT) models.delete(models.keys().next().value as string);
  return model;
}

function withText<T>(text: string, data: Record<string, Value>, action: (model: Model) => T): T {
  // What a name in the text means depends on which names the data has.
  const key = JSON.stringify([text, Object.keys(data)]);
  const known = models.get(key);
  if (known) {
    const parameters = Object.fromEntries(known.parameterNames.map((name) => [name, data[name]]));
    try {
      return action(keep(key, known).with({ parameters }));
    } catch (error) {
      // The data has other sizes, or a fault whose line only the parser knows.
      if (!(error instanceof NlsdpError)) throw error;
    }
  }
  return action(keep(key, parseModel(text, data)));
}

/** Calls `action` on a job's model with its data. Jobs that differ in their data alone share one compiled model. */
export function withModel<T>({ model, data = {} }: ModelJob, action: (model: Model) => T): T {
  const parameters = data as Record<string, Value>;
  if (typeof model === "string") return withText(model, parameters, action);
  const key = JSON.stringify({ model });
  return action(keep(key, models.get(key) ?? Model.fromJSON(model)).with({ parameters }));
}
