import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

function filesIn(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

const fingerprint = (paths, settings) =>
  paths
    .flatMap(filesIn)
    .reduce((hash, path) => hash.update(path).update(readFileSync(path)), createHash("sha256").update(settings))
    .digest("hex");

/** Runs `make`, unless its inputs, outputs and settings are as its last run left them. A path may be a folder. */
export async function unlessFresh({ name, inputs, outputs, settings = "" }, make) {
  const stamp = `build/${name}.sha256`;
  const sources = fingerprint(inputs, settings);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === fingerprint(outputs, sources)) return;
  mkdirSync("build", { recursive: true });
  rmSync(stamp, { force: true });
  await make();
  writeFileSync(stamp, fingerprint(outputs, sources));
}
