import { printable } from "../core/errors";
import type { Status } from "../core/types";
import { causeOf } from "./files";

export const EXIT = { solved: 0, unsolved: 1, badInput: 2, interrupted: 130 } as const;

export function exitCodeOf(status: Status | "error"): number {
  if (status === "error") return EXIT.badInput;
  return status === "optimal" || status === "almost-optimal" ? EXIT.solved : EXIT.unsolved;
}

export function printError(message: string): void {
  process.stderr.write(`nlsdp: ${printable(message)}\n`);
}

export function printProgress(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** A line of a table, or a warning. */
export type Notice = string | { warning: string };

/** What a task has of the command. */
export interface Host {
  tell(notice: Notice): void;
  /** False after Ctrl-C. */
  goesOn(): boolean;
}

const warned = new Set<string>();

/** A warning is printed once, however many workers and jobs give it. */
export function printNotice(notice: Notice): void {
  if (typeof notice === "string") printProgress(notice);
  else if (warned.size < warned.add(notice.warning).size) printError(`warning: ${notice.warning}`);
}

/** Writes a line on standard output, and waits while a slow reader has not taken the earlier ones. */
export async function printResult(text: string, cursorControl = ""): Promise<void> {
  if (!process.stdout.write(`${cursorControl}${printable(text)}\n`))
    await new Promise((resolve) => process.stdout.once("drain", resolve));
}

/** A reader that leaves, as `head` does, ends the command quietly. A lost table of iterations ends nothing. */
export function handleClosedOutput(): void {
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit();
    printError(`Cannot write the result: ${causeOf(error)}.`);
    process.exit(EXIT.badInput);
  });
}

/** Under npx one Ctrl-C arrives twice: from the terminal, and from npm. */
const ECHO_MILLISECONDS = 250;

/** The first Ctrl-C or SIGTERM calls `windDown`, and the second ends the process. Returns a function that undoes this. */
export function onInterrupt(notice: string, windDown: () => void): () => void {
  let firstAt = Infinity;
  const handle = (): void => {
    if (performance.now() > firstAt + ECHO_MILLISECONDS) process.exit(EXIT.interrupted);
    if (firstAt < Infinity) return;
    firstAt = performance.now();
    printError(`${notice} Press Ctrl-C again to quit at once.`);
    windDown();
  };
  process.on("SIGINT", handle).on("SIGTERM", handle);
  return () => process.off("SIGINT", handle).off("SIGTERM", handle);
}

/** As text, since a large result would take long to copy from a thread. */
export interface Solved {
  status: Status;
  report: string;
  /** The text of `--solution`. */
  solution?: string;
}
