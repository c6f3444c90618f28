// The thread of one long task. The main thread stays free for Ctrl-C, on which it sets the first entry of `stop`.
import { parentPort, workerData } from "node:worker_threads";
import { toErrorData } from "../jobs/outcome";
import type { Host } from "./output";
import { prepare, type Task } from "./work";

const { task, stop } = workerData as { task: Task; stop: Int32Array };
const post = (message: unknown): void => parentPort?.postMessage(message);
const host: Host = { tell: (notice) => post({ notice }), goesOn: () => Atomics.load(stop, 0) === 0 };

void prepare(task, host)
  .then((run) => post({ value: run() }))
  .catch((error) => post({ error: toErrorData(error) }));
