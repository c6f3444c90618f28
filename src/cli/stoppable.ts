// A signal is heard only by an idle main thread, so a long task needs a thread. That takes longer to start than a small
// problem takes to solve, so a task that may be brief is first tried here.
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { NlsdpError } from "../core/errors";
import { attempt, fromErrorData, type Outcome } from "../jobs/outcome";
import { type Notice, onInterrupt, printNotice } from "./output";
import { prepare, type Tasks } from "./work";

/** A task that takes longer starts again in a thread. */
const BRIEF_MILLISECONDS = 200;

type Ending<Name extends keyof Tasks> = Outcome<Tasks[Name]["output"]>;

async function tryBriefly<Name extends keyof Tasks>(
  name: Name,
  input: Tasks[Name]["input"],
): Promise<Ending<Name> | undefined> {
  const notices: Notice[] = [];
  const run = await prepare[name](input, { tell: (notice) => notices.push(notice), goesOn: () => true });
  try {
    const ending = runInNewContext("run()", { run: () => attempt(run) }, { timeout: BRIEF_MILLISECONDS });
    for (const notice of notices) printNotice(notice);
    return ending;
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  }
}

function runInThread<Name extends keyof Tasks>(
  name: Name,
  input: Tasks[Name]["input"],
  stop: Int32Array,
): Promise<Ending<Name>> {
  // A worker inherits Node's flags by default, and cannot start under some.
  const options = { workerData: { name, input, stop }, argv: process.argv.slice(2), execArgv: [] };
  const worker = new Worker(createRequire(import.meta.url).resolve("./cli.js"), options);
  return new Promise<Ending<Name>>((resolve, reject) => {
    worker.on("message", (message) => ("notice" in message ? printNotice(message.notice) : resolve(message)));
    worker.on("error", ({ message }) => reject(new NlsdpError("worker-failed", `The solver failed: ${message}`)));
  });
}

/** Runs a task and shows its progress. Ctrl-C stops it after its step, with the result so far. */
export async function runStoppable<Name extends keyof Tasks>(
  name: Name,
  input: Tasks[Name]["input"],
  mayBeBrief = false,
): Promise<Tasks[Name]["output"]> {
  const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const undo = onInterrupt("Stopping after this step.", () => Atomics.store(stop, 0, 1));
  try {
    const ending = (mayBeBrief && (await tryBriefly(name, input))) || (await runInThread(name, input, stop));
    if ("error" in ending) throw fromErrorData(ending.error);
    return ending.value;
  } finally {
    undo();
  }
}
