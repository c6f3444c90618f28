import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { NlsdpError, printable } from "../core/errors";
import { EXIT, handleClosedOutput, printError } from "./output";

const { version } = createRequire(import.meta.url)("../package.json");

const program = new Command("nlsdp")
  .description("Solves linear and nonlinear semidefinite programs.")
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, "nlsdp:"))) })
  .addHelpText("afterAll", "\nExit codes: 0 optimal or almost optimal, 1 any other status, 2 bad input.");

const SUBCOMMANDS = new Map([
  ["solve", async () => (await import("./solve")).solveCommand()],
  ["control", async () => (await import("./control")).controlCommand()],
  ["batch", async () => (await import("./batch")).batchCommand()],
  ["worker", async () => (await import("./queue-worker")).workerCommand()],
]);

/** Loads only the subcommand that is named. The help needs them all. */
async function main(): Promise<void> {
  const named = SUBCOMMANDS.get(process.argv[2]);
  for (const load of named ? [named] : SUBCOMMANDS.values())
    program.addCommand((await load()).copyInheritedSettings(program));
  await program.parseAsync();
}

handleClosedOutput();
main().catch((error: unknown) => {
  if (error instanceof NlsdpError) printError(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT.badInput;
});
