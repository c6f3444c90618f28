// The command and its threads are one file, which the build bundles on its own and launch.ts loads.
import { isMainThread, workerData } from "node:worker_threads";

if (isMainThread) void import("./program");
else if (workerData) void import("./worker");
else void import("./batch-worker");
