import type * as BullMq from "bullmq";
import { NlsdpError } from "../../core/errors";
import { describe, invalid } from "../../core/input";
import { checkOptions } from "../../core/options";
import { onAbort, unlessAborted } from "../abort";
import { fromErrorData } from "../outcome";
import { type RunOptions, SIGNAL_RULE } from "../pool";
import { toStoredJob } from "../stored-job";
import type { Job, JobResult } from "../types";
import { type Connection, connect, QUEUE_RULES, type QueueOptions } from "./connect";

type WaitOptions = Pick<RunOptions, "signal">;

export interface Queue {
  /** Adds the job, waits for its result, and removes it. An abort removes the job too, unless a worker has it. */
  run<J extends Job>(job: J, options?: WaitOptions): Promise<JobResult<J>>;
  /** Adds the job, and returns its key. The job and its result stay in Redis until `remove`. */
  add(job: Job): Promise<string>;
  /** Waits for the result of a job that any client added. A bad job rejects with its `NlsdpError`. */
  result(key: string, options?: WaitOptions): Promise<JobResult>;
  /** Removes a job and its result. False if a worker has it. */
  remove(key: string): Promise<boolean>;
  /** Disconnects. Calls that still wait reject, and their jobs stay in the queue. */
  close(): Promise<void>;
}

/** For a thread that dies, as from lack of memory. Bad input is never tried again. */
const ATTEMPTS = 3;
/** Redis keeps only the latest events, so a client that fell behind must also look for itself now and then. */
const LOOK_AGAIN_MILLISECONDS = 30_000;
/** How long an abort and `close` wait for a server that may be away. */
const PATIENCE_MILLISECONDS = 2000;

function settlesSoon(promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MILLISECONDS, false);
    void Promise.allSettled([promise]).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** Our workers give an error's JSON as the reason; BullMQ gives a sentence when workers keep vanishing. */
function failure(reason: string): NlsdpError {
  if (reason.startsWith('{"code":')) return fromErrorData(JSON.parse(reason));
  return new NlsdpError("worker-failed", `No worker finished the job: ${reason}`);
}

function checkKey(key: unknown): void {
  if (typeof key !== "string" || key === "") throw invalid("key", key, "a string that add returned");
}

class Client implements Queue {
  readonly queue: BullMq.Queue;
  readonly events: BullMq.QueueEvents;
  private readonly closed = new AbortController();

  constructor({ bullmq, name, connection, serverTime }: Connection) {
    this.queue = new bullmq.Queue(name, { connection });
    this.events = new bullmq.QueueEvents(name, { connection, lastEventId: `${serverTime}-0` });
    // BullMQ reconnects by itself, and a command that fails rejects its own promise.
    this.queue.on("error", () => {});
    this.events.on("error", () => {});
  }

  async run<J extends Job>(job: J, options?: WaitOptions): Promise<JobResult<J>> {
    const { signal } = checkOptions(options, { signal: SIGNAL_RULE });
    signal?.throwIfAborted();
    const finished = this.add(job).then((key) =>
      this.result(key, options).finally(() => this.remove(key).catch(() => {})),
    );
    // After an abort, the job is out of the queue before the caller hears of it, if Redis answers.
    return unlessAborted(finished, signal).finally(() => settlesSoon(finished)) as Promise<JobResult<J>>;
  }

  async add(job: Job): Promise<string> {
    const stored = toStoredJob(job);
    return (await this.send(() => this.queue.add("solve", stored, { attempts: ATTEMPTS }))).id as string;
  }

  async result(key: string, options?: WaitOptions): Promise<JobResult> {
    checkKey(key);
    const { signal } = checkOptions(options, { signal: SIGNAL_RULE });
    for (;;) {
      signal?.throwIfAborted();
      const { news, forget } = this.watch(key, signal);
      try {
        const job = await unlessAborted(
          this.send(() => this.queue.getJob(key)),
          signal,
        );
        if (!job) throw new NlsdpError("unknown-name", `The queue has no job ${describe(key)}.`);
        if (job.returnvalue) return job.returnvalue;
        if (job.finishedOn) throw failure(job.failedReason);
        await news;
      } finally {
        forget();
      }
    }
  }

  async remove(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.send(() => this.queue.remove(key))) === 1;
  }

  async close(): Promise<void> {
    this.closed.abort(new NlsdpError("closed", "The queue is closed."));
    // While the server is away, BullMQ's close and disconnect never settle, though the second does its work.
    if (await settlesSoon(Promise.all([this.events.close(), this.queue.close()]))) return;
    this.queue.disconnect().catch(() => {});
  }

  private async send<T>(command: () => Promise<T>): Promise<T> {
    try {
      this.closed.signal.throwIfAborted();
      return await unlessAborted(command(), this.closed.signal);
    } catch (error) {
      this.closed.signal.throwIfAborted();
      throw new NlsdpError("no-connection", `Redis did not carry out a command: ${(error as Error).message}`);
    }
  }

  /** `news` resolves when it is time to look at the job again. */
  private watch(key: string, signal: AbortSignal | undefined): { news: Promise<void>; forget(): void } {
    let wake = (): void => {};
    const news = new Promise<void>((resolve) => (wake = resolve));
    const emitter: NodeJS.EventEmitter = this.events;
    const names = ["completed", "failed", "removed"].map((event) => `${event}:${key}`);
    for (const name of names) emitter.on(name, wake);
    const timer = setTimeout(wake, LOOK_AGAIN_MILLISECONDS);
    const watches = [onAbort(signal, wake), onAbort(this.closed.signal, wake)];
    const forget = (): void => {
      for (const name of names) emitter.off(name, wake);
      clearTimeout(timer);
      for (const end of watches) end();
    };
    return { news, forget };
  }
}

/** Connects to a queue in Redis, whose jobs `nlsdp worker` solves on any machine. Needs `bullmq` and `ioredis`. */
export async function createQueue(options: QueueOptions): Promise<Queue> {
  const client = new Client(await connect(options, QUEUE_RULES));
  await Promise.all([client.queue.waitUntilReady(), client.events.waitUntilReady()]);
  return client;
}
