import { SingleBar } from "cli-progress";
import { Command } from "commander";
import { inOrder } from "../jobs/in-order";
import { nodePlatform } from "../jobs/node-platform";
import { JOBS_AHEAD } from "../jobs/pool";
import type { Platform } from "../jobs/runner";
import { Scheduler } from "../jobs/scheduler";
import { type BatchLine, errorLine } from "./batch-line";
import { openData } from "./data";
import { isPlainFile, nameOf, readLines, readSource } from "./files";
import { addProblemFlags, type ProblemFlags, readSettings, workersFlag } from "./flags";
import { exitCodeOf, printNotice, printProgress, printResult } from "./output";
import type { BatchItem, Settings } from "./tasks";

const CLEAR_LINE = "\r\x1b[K";
const SAVE_CURSOR = "\x1b7";
const SMALL_LINE_BYTES = 2 ** 20;

interface BatchFlags extends ProblemFlags {
  workers?: number;
  quiet?: boolean;
}

/** A file that cannot be read takes its place in the output too. */
type Item = BatchItem | { file: string; error: unknown };

const asText = (line: string | Uint8Array): string =>
  typeof line === "string" ? line : new TextDecoder().decode(line);
const isBlankOrComment = (line: string | Uint8Array): boolean => /^\s*($|#|\/\/)/.test(asText(line));

/** Whether a file has a job on each line: by its name, or else by a whole object on its first. A pipe is taken to. */
async function holdsLines(path: string): Promise<boolean> {
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(path) || !isPlainFile(path)) return true;
  if (/\.mat(\.gz)?$/i.test(path)) return false;
  for await (const line of readLines(path)) if (!isBlankOrComment(line)) return /^\s*\{.*\}\s*$/.test(asText(line));
  return false;
}

async function* readJobLines(path: string): AsyncGenerator<BatchItem> {
  let line = 0;
  for await (const json of readLines(path)) {
    line++;
    if (!isBlankOrComment(json)) yield { file: nameOf(path), line, json };
  }
}

async function* readItems(paths: string[]): AsyncGenerator<Item> {
  for (const path of paths) {
    try {
      if (await holdsLines(path)) yield* readJobLines(path);
      else yield { file: nameOf(path), source: await readSource(path) };
    } catch (error) {
      yield { file: nameOf(path), error };
    }
  }
}

async function startBar(paths: string[]): Promise<SingleBar> {
  let total = 0;
  if (paths.every(isPlainFile)) for await (const _ of readItems(paths)) total++;
  const format = total ? "[{bar}] {value}/{total} jobs, {eta_formatted} left" : "{value} jobs, {duration_formatted}";
  const bar = new SingleBar({ format, clearOnComplete: true, forceRedraw: true, linewrap: true, etaBuffer: 100 });
  bar.start(total || Number.MAX_SAFE_INTEGER, 0);
  return bar;
}

function formatCounts(counts: Map<string, number>): string {
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const parts = [...counts].map(([status, count]) => `${count} ${status}`);
  return `${total} ${total === 1 ? "job" : "jobs"}${total > 0 ? ": " : ""}${parts.join(", ")}`;
}

/** A thread answers sooner than a process, and is safe for a job whose memory is bounded, as in the pool. */
const isSmallSdp = (item: BatchItem): boolean =>
  "json" in item && item.json.length < SMALL_LINE_BYTES && !/model|sdpa/.test(asText(item.json));

/** Each worker is sent the settings once, ahead of its first job. */
function platformFor(settings: Settings): Platform {
  const platform = nodePlatform("cli.js", ["--serve-batch"]);
  const start: Platform["start"] = (...args) => {
    const pool = platform.start(...args);
    // If the worker dies, the job that follows reports it.
    pool.exec("settings", [settings]).catch(() => pool.terminate(true));
    return pool;
  };
  return { ...platform, start };
}

async function batch(paths: string[], { workers, quiet, ...flags }: BatchFlags): Promise<void> {
  const settings = await readSettings(flags, paths);
  // A fault in the data ends the batch before it starts.
  await openData(settings, (warning) => printNotice({ warning }));
  const scheduler = new Scheduler(platformFor(settings), workers);
  const start = async (item: Item): Promise<BatchLine> => {
    try {
      if ("error" in item) throw item.error;
      return await scheduler.submit({
        method: "batch",
        args: [item],
        onEvent: printNotice,
        needsIsolation: !isSmallSdp(item),
      });
    } catch (error) {
      return errorLine(error, { file: item.file, line: "line" in item ? item.line : undefined });
    }
  };
  const bar = process.stderr.isTTY && !quiet ? await startBar(paths) : undefined;
  const counts = new Map<string, number>();
  for await (const { status, json } of inOrder(readItems(paths), JOBS_AHEAD * scheduler.size, start)) {
    counts.set(status, (counts.get(status) ?? 0) + 1);
    process.exitCode = Math.max(Number(process.exitCode ?? 0), exitCodeOf(status));
    // The result takes the bar's line, and the bar is drawn again below it.
    await printResult(json, bar && process.stdout.isTTY ? CLEAR_LINE : "");
    bar?.increment();
  }
  // The bar clears the line where the cursor was last saved, and a result may have taken its first one.
  if (bar) process.stderr.write(SAVE_CURSOR);
  bar?.stop();
  if (!quiet) printProgress(formatCounts(counts));
}

export function batchCommand(): Command {
  const command = new Command("batch")
    .description("solve many jobs in parallel, and print a line of JSON for each, in order")
    .argument("<files...>", "jobs in .jsonl, - for jobs on standard input, or problem files")
    .addOption(workersFlag())
    .option("-q, --quiet", "print no progress on standard error");
  return addProblemFlags(command).action(batch);
}
