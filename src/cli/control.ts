import { Command, Option } from "commander";
import { CONTROL_RULES } from "../control/options";
import type { ControlOptions } from "../control/types";
import { checkOptions } from "../core/options";
import { readSource } from "./files";
import { addFlags, limitFlags, numberFlag, startFlags } from "./flags";
import { inFile, parseObject } from "./json";
import { exitCodeOf, printResult } from "./output";
import { runStoppable } from "./stoppable";

interface ControlFlags extends ControlOptions {
  options?: string;
  json?: boolean;
  quiet?: boolean;
}

async function readOptions(path: string): Promise<ControlOptions> {
  const source = await readSource(path);
  const options: ControlOptions = parseObject(source);
  return inFile(source.name, () => checkOptions(options, CONTROL_RULES));
}

async function control(path: string, { options: file, json, quiet, ...flags }: ControlFlags): Promise<void> {
  const options = { ...(file !== undefined && (await readOptions(file))), ...flags };
  const design = { source: await readSource(path), options, isVerbose: !quiet, wantsJson: json ?? false };
  const { status, report } = await runStoppable({ design });
  process.exitCode = exitCodeOf(status);
  await printResult(report);
}

export function controlCommand(): Command {
  const command = new Command("control")
    .description("design an output feedback for a plant")
    .argument("<plant>", "a .mat or JSON file with A, B1, B, C1, C, D11, D12, D21, D22 and Ts, or - for standard input")
    .option("--json", "print the whole result as JSON, with the certificate")
    .option("-q, --quiet", "print no progress on standard error");
  addFlags(command, "Design options:", [
    new Option("--objective <name>", "what to optimise; hinf by default").choices(["hinf", "h2", "decay"]),
    numberFlag("--order <count>", "the controller's states; 0 by default", CONTROL_RULES.order),
    numberFlag("--lower <number>", "a lower bound on every gain", CONTROL_RULES.lower),
    numberFlag("--upper <number>", "an upper bound on every gain", CONTROL_RULES.upper),
    new Option("--options <file>", "more options in JSON: mask, start, lower, upper"),
  ]);
  return addFlags(command, "Solver options:", [...startFlags(), ...limitFlags()]).action(control);
}
