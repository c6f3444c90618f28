import { Command, Option } from "commander";
import { CONTROL_RULES } from "../control/options";
import type { ControlOptions, ControlResult } from "../control/types";
import { checkOptions } from "../core/options";
import { readSource } from "./files";
import { addFlags, limitFlags, numberFlag, startFlags } from "./flags";
import { inFile, parseObject } from "./json";
import { exitCodeOf, printResult } from "./output";
import { runStoppable } from "./stoppable";
import { type Fact, formatFacts, formatIterations, formatValue, precise } from "./summary";
import { inCommandTerms } from "./wording";

interface ControlFlags extends ControlOptions {
  options?: string;
  json?: boolean;
  quiet?: boolean;
}

function formatDesign(result: ControlResult, { objective }: ControlOptions): string {
  const { status, message, norm, decayRate, K, controller } = result;
  const facts: Fact[] = [
    ["status", status],
    ["", message],
  ];
  if (norm !== null) facts.push([objective === "h2" ? "H₂ norm" : "H∞ norm", precise(norm)]);
  if (decayRate !== null) facts.push(["decay rate", precise(decayRate)]);
  facts.push(["starts", String(result.starts)], ["iterations", formatIterations(result)]);
  const matrices = Object.entries(controller ?? (K ? { K } : {})).map(([name, value]) => formatValue(name, value));
  return [formatFacts(facts), ...matrices].join("\n\n");
}

async function readOptions(path: string): Promise<ControlOptions> {
  const source = await readSource(path);
  const options: ControlOptions = parseObject(source);
  return inFile(source.name, () => checkOptions(options, CONTROL_RULES));
}

async function control(path: string, { options: file, json, quiet, ...flags }: ControlFlags): Promise<void> {
  const options = { ...(file !== undefined && (await readOptions(file))), ...flags };
  const result = await runStoppable("control", { source: await readSource(path), options, isVerbose: !quiet });
  result.message = inCommandTerms(result.message);
  process.exitCode = exitCodeOf(result.status);
  await printResult(json ? JSON.stringify(result) : formatDesign(result, options));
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
