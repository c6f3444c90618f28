import { NlsdpError } from "../core/errors";
import { invalid } from "../core/input";
import { checkOptions, numberRule, type Rule, SDP_RULES } from "../core/options";
import type { IterationInfo } from "../core/types";
import { onAbort } from "./abort";
import { inOrder } from "./in-order";
import { type Packed, pack, unpack } from "./pack";
import type { Platform } from "./runner";
import { Scheduler } from "./scheduler";
import type { Job, JobResult, SdpJob } from "./types";

export interface PoolOptions {
  /** The most jobs that run at once; by default one per core. Workers start when they are first needed. */
  workers?: number;
}

export interface RunOptions {
  /** Cancels the job, waiting or running. The promise rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told of each step, on this thread, while the worker goes on. Its return value is ignored: stop with `signal`. */
  onIteration?: (info: IterationInfo) => void;
}

/** How a job of a stream ended. `index` counts the jobs from 0. */
export type StreamItem<J extends Job = Job> = { index: number } & (
  | { result: JobResult<J>; error?: undefined }
  | { result?: undefined; error: NlsdpError }
);

export interface Pool {
  /** Solves a copy of the job in a worker. A bad job rejects with its `NlsdpError`, and the others go on. */
  run<J extends Job>(job: J, options?: RunOptions): Promise<JobResult<J>>;
  /** Solves any number of jobs in bounded memory, and yields in their order. Leaving the loop cancels the rest. */
  stream<J extends Job>(
    jobs: Iterable<J> | AsyncIterable<J>,
    options?: Pick<RunOptions, "signal">,
  ): AsyncGenerator<StreamItem<J>, void>;
  /** Finishes the jobs that it has, refuses new ones, and ends the workers. */
  close(): Promise<void>;
}

/** How far a stream reads ahead for each worker, so that one slow job does not leave the other workers idle. */
export const JOBS_AHEAD = 32;

export const WORKERS_RULE: Rule = numberRule("a whole number, 1 or more", (v) => Number.isInteger(v) && v >= 1);
export const SIGNAL_RULE: Rule = {
  text: "an AbortSignal",
  holds: (v) => typeof v === "object" && v !== null && "aborted" in v && "addEventListener" in v,
};

async function run<J extends Job>(scheduler: Scheduler, job: J, options?: RunOptions): Promise<JobResult<J>> {
  const { signal, onIteration } = checkOptions(options, { signal: SIGNAL_RULE, onIteration: SDP_RULES.onIteration });
  const onEvent = (event: string | IterationInfo): void =>
    typeof event === "string" ? console.log(event) : onIteration?.(event);
  // A short text can ask for any amount of memory. An SDP's data is here already, and the kernel limits its own memory.
  const needsIsolation = !(job as Partial<SdpJob> | null)?.sdp;
  const call = { method: "solve", args: [pack(job), onIteration !== undefined], onEvent, needsIsolation };
  return scheduler.submit<Packed>(call, signal).then(unpack) as Promise<JobResult<J>>;
}

async function* stream<J extends Job>(
  scheduler: Scheduler,
  jobs: Iterable<J> | AsyncIterable<J>,
  options?: Pick<RunOptions, "signal">,
): AsyncGenerator<StreamItem<J>, void> {
  const { signal } = checkOptions(options, { signal: SIGNAL_RULE });
  if (typeof jobs !== "object" || jobs === null || !(Symbol.iterator in jobs || Symbol.asyncIterator in jobs)) {
    throw invalid("jobs", jobs, "an array or another iterable of jobs");
  }
  const rest = new AbortController();
  const forget = onAbort(signal, () => rest.abort(signal?.reason));
  const start = (job: J, index: number): Promise<StreamItem<J>> =>
    run(scheduler, job, { signal: rest.signal }).then(
      (result) => ({ index, result }),
      (error) => {
        if (!(error instanceof NlsdpError) || error.code === "closed" || rest.signal.aborted) throw error;
        return { index, error };
      },
    );
  try {
    if (signal?.aborted) throw signal.reason;
    yield* inOrder(jobs, JOBS_AHEAD * scheduler.size, start, rest.signal);
  } finally {
    forget();
    rest.abort();
  }
}

export function createPoolOn(platform: Platform, options?: PoolOptions): Pool {
  const scheduler = new Scheduler(platform, checkOptions(options, { workers: WORKERS_RULE }).workers);
  return {
    run: (job, options) => run(scheduler, job, options),
    stream: (jobs, options) => stream(scheduler, jobs, options),
    close: () => scheduler.close(),
  };
}
