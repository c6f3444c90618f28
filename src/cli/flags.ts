import { type Command, InvalidArgumentError, Option } from "commander";
import { NlsdpError } from "../core/errors";
import { RULES, type Rule } from "../core/options";
import { parseReal } from "../formats/numbers";
import { WORKERS_RULE } from "../jobs/pool";
import type { JobOptions } from "../jobs/types";
import type { DataEntry } from "./data";
import { isPlainFile, nameOf, readSource, STANDARD_INPUT } from "./files";
import { parseObject } from "./json";
import type { Format } from "./problem-file";
import type { Settings } from "./tasks";

/** A flag whose number must keep the rule of the option that it sets. */
export function numberFlag(flags: string, help: string, rule: Rule): Option {
  return new Option(flags, help).argParser((text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (rule.holds(value)) return value;
    throw new InvalidArgumentError(`It must be ${rule.text}.`);
  });
}

export const limitFlags = (): Option[] => [
  numberFlag("--tolerance <number>", "on the relative KKT residuals", RULES.tolerance),
  numberFlag("--max-iterations <count>", "stop after so many iterations", RULES.maxIterations),
  numberFlag("--time-limit <seconds>", "stop after so long", RULES.timeLimit),
];

export const startFlags = (): Option[] => [
  numberFlag("--starts <count>", "solve from so many starts, and keep the best", RULES.starts),
  numberFlag("--seed <integer>", "seeds the random starts", RULES.seed),
];

export const workersFlag = (): Option =>
  numberFlag("--workers <count>", "jobs at once (default: one per core)", WORKERS_RULE);

export function addFlags(command: Command, heading: string, flags: Option[]): Command {
  for (const flag of flags) command.addOption(flag.helpGroup(heading));
  return command;
}

/** The flags that `solve` and `batch` share. */
export interface ProblemFlags extends Omit<JobOptions, "warmStart"> {
  data?: string[];
  decimal?: Settings["decimal"];
  format?: Format;
  warmStart?: string;
}

export function addProblemFlags(command: Command): Command {
  const formats: Format[] = ["sparse", "dense", "model", "job", "sedumi"];
  const dataHelp = "a model's data: .mat or .json, or NAME=file.csv, or NAME=number; may be repeated";
  command.option("--data <file>", dataHelp, (entry: string, earlier: string[] = []) => [...earlier, entry]);
  command.addOption(
    new Option("--decimal <mark>", "of a CSV file that leaves it in doubt").choices(["point", "comma"]),
  );
  command.addOption(new Option("--format <format>", "a problem file's format, whatever its name").choices(formats));
  addFlags(command, "Solver options:", [
    ...limitFlags(),
    numberFlag("--margin <number>", "ask for G ⪯ −margin·I", RULES.margin),
    new Option("--warm-start <file>", "start from an earlier result, in JSON"),
  ]);
  return addFlags(command, "Solver options for models:", [
    ...startFlags(),
    new Option("--variant <name>", "paper is Algorithm A as He and Li print it").choices(["safeguarded", "paper"]),
    numberFlag("--alpha <number>", "the line search's share of the predicted decrease", RULES.alpha),
    numberFlag("--beta <number>", "the factor by which the line search shortens a step", RULES.beta),
    numberFlag("--nu <number>", "the exponent of the shift", RULES.nu),
    new Option("--check-derivatives", "compare the derivatives with differences first"),
  ]);
}

/** What `--data` names: a file, or NAME=file. A file that exists may have = in its own name. */
function splitData(entry: string): { name?: string; path: string } {
  const [, name, path] = (!isPlainFile(entry) && /^([\p{L}_][\p{L}\p{N}_]*)=(.*)$/su.exec(entry)) || [];
  return name ? { name, path } : { path: entry };
}

export const pathsIn = ({ data = [], warmStart }: ProblemFlags): string[] =>
  data.map((entry) => splitData(entry).path).concat(warmStart ?? []);

async function readData(entry: string): Promise<DataEntry> {
  const { name, path } = splitData(entry);
  const number = name && !isPlainFile(path) ? parseReal(path) : undefined;
  return number === undefined ? { name, source: await readSource(path) } : { name, number };
}

/** Reads the files that the flags name. `paths` are the command's other inputs. */
export async function readSettings(flags: ProblemFlags, paths: string[]): Promise<Settings> {
  const { data = [], decimal, format, warmStart, ...options } = flags;
  if ([...paths, ...pathsIn(flags)].filter((path) => path === STANDARD_INPUT).length > 1) {
    throw new NlsdpError("invalid-option", "Only one file can come from standard input.");
  }
  const settings: Settings = { format, decimal, data: [], options };
  for (const entry of data) settings.data.push(await readData(entry));
  if (warmStart !== undefined) {
    const earlier = parseObject(await readSource(warmStart));
    if (!RULES.warmStart.holds(earlier)) {
      throw new NlsdpError("invalid-option", `--warm-start needs a result with x, and ${nameOf(warmStart)} has no x.`);
    }
    settings.options.warmStart = earlier as JobOptions["warmStart"];
  }
  return settings;
}
