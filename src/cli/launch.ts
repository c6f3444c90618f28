#!/usr/bin/env node
// Compiling the command's JavaScript takes longer than a small solve. So V8's bytecode is kept between runs, in the user's
// cache, as later releases of Node can do by themselves. Without it the command works all the same.
import { createRequire } from "node:module";

// An import of one of Node's modules would load all that it can lazily load.
const require = createRequire(import.meta.url);
const fs: typeof import("node:fs") = require("node:fs");
const { dirname, isAbsolute, join }: typeof import("node:path") = require("node:path");
const { Script }: typeof import("node:vm") = require("node:vm");
const { isMainThread }: typeof import("node:worker_threads") = require("node:worker_threads");
const { gunzipSync, gzipSync }: typeof import("node:zlib") = require("node:zlib");

/** Each is about 1 MB. */
const FILES_KEPT = 16;
/** The bytecode holds only the functions that ran, so each kind of use has a file of its own. */
const USES = /^(solve|control|batch|worker|-h|--help|--version)$|\.(nlsdp|dat|mat|json)/;
/** The names that `cachePath` gives, perhaps with the number of a process that ended while it wrote. */
const OWN_NAME = new RegExp(`^[0-9a-f]{16}-v\\d.*-(main|thread)-(${USES.source.replace(/[$^]/g, "")})*(\\.\\d+)?$`);

const bundle = require.resolve("./cli.cjs");
const source = fs.readFileSync(bundle, "utf8");

/** V8 checks only the length of the source, so the name holds the hash that the build puts on its last line. */
function cachePath(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME, NODE_DISABLE_COMPILE_CACHE } = process.env;
  const folder = [XDG_CACHE_HOME, LOCALAPPDATA, HOME && join(HOME, ".cache")].find((path) => path && isAbsolute(path));
  const hash = /sha256 (\w+)\s*$/.exec(source.slice(-100))?.[1];
  if (!folder || !hash || NODE_DISABLE_COMPILE_CACHE) return undefined;
  const uses = new Set(process.argv.slice(2).map((word) => USES.exec(word)?.[0]));
  const name = [hash, process.version, process.arch, isMainThread ? "main" : "thread", [...uses].sort().join("")];
  return join(folder, "nlsdp", name.join("-"));
}

/** Whether only this user can write it. Windows has no such modes. */
const isPrivate = ({ uid, mode }: { uid: number; mode: number }): boolean =>
  !process.getuid || (uid === process.getuid() && (mode & 0o022) === 0);

/** V8 runs bytecode unchecked, so it is stored in gzip's format, uncompressed, for the sake of the checksum. */
function read(path: string): Buffer | undefined {
  try {
    const stats = fs.lstatSync(path);
    if (!stats.isFile() || !isPrivate(stats) || !isPrivate(fs.statSync(dirname(path)))) return undefined;
    return gunzipSync(fs.readFileSync(path), { chunkSize: stats.size });
  } catch {
    return undefined;
  }
}

function write(path: string, script: InstanceType<typeof Script>): void {
  try {
    const folder = dirname(path);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!isPrivate(fs.statSync(folder))) return;
    const age = (file: string): number => -fs.lstatSync(file).mtimeMs;
    const files = fs.readdirSync(folder).flatMap((name) => (OWN_NAME.test(name) ? join(folder, name) : []));
    for (const file of files.sort((a, b) => age(a) - age(b)).slice(FILES_KEPT - 1)) fs.rmSync(file);
    // Another run may be reading it.
    fs.writeFileSync(`${path}.${process.pid}`, gzipSync(script.createCachedData(), { level: 0 }), { mode: 0o600 });
    fs.renameSync(`${path}.${process.pid}`, path);
  } catch {
    // The disk may be full, or the folder read-only.
  }
}

const path = cachePath();
const cachedData = path ? read(path) : undefined;
const script = new Script(`(function (require, __filename) {${source}\n})`, { filename: bundle, cachedData });
if (path && (!cachedData || script.cachedDataRejected)) {
  process.once("exit", (code) => code === 0 && write(path, script));
}
script.runInThisContext()(require, bundle);
