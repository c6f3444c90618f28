import { NlsdpError } from "../core/errors";
import { describe, invalid } from "../core/input";

/** Deeper than any field of a job, and a bound on the search in one that contains itself. */
const DEEPEST_FIELD = 6;

/** The place of a value that cannot leave this thread, and the value. */
function findCode(value: unknown, place: string, depth: number): [string, unknown] | undefined {
  if (typeof value === "function" || typeof value === "symbol" || value instanceof Promise) return [place, value];
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || depth === 0) return undefined;
  for (const [key, field] of Object.entries(value)) {
    const found = findCode(field, Array.isArray(value) ? `${place}[${key}]` : `${place}.${key}`, depth - 1);
    if (found) return found;
  }
  return undefined;
}

/** A job as it is now, so that its owner may change it while it waits. A `Model` in it is serialised. */
export function copyJob(job: unknown): object {
  if (typeof job !== "object" || job === null) throw invalid("job", job, "an object");
  // Not instanceof Model, which would load the whole modelling layer on this thread.
  const { model } = job as { model?: { toJSON?: () => unknown } };
  const plain = typeof model?.toJSON === "function" ? { ...job, model: model.toJSON() } : job;
  try {
    return structuredClone(plain);
  } catch (error) {
    const [place, value] = findCode(plain, "job", DEEPEST_FIELD) ?? [];
    const cause = place ? `${place} is ${describe(value)}` : (error as Error).message.replace(/\.$/, "");
    throw new NlsdpError("invalid-input", `A job must be plain data, to go to a worker, but ${cause}.`);
  }
}
