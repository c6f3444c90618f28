// The command and its workers are one file, which the build bundles on its own and launch.ts loads.
import { isMainThread } from "node:worker_threads";

if (!isMainThread) void import("./worker");
else if (process.send && process.argv[2] === "--serve-batch") void import("./batch-worker");
else void import("./program");
