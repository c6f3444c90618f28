#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";

import { NlsdpError } from "../core/errors";
import { batchCommand } from "./batch";
import { controlCommand } from "./control";
import { EXIT, handleClosedOutput, printError } from "./output";
import { workerCommand } from "./queue-worker";
import { solveCommand } from "./solve";

const { version } = createRequire(import.meta.url)("../package.json");

const program = new Command("nlsdp")
  .description("Solves linear and nonlinear semidefinite programs.")
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "nlsdp:")) })
  .addHelpText("afterAll", "\nExit codes: 0 optimal or almost optimal, 1 any other status, 2 bad input.");

for (const command of [solveCommand(), controlCommand(), batchCommand(), workerCommand()]) {
  program.addCommand(command.copyInheritedSettings(program));
}

handleClosedOutput();
program.parseAsync().catch((error: unknown) => {
  if (error instanceof NlsdpError) printError(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT.badInput;
});
