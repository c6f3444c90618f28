import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** What Node prints for `args`, run in the project's root, where "nlsdp" names the built package. Throws if it fails. */
export const runNode = (args: string[], input?: string) =>
  execFileSync(process.execPath, args, { cwd: root, input, encoding: "utf8", stdio: "pipe", timeout: 100_000 });
