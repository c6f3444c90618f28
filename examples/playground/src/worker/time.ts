import * as nlsdp from "nlsdp";
import type { Source } from "../types";
import { type Problem, readProblem } from "./problem";

/** In milliseconds: long enough for the engine to optimise both builds. */
const BUDGET = 3000;
/** A browser's clock is coarse, so quick solves are timed in batches of at least this long. */
const SHORTEST_BATCH = 50;

export interface Timing {
  seconds: number;
  status: string;
}

function timeBatch(problem: Problem): Timing {
  const began = performance.now();
  for (let count = 1; ; count++) {
    const { status } = problem.solve();
    const elapsed = performance.now() - began;
    if (elapsed >= SHORTEST_BATCH) return { seconds: elapsed / 1000 / count, status };
  }
}

const quicker = (a: Timing, b: Timing): Timing => (a.seconds <= b.seconds ? a : b);

/** The time of one solve in each build's quickest batch. They take turns, so that a busy moment slows both. */
export async function time(source: Source): Promise<{ wasm: Timing; js: Timing }> {
  const problems = [nlsdp, await import("nlsdp/pure-js")].map((build) => readProblem(build, source));
  const end = performance.now() + BUDGET;
  let best = problems.map(timeBatch);
  while (performance.now() < end) best = best.map((timing, k) => quicker(timing, timeBatch(problems[k])));
  return { wasm: best[0], js: best[1] };
}
