import { decodeText } from "../core/decode-text";
import { invalid } from "../core/input";
import { pack, unpack } from "./pack";

// A stored job is the job's own JSON, so that any language can write one. A number that JSON lacks stands as
// { "$number": "Infinity" }, with "-Infinity" and "NaN" likewise.
const NUMBER_TAG = "$number";
const TAGGED = ["Infinity", "-Infinity", "NaN"];

function store(key: string, value: unknown): unknown {
  if (typeof value === "number") return Number.isFinite(value) ? value : { [NUMBER_TAG]: String(value) };
  if (typeof value === "bigint") throw invalid("A value in the job", value, "a number");
  if (!(value instanceof Uint8Array)) return value;
  return key === "sdpa" ? decodeText(value, "job.sdpa") : Array.from(value);
}

/** A job in values that survive JSON: typed arrays become lists, and an SDPA file's bytes its text. */
export function toStoredJob(job: unknown): object {
  if (typeof job !== "object" || job === null) throw invalid("The job", job, "an object");
  return JSON.parse(JSON.stringify(unpack(pack(job)), store));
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
