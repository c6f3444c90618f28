import { decodeText } from "../core/decode-text";
import { NlsdpError } from "../core/errors";
import { copyJob } from "./copy-job";

// A stored job is the job's own JSON, so that any language can write one. A number that JSON lacks stands as
// { "$number": "Infinity" }, with "-Infinity" and "NaN" likewise.
const NUMBER_TAG = "$number";
const TAGGED = ["Infinity", "-Infinity", "NaN"];

function store(key: string, value: unknown): unknown {
  if (typeof value === "number") return Number.isFinite(value) ? value : { [NUMBER_TAG]: String(value) };
  if (!ArrayBuffer.isView(value)) return value;
  return key === "sdpa" ? decodeText(value as Uint8Array, "job.sdpa") : Array.from(value as Float64Array);
}

/** A job in values that survive JSON: typed arrays become lists, and an SDPA file's bytes its text. */
export function toStoredJob(job: unknown): object {
  const copy = copyJob(job);
  try {
    return JSON.parse(JSON.stringify(copy, store));
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new NlsdpError("invalid-input", `The job cannot be stored as JSON: ${error.message.split("\n", 1)[0]}.`);
  }
}

/** Turns the tagged numbers of parsed JSON back into numbers, in place, and without recursion: the input is a user's. */
export function fromStoredJob(stored: unknown): unknown {
  const containers = [stored];
  while (containers.length > 0) {
    const container = containers.pop() as Record<string, Record<string, string> | null> | null;
    if (typeof container !== "object" || container === null) continue;
    for (const key of Array.isArray(container) ? container.keys() : Object.keys(container)) {
      const value = container[key];
      if (typeof value !== "object" || value === null) continue;
      if (TAGGED.includes(value[NUMBER_TAG])) (container as Record<string, unknown>)[key] = Number(value[NUMBER_TAG]);
      else containers.push(value);
    }
  }
  return stored;
}
