import { NlsdpError } from "../core/errors";
import { invalid, readFields } from "../core/input";
import type { Options } from "../core/options";
import type { Result } from "../core/types";
import { parseSdpa } from "../formats/sdpa/parse";
import type { Kernel } from "../kernel/kernel";
import type { SdpProblem } from "../program/sdp/types";
import { solveModel } from "../solve/model";
import { solveSdp } from "../solve/sdp";
import { withModel } from "./model-cache";
import type { Job, SdpaJob, SdpJob } from "./types";

/** The functions that a job, being plain data, cannot hold. */
export interface Watchers {
  /** Receives the table, if the job is `verbose`. */
  print: (line: string) => void;
  onIteration?: Options["onIteration"];
}

const KINDS = ["sdp", "sdpa", "model"];
const FIELDS = [...KINDS, "data", "format", "options", "id"];

const isRecord = (value: unknown): boolean => typeof value === "object" && !Array.isArray(value);
const refusal = (message: string): NlsdpError => new NlsdpError("invalid-input", message);

/** Checks a job's own fields, and returns those that have a value: other languages write null for an absent one. */
export function readJob(given: unknown): Job {
  const fields = Object.entries(readFields(given, "The job", FIELDS));
  const job = Object.fromEntries(fields.filter(([, value]) => value !== undefined && value !== null));
  const kinds = KINDS.filter((kind) => kind in job);
  if (kinds.length !== 1) {
    throw refusal(`A job must have one of sdp, sdpa and model, but this one has ${kinds.join(" and ") || "none"}.`);
  }
  if ("data" in job && !("model" in job)) throw refusal(`The job has data, which goes with model, not ${kinds[0]}.`);
  if ("format" in job && !("sdpa" in job)) throw refusal(`The job has format, which goes with sdpa, not ${kinds[0]}.`);
  for (const name of ["data", "options"]) {
    if (name in job && !isRecord(job[name])) throw invalid(`job.${name}`, job[name], "an object");
  }
  if ("model" in job && typeof job.model !== "string" && !isRecord(job.model)) {
    throw invalid("job.model", job.model, "a model's text or a serialised Model");
  }
  if ("id" in job && typeof job.id === "object") throw invalid("job.id", job.id, "a string or a number");
  return job as unknown as Job;
}

export const sdpOf = (job: SdpJob | SdpaJob): SdpProblem =>
  "sdp" in job ? job.sdp : parseSdpa(job.sdpa, { format: job.format });

export function watched(given: Job["options"], { print, onIteration }: Watchers): Options {
  const options: Options = { ...given };
  if (options.verbose === true) options.verbose = print;
  if (onIteration) options.onIteration = onIteration;
  return options;
}

export function solveJob(kernel: Kernel, job: Job, watchers: Watchers): Result {
  const options = watched(job.options, watchers);
  if ("model" in job) return withModel(job, (model) => solveModel(kernel, model, options));
  return solveSdp(kernel, sdpOf(job), options);
}
