import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { describeMachine, formatTable } from "./report";
import type { Table } from "./suite";
import { suites } from "./suites/index";

function existingFolder(path: string): string {
  // npm runs a script in the project's root, wherever it was typed.
  const folder = resolve(process.env.INIT_CWD ?? ".", path);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  throw new InvalidArgumentError("There is no such folder.");
}

const program = new Command("npm run bench --")
  .description("Times nlsdp beside its peers, and verifies every answer.")
  .addArgument(new Argument("[suite...]", "all, if none is named").choices(suites.map(({ name }) => name)))
  .option("--json", "print the results as JSON")
  .addHelpText(
    "after",
    `\nSuites:\n${suites.map((suite) => `  ${suite.name.padEnd(12)}${suite.description}`).join("\n")}`,
  );
const folderOptions = Object.entries<string>(Object.assign({}, ...suites.map((suite) => suite.folders))).map(
  ([flag, help]) => new Option(`--${flag} <dir>`, help).argParser(existingFolder),
);
for (const option of folderOptions) program.addOption(option);
program.parse();

const options = program.opts();
const folders = Object.fromEntries(folderOptions.map((option) => [option.name(), options[option.attributeName()]]));
// npm keeps a flag that comes before `--` to itself, and passes it on in the environment.
const json = options.json || process.env.npm_config_json === "true";
const machine = describeMachine();
const results: Record<string, Table[]> = {};

if (!json) console.log(machine);
for (const suite of suites) {
  if (program.args.length > 0 && !program.args.includes(suite.name)) continue;
  results[suite.name] = [];
  for await (const table of suite.run(folders)) {
    results[suite.name].push(table);
    if (!json) console.log(`\n${formatTable(table)}`);
  }
}
if (json) console.log(JSON.stringify({ machine, suites: results }, null, 2));
