import { ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import type { ModelResult } from "../src/api";
import type { Table } from "./suite";

export interface ProcessRun {
  result: ModelResult;
  seconds: number;
  peakMiB: number;
}

/** Solves a model in a process of its own, so that the peak of memory is the solve's. */
export function solveInNewProcess(model: object): ProcessRun {
  const options = { input: JSON.stringify(model), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const run: ProcessRun = JSON.parse(execFileSync(process.execPath, ["bench/programs/stored-model.mjs"], options));
  ok(run.result.status === "optimal", run.result.message);
  return run;
}

/** How time and memory grow from a run to that of ten times the size. */
export const growthRow = (problem: string, small: ProcessRun, large: ProcessRun): Table["rows"][number] => ({
  problem,
  time: { seconds: small.seconds },
  "time at 10×": { seconds: large.seconds },
  "time ratio": { ratio: large.seconds / small.seconds, atMost: 20 },
  MiB: small.peakMiB.toFixed(0),
  "memory ratio": { ratio: large.peakMiB / small.peakMiB, atMost: 12 },
});
