// `nlsdp/pool` in Node.
import { nodePlatform } from "./jobs/node-platform";
import { createPoolOn, type Pool, type PoolOptions } from "./jobs/pool";

export type { Pool, PoolOptions, RunOptions, StreamItem } from "./jobs/pool";
export type { Job, JobOptions, JobResult } from "./jobs/types";

/** A pool of workers that solve jobs off this thread. While it is idle, it does not keep the process alive. */
export function createPool(options?: PoolOptions): Pool {
  return createPoolOn(nodePlatform(), options);
}
