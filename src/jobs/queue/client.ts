import { randomUUID } from "node:crypto";
import type * as BullMq from "bullmq";
import type { Redis } from "ioredis";
import { NlsdpError } from "../../core/errors";
import { describe, invalid } from "../../core/input";
import { checkOptions } from "../../core/options";
import { onAbort, unlessAborted } from "../abort";
import { fromErrorData } from "../outcome";
import { SIGNAL_RULE } from "../pool";
import { toStoredJob } from "../stored-job";
import type { Job, JobResult } from "../types";
import { type Connection, connect, QUEUE_RULES, settlesWithin } from "./connect";
import type { Queue, QueueOptions, WaitOptions } from "./types";

/** For a pool's worker that dies, as from lack of memory. Bad input is never tried again. */
const ATTEMPTS = 3;
/** Redis keeps only the latest events, so a client that fell behind must also look for itself now and then. */
const LOOK_AGAIN_MILLISECONDS = 30_000;
/** How long an abort and `close` wait for a server that may be away. */
const PATIENCE_MILLISECONDS = 2000;
/** What a server answers that will serve again by itself. */
const PASSING_REFUSAL = /^(LOADING|BUSY|MASTERDOWN|TRYAGAIN) /;

/**
 * BullMQ copies each result into its stream of the last 10,000 events, and leaves it there when the job is removed. This
 * deletes that copy. It looks outwards from the time at which the job ended, since the worker's clock is not the server's.
 */
const DELETE_RESULT_EVENT = `
local ended = redis.call("HGET", KEYS[1], "finishedOn")
if not ended or #redis.call("XREVRANGE", KEYS[2], ended, "-", "COUNT", 1) == 0 then return 0 end
local from = { XRANGE = ended, XREVRANGE = ended }
for page = 1, 200 do
  for command, limit in pairs({ XRANGE = "+", XREVRANGE = "-" }) do
    local events = from[command] and redis.call(command, KEYS[2], from[command], limit, "COUNT", 8) or {}
    for _, event in ipairs(events) do
      local kind, job = event[2][2], event[2][4]
      if job == ARGV[1] and (kind == "completed" or kind == "failed") then return redis.call("XDEL", KEYS[2], event[1]) end
    end
    from[command] = #events == 8 and events[8][1]
  end
end
return 0`;

/** Our workers give an error's JSON as the reason; BullMQ gives a sentence when workers keep vanishing. */
function failure(reason: string): NlsdpError {
  if (reason.startsWith('{"code":')) return fromErrorData(JSON.parse(reason));
  return new NlsdpError("worker-failed", `No worker finished the job: ${reason}`);
}

function resultOf(key: string, job: BullMq.Job | undefined): JobResult {
  if (!job) throw new NlsdpError("unknown-name", `The queue has no job ${describe(key)}.`);
  if (!job.returnvalue) throw failure(job.failedReason ?? "it has no result.");
  return job.returnvalue;
}

class Client implements Queue {
  readonly queue: BullMq.Queue;
  readonly events: BullMq.QueueEvents;
  private readonly redis: Redis;
  private readonly closed = new AbortController();
  /** Aborts when the server is back, perhaps without its data, and is then replaced. */
  private reconnected = new AbortController();

  constructor({ bullmq, name, redis, serverTime }: Connection) {
    this.redis = redis;
    this.queue = new bullmq.Queue(name, { connection: redis });
    this.events = new bullmq.QueueEvents(name, { connection: redis, lastEventId: `${serverTime}-0` });
    // The connections mend themselves, and a command that fails rejects its own promise.
    this.queue.on("error", () => {});
    this.events.on("error", () => {});
    redis.on("ready", () => {
      this.reconnected.abort();
      this.reconnected = new AbortController();
    });
  }

  async run<J extends Job>(job: J, options?: WaitOptions): Promise<JobResult<J>> {
    const { signal } = checkOptions(options, { signal: SIGNAL_RULE });
    signal?.throwIfAborted();
    const [key, stored] = [randomUUID(), toStoredJob(job)];
    let storing: Promise<unknown> = Promise.resolve();
    // The job is out of the queue before the caller hears of its end, if Redis answers.
    const discard = (): Promise<boolean> =>
      settlesWithin(
        PATIENCE_MILLISECONDS,
        storing.then(() => this.remove(key)),
      );
    try {
      for (;;) {
        storing = this.store(key, stored);
        await unlessAborted(storing, signal);
        const { signal: reconnected } = this.reconnected;
        const ended = await this.ending(key, signal);
        if (ended) await discard();
        // A job that vanishes while the connection holds was removed on purpose.
        if (ended || !reconnected.aborted) return resultOf(key, ended) as JobResult<J>;
      }
    } catch (error) {
      if (signal?.aborted) await discard();
      throw error;
    }
  }

  async add(job: Job): Promise<string> {
    const key = randomUUID();
    await this.store(key, toStoredJob(job));
    return key;
  }

  async result(key: string, options?: WaitOptions): Promise<JobResult> {
    this.checkKey(key);
    return resultOf(key, await this.ending(key, checkOptions(options, { signal: SIGNAL_RULE }).signal));
  }

  async remove(key: string): Promise<boolean> {
    this.checkKey(key);
    // BullMQ reports success for a job that is not there.
    if ((await this.send(() => this.redis.type(this.queue.toKey(key)))) !== "hash") return false;
    await this.send(() => this.redis.eval(DELETE_RESULT_EVENT, 2, this.queue.toKey(key), this.queue.keys.events, key));
    return (await this.send(() => this.queue.remove(key))) === 1;
  }

  async close(): Promise<void> {
    this.closed.abort(new NlsdpError("closed", "The queue is closed."));
    // While the server is away, BullMQ's close never settles, though it does its work. The ping follows all that was sent.
    await settlesWithin(
      PATIENCE_MILLISECONDS,
      Promise.all([this.events.close(), this.queue.close(), this.redis.ping()]),
    );
    this.redis.disconnect();
  }

  /** BullMQ keeps its own lists beside the jobs, under names such as "wait", and would remove one as it does a job. */
  private checkKey(key: unknown): void {
    if (typeof key === "string" && key !== "" && !Object.hasOwn(this.queue.keys, key)) return;
    throw invalid("key", key, "a string that add returned");
  }

  /** The key is ours, since BullMQ's counter starts again with a server that lost its data. Adding twice adds once. */
  private store(key: string, stored: object): Promise<unknown> {
    return this.send(() => this.queue.add("solve", stored, { jobId: key, attempts: ATTEMPTS }));
  }

  /** Waits until the job has ended, or is not there. */
  private async ending(key: string, signal: AbortSignal | undefined): Promise<BullMq.Job | undefined> {
    for (;;) {
      signal?.throwIfAborted();
      const { news, forget } = this.watch(key, signal);
      try {
        const looking = this.send(() => this.queue.getJob(key));
        const job = await unlessAborted(looking, signal);
        if (!job || job.finishedOn) return job;
        await news;
      } finally {
        forget();
      }
    }
  }

  private async send<T>(command: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        this.closed.signal.throwIfAborted();
        return await unlessAborted(command(), this.closed.signal);
      } catch (error) {
        this.closed.signal.throwIfAborted();
        const { message } = error as Error;
        if (!PASSING_REFUSAL.test(message)) {
          throw new NlsdpError("no-connection", `Redis did not carry out a command: ${message}`);
        }
        await new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
      }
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
    const watches = [signal, this.closed.signal, this.reconnected.signal].map((each) => onAbort(each, wake));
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
