import { writeFile } from "node:fs/promises";
import { Command } from "commander";
import { NlsdpError } from "../core/errors";
import { causeOf, isSameFile, readSource } from "./files";
import { addProblemFlags, type ProblemFlags, readSettings } from "./flags";
import { EXIT, exitCodeOf, printError, printResult } from "./output";
import { formatSummary } from "./summary";
import type { Solved } from "./tasks";
import { runStoppable } from "./threads";
import { inCommandTerms } from "./wording";

interface SolveFlags extends ProblemFlags {
  json?: boolean;
  quiet?: boolean;
  solution?: string;
}

const refusal = (message: string): NlsdpError => new NlsdpError("invalid-option", message);

function checkTarget(target: string, inputs: (string | undefined)[]): void {
  if (target === "-") throw refusal("--solution needs a file's name, since standard output has the result.");
  if (inputs.some((input) => input && isSameFile(input, target))) {
    throw refusal(`--solution would overwrite the input ${target}. Choose another name.`);
  }
}

/** A failure here is reported, and the result is still printed. */
async function writeSolution(path: string, text: string): Promise<void> {
  try {
    await writeFile(path, text);
  } catch (error) {
    printError(`Cannot write ${path}: ${causeOf(error)}. The result is on standard output.`);
    process.exitCode = EXIT.badInput;
  }
}

async function solve(path: string, { json, quiet, solution: target, ...flags }: SolveFlags): Promise<void> {
  if (/\.(jsonl|ndjson)$/i.test(path)) throw refusal(`${path} holds many jobs. Solve them with nlsdp batch.`);
  if (target !== undefined) checkTarget(target, [path, flags.data, flags.warmStart]);
  const settings = await readSettings({ ...flags, verbose: !quiet }, [path]);
  const source = await readSource(path);
  const { result, solution } = await runStoppable<Solved>("solve", source, settings, target !== undefined);
  result.message = inCommandTerms(result.message);
  process.exitCode = exitCodeOf(result.status);
  if (target !== undefined && solution) await writeSolution(target, solution);
  await printResult(json ? JSON.stringify(result) : formatSummary(result));
}

export function solveCommand(): Command {
  const command = new Command("solve")
    .description("solve an SDPA file or a model")
    .argument("<file>", ".dat-s, .dat, .nlsdp, a job in .json, or - for standard input")
    .option("--json", "print the whole result as JSON, and nothing else")
    .option("--solution <file>", "write an SDP's solution in CSDP's format")
    .option("-q, --quiet", "print no table of iterations on standard error");
  return addProblemFlags(command).action(solve);
}
