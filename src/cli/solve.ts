import { writeFileSync } from "node:fs";
import { Command } from "commander";
import { NlsdpError } from "../core/errors";
import { causeOf, isSameFile, nameOf, readSource } from "./files";
import { addProblemFlags, type ProblemFlags, pathsIn, readSettings } from "./flags";
import { EXIT, exitCodeOf, printError, printResult } from "./output";
import { runStoppable } from "./stoppable";

interface SolveFlags extends ProblemFlags {
  json?: boolean;
  quiet?: boolean;
  solution?: string;
}

/** Files of more bytes than this are seldom solved in the time that a thread takes to start. */
const BRIEF_BYTES = 8192;

const refusal = (message: string): NlsdpError => new NlsdpError("invalid-option", message);

function checkTarget(target: string, inputs: string[]): void {
  if (target === "-") throw refusal("--solution needs a file's name, since standard output has the result.");
  if (inputs.some((input) => isSameFile(input, target))) {
    throw refusal(`--solution would overwrite the input ${nameOf(target)}. Choose another name.`);
  }
}

/** A failure here is reported, and the result is still printed. */
function writeSolution(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch (error) {
    printError(`Cannot write ${nameOf(path)}: ${causeOf(error)}. The result is on standard output.`);
    process.exitCode = EXIT.badInput;
  }
}

async function solve(path: string, { json, quiet, solution: target, ...flags }: SolveFlags): Promise<void> {
  if (/\.(jsonl|ndjson)$/i.test(path)) throw refusal(`${nameOf(path)} holds many jobs. Solve them with nlsdp batch.`);
  if (target !== undefined) checkTarget(target, [path, ...pathsIn(flags)]);
  const settings = await readSettings({ ...flags, verbose: !quiet }, [path]);
  const source = await readSource(path);
  const inputs = [source, ...settings.data.flatMap(({ source }) => source ?? [])];
  const mayBeBrief = inputs.reduce((sum, { bytes }) => sum + bytes.length, 0) <= BRIEF_BYTES;
  const input = { source, settings, wantsSolution: target !== undefined, wantsJson: json ?? false };
  const { status, report, solution } = await runStoppable({ solve: input }, mayBeBrief);
  process.exitCode = exitCodeOf(status);
  if (target !== undefined && solution) writeSolution(target, solution);
  await printResult(report);
}

export function solveCommand(): Command {
  const command = new Command("solve")
    .description("solve a model, an SDPA file, or a problem in SeDuMi's form")
    .argument("<file>", ".nlsdp, .dat-s, .dat, .mat, a job in .json, or - for standard input")
    .option("--json", "print the whole result as JSON, and nothing else")
    .option("--solution <file>", "write an SDP's solution in CSDP's format")
    .option("-q, --quiet", "print no table of iterations on standard error");
  return addProblemFlags(command).action(solve);
}
