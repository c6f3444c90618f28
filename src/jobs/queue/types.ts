// The queue's public types. They name nothing of BullMQ or ioredis, which a user may not have.
import type { RunOptions } from "../pool";
import type { Job, JobResult } from "../types";

export interface QueueOptions {
  /** The server's URL, such as `redis://user:password@host:6379/0`, or `rediss://…` for TLS. There is no default. */
  redis: string;
  /** Clients and workers meet in the queue of this name. The default is `"nlsdp"`. */
  name?: string;
}

export type WaitOptions = Pick<RunOptions, "signal">;

/** While Redis is away, every call waits for it. */
export interface Queue {
  /**
   * Adds the job, waits for its result, and removes it. If Redis loses the job, it is added again. An abort removes the
   * job too, unless a worker has it.
   */
  run<J extends Job>(job: J, options?: WaitOptions): Promise<JobResult<J>>;
  /** Adds the job, and returns its key, which no other job ever has. The job and its result stay until `remove`. */
  add(job: Job): Promise<string>;
  /** Waits for the result of a job that any client added. A bad job rejects with its `NlsdpError`. */
  result(key: string, options?: WaitOptions): Promise<JobResult>;
  /** Removes a job and its result. False if a worker has it, or if there is no such job. */
  remove(key: string): Promise<boolean>;
  /** Disconnects. Calls that still wait reject, and their jobs stay in the queue. */
  close(): Promise<void>;
}

export interface QueueWorkerOptions extends QueueOptions {
  /** The most jobs that run at once; by default one per core. */
  workers?: number;
  /** If this process falls silent for so long, its jobs go to another. A solve may take longer. The default is 10. */
  lockSeconds?: number;
  /** Receives a line when a job starts or ends, and when the connection fails. */
  log?: (line: string) => void;
}

export interface QueueWorker {
  /**
   * Takes no more jobs, finishes those that it has, and disconnects. Once Redis has been silent for five seconds, it
   * leaves them to another worker instead.
   */
  close(): Promise<void>;
}
