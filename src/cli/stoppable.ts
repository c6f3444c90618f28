// A signal is heard only by an idle main thread, so a long task needs a thread. That takes longer to start than a small
// problem takes to solve, so a task that may be brief is first tried here.
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { NlsdpError } from "../core/errors";
import { attempt, fromErrorData, type Outcome } from "../jobs/outcome";
import type { Solved } from "./output";
import { type Notice, onInterrupt, printNotice } from "./output";
import { prepare, type Task } from "./work";

/** A task that takes longer starts again in a thread. */
const BRIEF_MILLISECONDS = 200;

async function tryBriefly(task: Task): Promise<Outcome<Solved> | undefined> {
  const notices: Notice[] = [];
  const run = await prepare(task, { tell: (notice) => notices.push(notice), goesOn: () => true });
  try {
    const ending = runInNewContext("run()", { run: () => attempt(run) }, { timeout: BRIEF_MILLISECONDS });
    for (const notice of notices) printNotice(notice);
    return ending;
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  }
}

function runInThread(task: Task, stop: Int32Array): Promise<Outcome<Solved>> {
  // A worker inherits Node's flags by default, and cannot start under some.
  const options = { workerData: { task, stop }, argv: process.argv.slice(2), execArgv: [] };
  const worker = new Worker(createRequire(import.meta.url).resolve("./cli.js"), options);
  return new Promise((resolve, reject) => {
    worker.on("message", (message) => ("notice" in message ? printNotice(message.notice) : resolve(message)));
    worker.on("error", ({ message }) => reject(new NlsdpError("worker-failed", `The solver failed: ${message}`)));
  });
}

/** Runs a task and shows its progress. Ctrl-C stops it after its step, with the result so far. */
export async function runStoppable(task: Task, mayBeBrief = false): Promise<Solved> {
  const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const undo = onInterrupt("Stopping after this step.", () => Atomics.store(stop, 0, 1));
  try {
    const ending = (mayBeBrief && (await tryBriefly(task))) || (await runInThread(task, stop));
    if ("error" in ending) throw fromErrorData(ending.error);
    return ending.value;
  } finally {
    undo();
  }
}
