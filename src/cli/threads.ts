import { nodePlatform } from "../jobs/node-platform";
import { Scheduler } from "../jobs/scheduler";
import { onInterrupt, printProgress } from "./output";

/** Threads that run worker.ts; by default one per core. */
export const startThreads = (count?: number): Scheduler => new Scheduler(nodePlatform("cli-worker.js"), count);

/** Runs one long task of worker.ts and shows its progress. Ctrl-C stops it after its step, with the result so far. */
export async function runStoppable<T>(method: "solve" | "control", ...args: unknown[]): Promise<T> {
  const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const undo = onInterrupt("Stopping after this step.", () => Atomics.store(stop, 0, 1));
  try {
    return await startThreads(1).submit<T>({ method, args: [stop, ...args], onEvent: printProgress });
  } finally {
    undo();
  }
}
