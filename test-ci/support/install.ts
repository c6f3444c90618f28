import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll } from "vitest";
import { root } from "../../test/support/programs";

/** What a program prints. If it fails, the error holds all of its output. */
export async function run(cwd: string, command: string, ...args: string[]) {
  const env = { ...process.env, NODE_ENV: undefined, NO_COLOR: "1" };
  try {
    return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** A folder outside the checkout, which goes when the file's tests end. Call it at the top of a test file. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "nlsdp-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Packs the checkout into `folder`, and returns the tarball's path and the paths in it. */
export async function pack(folder: string) {
  const [{ filename, files }] = JSON.parse(await run(root, "npm", "pack", "--json", "--pack-destination", folder));
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

/** Commits the sources, as they are now, to a new repository in `folder`, and returns its URL for npm. */
export async function commitSources(folder: string) {
  const filter = (path) => ![".git", "node_modules", "build", "dist"].includes(basename(path));
  cpSync(root, folder, { recursive: true, filter });
  await run(folder, "git", "init", "--quiet");
  await run(folder, "git", "add", "--all");
  await run(folder, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "The sources");
  return `git+${pathToFileURL(folder)}`;
}

/** Makes `folder` a user's project, with the files of a folder of test-ci/, and installs `spec` in it. */
export async function installInto(folder: string, template: string, spec: string) {
  mkdirSync(folder, { recursive: true });
  cpSync(join(root, "test-ci", template), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", spec);
}
