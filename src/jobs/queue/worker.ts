import { availableParallelism } from "node:os";
import type * as BullMq from "bullmq";
import { numberRule, type Rules } from "../../core/options";
import { nodePlatform } from "../node-platform";
import { toErrorData } from "../outcome";
import { createPoolOn, WORKERS_RULE } from "../pool";
import { fromStoredJob } from "../stored-job";
import type { Job, JobResult } from "../types";
import { connect, QUEUE_RULES, type QueueOptions } from "./connect";

export interface QueueWorkerOptions extends QueueOptions {
  /** The most jobs that run at once; by default one per core. */
  workers?: number;
  /** If this process falls silent for so long, its jobs go to another. A solve may take longer. The default is 10. */
  lockSeconds?: number;
  /** Receives a line when a job starts or ends, and when the connection fails. */
  log?: (line: string) => void;
}

export interface QueueWorker {
  /** Takes no more jobs, finishes those that it has, and disconnects. */
  close(): Promise<void>;
}

export const QUEUE_WORKER_RULES: Rules<QueueWorkerOptions> = {
  ...QUEUE_RULES,
  workers: WORKERS_RULE,
  lockSeconds: numberRule("a number of seconds from 1 to 86400", (v) => v >= 1 && v <= 86_400),
  log: { text: "a function", holds: (v) => typeof v === "function" },
};

const DEFAULT_LOCK_SECONDS = 10;
/** A job that has lost more processes than this is taken to be what kills them. */
const MOST_PROCESSES_LOST = 3;

/** Solves the jobs of a queue, in threads, so that this one stays free to renew BullMQ's locks. */
export async function startWorker(options: QueueWorkerOptions): Promise<QueueWorker> {
  const { bullmq, name, connection } = await connect(options, QUEUE_WORKER_RULES);
  const { workers = availableParallelism(), lockSeconds = DEFAULT_LOCK_SECONDS, log } = options;
  const pool = createPoolOn(nodePlatform(), { workers });

  async function solve({ id, data }: BullMq.Job): Promise<JobResult> {
    log?.(`job ${id}: started`);
    try {
      const result = await pool.run(fromStoredJob(data) as Job);
      log?.(`job ${id}: ${result.status}`);
      return result;
    } catch (error) {
      const reason = toErrorData(error);
      log?.(`job ${id}: failed: ${reason.message}`);
      throw new (reason.code === "worker-failed" ? Error : bullmq.UnrecoverableError)(JSON.stringify(reason));
    }
  }

  const lock = Math.round(1000 * lockSeconds);
  const worker = new bullmq.Worker(name, solve, {
    connection,
    concurrency: workers,
    lockDuration: lock,
    stalledInterval: lock,
    maxStalledCount: MOST_PROCESSES_LOST,
  });
  worker.on("error", (error) => log?.(`Redis: ${error.message || (error as { code?: string }).code}`));
  await worker.waitUntilReady();
  return {
    async close() {
      await worker.close();
      await pool.close();
    },
  };
}
