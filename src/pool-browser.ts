// `nlsdp/pool` in a browser. It holds its worker as text, so there is no other file to serve or to tell a bundler of.
import { workerSource } from "embedded:worker";
import { loadWorkerpool } from "embedded:workerpool";
import { createPoolOn, type Pool, type PoolOptions } from "./jobs/pool";

let workerUrl: string | undefined;

export function createPool(options?: PoolOptions): Pool {
  return createPoolOn(
    {
      cores: navigator.hardwareConcurrency || 2,
      advice: "If the page has a content security policy, it must allow worker-src blob:.",
      start(settings) {
        workerUrl ??= URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));
        return loadWorkerpool().pool(workerUrl, { ...settings, workerType: "web" });
      },
    },
    options,
  );
}
