// The command and its workers are one file, which the build bundles on its own and launch.ts loads.
import { isMainThread, workerData } from "node:worker_threads";

if (workerData) void import("./worker");
else if (!isMainThread || (process.send && process.argv[2] === "--serve-batch")) void import("./batch-worker");
else void import("./program");
