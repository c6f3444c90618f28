// The thread of one long task. The main thread stays free for Ctrl-C, on which it sets the first entry of `stop`.
import { parentPort, workerData } from "node:worker_threads";
import { toErrorData } from "../jobs/outcome";
import type { Host } from "./output";
import { prepare, type Tasks } from "./work";

const { name, input, stop } = workerData as { name: keyof Tasks; input: never; stop: Int32Array };
const post = (message: unknown): void => parentPort?.postMessage(message);
const host: Host = { tell: (notice) => post({ notice }), goesOn: () => Atomics.load(stop, 0) === 0 };

void prepare[name](input, host)
  .then((run) => post({ value: run() }))
  .catch((error) => post({ error: toErrorData(error) }));
