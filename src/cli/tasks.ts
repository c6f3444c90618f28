// The work of `nlsdp solve` and `nlsdp batch` that runs in a worker: reading a file's text, and solving.
import { NlsdpError } from "../core/errors";
import { SDP_RULES } from "../core/options";
import { formatSolution } from "../formats/sdpa/solution";
import type { SedumiResult } from "../formats/sedumi/solve";
import { availableKernel } from "../jobs/available-kernel";
import { attempt } from "../jobs/outcome";
import { readJob, sdpOf, solveJob, type Watchers, watched } from "../jobs/solve-job";
import type { Job, JobOptions, JobResult, ModelJob } from "../jobs/types";
import type { Kernel } from "../kernel/kernel";
import { rowsInDoubt } from "../model/language/parse-model";
import { type BatchLine, batchLine, errorLine } from "./batch-line";
import { asRecord, type DataSettings, type Datum, fromJson, kindOf, openData } from "./data";
import type { Source } from "./files";
import { idAsWritten, inFile, parseJson } from "./json";
import type { Host, Solved } from "./output";
import { type Format, jobOfFile } from "./problem-file";
import { formatSummary } from "./summary";
import { flagOf, inCommandTerms } from "./wording";

/** What the flags say of a problem. */
export interface Settings extends DataSettings {
  format?: Format;
  options: JobOptions;
}

export interface SolveInput {
  source: Source;
  settings: Settings;
  wantsSolution: boolean;
  wantsJson: boolean;
}

/** What a worker needs for any number of problems. */
export interface Context {
  kernel: Kernel;
  data: Map<string, Datum>;
  watchers: Watchers;
  warn(warning: string): void;
  /** The text whose data was last looked at for rows. */
  checkedText?: string;
}

export async function prepareContext(settings: Settings, { tell }: Pick<Host, "tell">): Promise<Context> {
  const warn = (warning: string): void => tell({ warning });
  const data = await openData(settings, warn);
  return { data, warn, kernel: await availableKernel(warn), watchers: { print: tell } };
}

const refusal = (message: string): NlsdpError => new NlsdpError("invalid-option", message);
const isForSdps = (option: string): boolean => Object.hasOwn(SDP_RULES, option);
const isForSedumi = (option: string): boolean => isForSdps(option) && option !== "margin" && option !== "warmStart";
const isSedumi = (source: Source, format: Format | undefined): format is "sedumi" =>
  format ? format === "sedumi" : kindOf(source) === "mat";

function checkFlagsFit({ data, options }: Settings, fits: (option: string) => boolean, problem: string): void {
  const misfit = data.length > 0 ? "data" : Object.keys(options).find((option) => !fits(option));
  if (misfit)
    throw refusal(
      `${flagOf(misfit)} is for models${isForSdps(misfit) ? " and SDPA files" : ""}, and this is ${problem}.`,
    );
}

const fitting = (options: JobOptions, fits: (option: string) => boolean): JobOptions =>
  Object.fromEntries(Object.entries(options).filter(([option]) => fits(option)));

const isFlatList = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 1 && typeof value[0] === "number";

/** MATLAB's jsonencode writes a row as it does a column. Says so where the model would take either, and differ. */
function warnOfRows(text: string, data: Map<string, Datum>, context: Context): void {
  const lists = [...data].flatMap(([name, { from, read }]) => (from === "json" && isFlatList(read()) ? name : []));
  if (lists.length === 0 || text === context.checkedText) return;
  context.checkedText = text;
  // A mistake is reported when the model is read to be solved.
  const outcome = attempt(() => rowsInDoubt(text, asRecord(data)));
  for (const name of "value" in outcome ? outcome.value : []) {
    if (!lists.includes(name)) continue;
    const advice = "Write [[1, 2]] for a row and [[1], [2]] for a column, or use a .mat file.";
    context.warn(`${name} is read as a column, but may have been a row, which gives another problem. ${advice}`);
  }
}

/** Gives the job this data, of which the later entries count. */
function supply(job: ModelJob, entries: [string, Datum][], context: Context): void {
  const data = new Map(entries);
  if (typeof job.model === "string") warnOfRows(job.model, data, context);
  else {
    // A stored model refuses a value that is none of its parameters, and a workspace has many.
    const stored = JSON.stringify(job.model);
    for (const [name, { from }] of data) if (from === "mat" && !stored.includes(`"${name}"`)) data.delete(name);
  }
  job.data = asRecord(data);
}

async function prepareSedumi(source: Source, options: JobOptions, context: Context): Promise<() => SedumiResult> {
  const { name, bytes } = source;
  const { solveSedumi } = await import("../formats/sedumi/solve");
  const { kernel, watchers, warn } = context;
  return () => solveSedumi(kernel, bytes, watched(options, watchers), (warning) => warn(`${name}: ${warning}`));
}

/** `nlsdp solve`. Its flags override what a job in JSON says. */
export async function prepareSolve(input: SolveInput, host: Host): Promise<() => Solved> {
  const { source, settings, wantsSolution, wantsJson } = input;
  const reported = (result: JobResult | SedumiResult): Solved => {
    result.message = inCommandTerms(result.message);
    return { status: result.status, report: wantsJson ? JSON.stringify(result) : formatSummary(result) };
  };
  const context = await prepareContext(settings, host);
  context.watchers.onIteration = host.goesOn;
  const { format } = settings;
  if (isSedumi(source, format)) {
    if (wantsSolution) throw refusal("--solution is for SDPA files. For SeDuMi's x and y, use --json.");
    checkFlagsFit(settings, isForSedumi, "a problem in SeDuMi's form");
    const solve = await prepareSedumi(source, settings.options, context);
    return () => reported(inFile(source.name, solve));
  }
  return () =>
    inFile(source.name, () => {
      const job = readJob(jobOfFile(source, format));
      if (!("model" in job)) checkFlagsFit(settings, isForSdps, "an SDP");
      else if (wantsSolution) throw refusal("--solution is for SDPs. For a model, use --json.");
      else supply(job, [...fromJson(job.data), ...context.data], context);
      job.options = { ...job.options, ...settings.options };
      const result = solveJob(context.kernel, job, context.watchers);
      if (!wantsSolution || "model" in job) return reported(result);
      return { ...reported(result), solution: formatSolution(sdpOf(job), result) };
    });
}

/** A line of a file of jobs, or a whole problem file. */
export type BatchItem = { file: string; line: number; json: string | Uint8Array } | { file: string; source: Source };

/** `nlsdp batch`. Its flags fill in what a job does not say, where they apply. */
export async function solveBatchItem(item: BatchItem, settings: Settings, context: Context): Promise<BatchLine> {
  const { format, options } = settings;
  const line = "line" in item ? item.line : undefined;
  let id: string | undefined;
  try {
    let given: unknown;
    if ("json" in item) given = parseJson(item.json, item.line);
    else if (!isSedumi(item.source, format)) given = jobOfFile(item.source, format);
    else {
      const solve = await prepareSedumi(item.source, fitting(options, isForSedumi), context);
      return batchLine({ file: item.file, ...solve() });
    }
    id = idAsWritten((given as Job | null)?.id, "json" in item ? item.json : item.source.bytes);
    const job = readJob(given);
    if ("model" in job) supply(job, [...context.data, ...fromJson(job.data)], context);
    job.options = { ...("model" in job ? options : fitting(options, isForSdps)), ...job.options };
    const result = solveJob(context.kernel, job, context.watchers);
    return batchLine({ file: line ? undefined : item.file, ...result }, id);
  } catch (error) {
    return errorLine(error, { file: item.file, line }, id);
  }
}
