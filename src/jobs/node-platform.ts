import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import workerpool from "workerpool";
import type { Platform } from "./thread";

/** By the package's own name, so that it is also found from inside an application's bundle. */
const distFile = (name: string): string =>
  join(dirname(createRequire(import.meta.url).resolve("nlsdp/package.json")), "dist", name);

export const nodePlatform = (script = "worker.js"): Platform => ({
  cores: availableParallelism(),
  advice: "If memory ran out, use fewer workers.",
  // A worker inherits Node's flags by default, and cannot start under some, such as --input-type.
  start: (options) => workerpool.pool(distFile(script), { ...options, workerThreadOpts: { execArgv: [] } }),
});
