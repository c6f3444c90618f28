import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const COMMAND = resolve("dist/cli.js");

/** A folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "nlsdp-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Starts Node, and kills it when the test ends. `until` waits for a pattern in what it has printed. */
export function startNode(args, cwd = ".", env = process.env) {
  const child = spawn(process.execPath, args, { cwd, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {});
  const ended = new Promise((done) => child.on("close", (code) => done({ code, ...output })));
  const until = (name, pattern) =>
    new Promise((found, failed) => {
      const look = () => pattern.test(output[name]) && found(undefined);
      child[name].on("data", look);
      look();
      ended.then(() => failed(new Error(`It ended before it printed ${pattern}: ${output.stderr}`)));
    });
  return { child, ended, until, output };
}

/** Runs the built command to its end. The arguments are split at spaces. */
export function nlsdp(args, cwd = ".", input = "") {
  const { child, ended } = startNode([COMMAND, ...args.split(" ").filter(Boolean)], cwd);
  child.stdin.end(input);
  return ended;
}
