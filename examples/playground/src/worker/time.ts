import * as nlsdp from "nlsdp";
import type { Source } from "../types";
import { type Build, readProblem } from "./problem";

/** Each build is timed for at least this long, in milliseconds, so that the engine has optimised it. */
const BUDGET = 1000;
/** A browser's clock is coarse, so quick solves are timed in batches of at least this long. */
const SHORTEST_BATCH = 50;

export interface Timing {
  seconds: number;
  status: string;
}

/** The time of one solve, in the quickest batch. */
function timeBuild(build: Build, source: Source): Timing {
  const problem = readProblem(build, source);
  const timing = { seconds: Infinity, status: "" };
  for (const end = performance.now() + BUDGET; performance.now() < end; ) {
    const began = performance.now();
    let count = 0;
    do {
      timing.status = problem.solve().status;
      count++;
    } while (performance.now() < began + SHORTEST_BATCH);
    timing.seconds = Math.min(timing.seconds, (performance.now() - began) / 1000 / count);
  }
  return timing;
}

export async function time(source: Source): Promise<{ wasm: Timing; js: Timing }> {
  const pureJs = await import("nlsdp/pure-js");
  return { wasm: timeBuild(nlsdp, source), js: timeBuild(pureJs, source) };
}
