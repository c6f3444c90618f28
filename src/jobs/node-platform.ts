import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import workerpool from "workerpool";
import type { Platform } from "./runner";

/** By the package's own name, so that it is also found from inside an application's bundle. */
const distFile = (name: string): string =>
  join(dirname(createRequire(import.meta.url).resolve("nlsdp/package.json")), "dist", name);

/** A thread that runs out of memory may abort its whole process, so an isolated worker is a process of its own. */
export const nodePlatform = (script = "worker.js", forkArgs: string[] = []): Platform => ({
  cores: availableParallelism(),
  canIsolate: true,
  advice: "If memory ran out, use fewer workers.",
  start: (options, isIsolated) =>
    workerpool.pool(distFile(script), {
      ...options,
      workerType: isIsolated ? "process" : "thread",
      // A worker inherits Node's flags by default, and cannot start under some, such as --input-type.
      workerThreadOpts: { execArgv: [] },
      forkArgs,
      // Reading certificates takes longer than all the rest of Node's start.
      forkOpts: { serialization: "advanced", env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined } },
    }),
});
