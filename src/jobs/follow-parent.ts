import { isMainThread, Worker } from "node:worker_threads";

/** A solve never yields, so another thread has to notice that the parent has gone. */
const WATCH = `
const parent = require("node:worker_threads").workerData;
setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 200);`;

/** Makes a worker process end with its parent, and not before: Ctrl-C goes to both, and the parent may finish its jobs. */
export function followParent(): void {
  if (!isMainThread) return;
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
  new Worker(WATCH, { eval: true, workerData: process.ppid }).on("error", () => {}).unref();
}
