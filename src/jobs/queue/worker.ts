import { availableParallelism } from "node:os";
import type * as BullMq from "bullmq";
import { numberRule, type Rules } from "../../core/options";
import { nodePlatform } from "../node-platform";
import { toErrorData } from "../outcome";
import { createPoolOn, WORKERS_RULE } from "../pool";
import { fromStoredJob } from "../stored-job";
import type { Job, JobResult } from "../types";
import { connect, QUEUE_RULES, settlesWithin } from "./connect";
import type { QueueWorker, QueueWorkerOptions } from "./types";

export const QUEUE_WORKER_RULES: Rules<QueueWorkerOptions> = {
  ...QUEUE_RULES,
  workers: WORKERS_RULE,
  lockSeconds: numberRule("a number of seconds from 1 to 86400", (v) => v >= 1 && v <= 86_400),
  log: { text: "a function", holds: (v) => typeof v === "function" },
};

const DEFAULT_LOCK_SECONDS = 10;
/** A job that has lost more processes than this is taken to be what kills them. */
const MOST_PROCESSES_LOST = 3;
/** A worker that is closing leaves its jobs once Redis has not answered for so long. */
const SILENCE_MILLISECONDS = 5000;
const PING_MILLISECONDS = 500;

/** Solves the jobs of a queue, in a pool, so that this thread stays free to renew BullMQ's locks. */
export async function startWorker(options: QueueWorkerOptions): Promise<QueueWorker> {
  const { bullmq, name, redis } = await connect(options, QUEUE_WORKER_RULES);
  const { workers = availableParallelism(), lockSeconds = DEFAULT_LOCK_SECONDS, log } = options;
  const pool = createPoolOn(nodePlatform(), { workers });
  const left = new AbortController();

  async function solve({ id, data }: BullMq.Job): Promise<JobResult> {
    log?.(`job ${id}: started`);
    try {
      const result = await pool.run(fromStoredJob(data) as Job, { signal: left.signal });
      log?.(`job ${id}: ${result.status}`);
      return result;
    } catch (error) {
      left.signal.throwIfAborted();
      const reason = toErrorData(error);
      log?.(`job ${id}: failed: ${reason.message}`);
      throw new (reason.code === "worker-failed" ? Error : bullmq.UnrecoverableError)(JSON.stringify(reason));
    }
  }

  /** The jobs that are being solved, or whose ends Redis has not yet taken. */
  const held = new Set<Promise<unknown>>();
  class Worker extends bullmq.Worker {
    override processJob(...args: Parameters<BullMq.Worker["processJob"]>): ReturnType<BullMq.Worker["processJob"]> {
      const processed = super.processJob(...args).finally(() => held.delete(processed));
      held.add(processed);
      return processed;
    }

    /** A paused worker would still take the job that it was waiting for. */
    protected override async moveToActive(token: string, name?: string): Promise<BullMq.Job> {
      return (this.isPaused() ? undefined : super.moveToActive(token, name)) as Promise<BullMq.Job>;
    }
  }

  const lock = Math.round(1000 * lockSeconds);
  const worker = new Worker(name, solve, {
    connection: redis,
    concurrency: workers,
    lockDuration: lock,
    stalledInterval: lock,
    maxStalledCount: MOST_PROCESSES_LOST,
  });
  // Each attempt to reconnect fails in the same words.
  const reported = new Set<string>();
  redis.on("ready", () => reported.clear());
  worker.on("error", (error) => {
    const line = `Redis: ${error.message || (error as { code?: string }).code}`;
    if (!reported.has(line)) log?.(line);
    reported.add(line);
  });

  async function close(): Promise<void> {
    // BullMQ's pause and close may wait for ever once the server has been away, and a close cannot be forced later.
    await worker.pause(true);
    while (held.size > 0) {
      if (await settlesWithin(PING_MILLISECONDS, Promise.allSettled(held))) continue;
      if (await settlesWithin(SILENCE_MILLISECONDS, redis.ping())) continue;
      log?.("Redis does not answer. The jobs of this worker are left to another.");
      break;
    }
    await settlesWithin(PING_MILLISECONDS, worker.close(true));
    redis.disconnect();
    left.abort();
    await pool.close();
  }

  await worker.waitUntilReady();
  let closing: Promise<void> | undefined;
  return { close: () => (closing ??= close()) };
}
