// The command's work that runs in a thread: reading a file's text, and solving.
import { NlsdpError } from "../core/errors";
import { SDP_RULES } from "../core/options";
import { formatSolution } from "../formats/sdpa/solution";
import { readJob, sdpOf, solveJob, type Watchers } from "../jobs/solve-job";
import type { Job, JobOptions, JobResult } from "../jobs/types";
import { type BatchLine, errorLine } from "./batch-line";
import type { Source } from "./files";
import { inFile, parseJson } from "./json";
import { type Format, jobOfFile } from "./problem-file";
import { flagOf } from "./wording";

/** What the flags say of a problem. */
export interface Settings {
  format?: Format;
  data?: Record<string, unknown>;
  options: JobOptions;
}

export interface Solved {
  result: JobResult;
  /** The text of `--solution`. */
  solution?: string;
}

const isForSdps = (option: string): boolean => Object.hasOwn(SDP_RULES, option);

function checkFlagsFit(job: Job, { data, options }: Settings, wantsSolution: boolean): void {
  if ("model" in job) {
    if (wantsSolution) throw new NlsdpError("invalid-option", "--solution is for SDPs. For a model, use --json.");
    return;
  }
  const misfit = data ? "data" : Object.keys(options).find((option) => !isForSdps(option));
  if (misfit) throw new NlsdpError("invalid-option", `${flagOf(misfit)} is for models, and this is an SDP.`);
}

/** `nlsdp solve`. Its flags override what a job in JSON says. */
export function solveFile(source: Source, settings: Settings, wantsSolution: boolean, watchers: Watchers): Solved {
  return inFile(source.name, () => {
    const job = readJob(jobOfFile(source, settings.format));
    checkFlagsFit(job, settings, wantsSolution);
    if ("model" in job && settings.data) job.data = { ...job.data, ...settings.data };
    const result = solveJob({ ...job, options: { ...job.options, ...settings.options } }, watchers);
    if (!wantsSolution || "model" in job) return { result };
    return { result, solution: formatSolution(sdpOf(job), result) };
  });
}

/** A line of a file of jobs, or a whole problem file. */
export type BatchItem = { file: string; line: number; json: string | Uint8Array } | { file: string; source: Source };

/** `nlsdp batch`. Its flags fill in what a job does not say, where they apply. */
export function solveBatchItem(item: BatchItem, { format, data, options }: Settings, watchers: Watchers): BatchLine {
  const line = "line" in item ? item.line : undefined;
  let id: unknown;
  try {
    const given = "json" in item ? parseJson(item.json, item.line) : jobOfFile(item.source, format);
    id = (given as Job | null)?.id;
    const job = readJob(given);
    const flags = Object.entries(options).filter(([option]) => "model" in job || isForSdps(option));
    if ("model" in job && data) job.data = { ...data, ...job.data };
    const result = solveJob({ ...job, options: { ...Object.fromEntries(flags), ...job.options } }, watchers);
    return { status: result.status, json: JSON.stringify({ id, file: line ? undefined : item.file, ...result }) };
  } catch (error) {
    return errorLine(error, { id: typeof id === "object" ? undefined : id, file: item.file, line });
  }
}
