#!/usr/bin/env node
// Compiling the command's JavaScript takes longer than a small solve. So V8's bytecode is kept between runs, in the user's
// cache, as later releases of Node can do by themselves. Without it the command works all the same.
import { createRequire } from "node:module";

// An import of one of Node's modules would load all that it can lazily load.
const require = createRequire(import.meta.url);
const fs: typeof import("node:fs") = require("node:fs");
const { dirname, join }: typeof import("node:path") = require("node:path");
const { Script }: typeof import("node:vm") = require("node:vm");
const { isMainThread }: typeof import("node:worker_threads") = require("node:worker_threads");

/** Each is about 1 MB. */
const FILES_KEPT = 16;
/** The bytecode holds only the functions that ran, so each kind of use has a file of its own. */
const USES = /^(solve|control|batch|worker|-h|--help|--version)$|\.(nlsdp|dat|mat|json)/;

const bundle = require.resolve("./cli.cjs");
const source = fs.readFileSync(bundle, "utf8");

/** V8 checks only the length of the source, so the name holds the hash that the build puts on its last line. */
function cachePath(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME, NODE_DISABLE_COMPILE_CACHE } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, ".cache"));
  const hash = /sha256 (\w+)\s*$/.exec(source.slice(-100))?.[1];
  if (!folder || !hash || NODE_DISABLE_COMPILE_CACHE) return undefined;
  const uses = new Set(process.argv.slice(2).map((word) => USES.exec(word)?.[0]));
  return join(
    folder,
    "nlsdp",
    [hash, process.version, process.arch, isMainThread ? "main" : "thread", [...uses].sort().join("")].join("-"),
  );
}

/** Bytecode is run unchecked, so it must be this user's own. */
function read(path: string): Buffer | undefined {
  try {
    const { uid } = fs.statSync(path);
    return uid === (process.getuid?.() ?? uid) ? fs.readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

function write(path: string, bytecode: Buffer): void {
  try {
    const folder = dirname(path);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const age = (file: string): number => -fs.statSync(file).mtimeMs;
    const files = fs.readdirSync(folder).map((name) => join(folder, name));
    for (const file of files.sort((a, b) => age(a) - age(b)).slice(FILES_KEPT - 1)) fs.rmSync(file);
    // Another run may be reading it.
    fs.writeFileSync(`${path}.${process.pid}`, bytecode, { mode: 0o600 });
    fs.renameSync(`${path}.${process.pid}`, path);
  } catch {
    // The disk may be full, or the folder read-only.
  }
}

const path = cachePath();
const cachedData = path ? read(path) : undefined;
const script = new Script(`(function (require, __filename) {${source}\n})`, { filename: bundle, cachedData });
if (path && (!cachedData || script.cachedDataRejected)) {
  process.once("exit", (code) => code === 0 && write(path, script.createCachedData()));
}
script.runInThisContext()(require, bundle);
