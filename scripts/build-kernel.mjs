// Compiles assembly/ twice, and writes two modules to build/: the SIMD WebAssembly as text to embed, and the scalar
// build translated to JavaScript. Does nothing when the sources have not changed.
// With --names, the WebAssembly keeps its functions' names, for a profiler.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const STAMP = "build/kernel.sha256";
const keepNames = process.argv.includes("--names");

function fingerprint() {
  const sources = readdirSync("assembly", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const paths = [
    ...sources.sort().map((name) => join("assembly", name)),
    "asconfig.json",
    fileURLToPath(import.meta.url),
  ];
  return paths
    .reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256").update(`${keepNames}`))
    .digest("hex");
}

async function compile(target, ...flags) {
  const asc = await import("assemblyscript/asc");
  const { error } = await asc.main(["--target", target, ...flags], { stderr: process.stderr });
  if (error) throw new Error(`The ${target} build of assembly/ failed: ${error.message}`);
}

function writeModule(name, code, declaration) {
  writeFileSync(`build/${name}.js`, `${code}\n`);
  writeFileSync(`build/${name}.d.ts`, `${declaration}\n`);
}

function replaceOnce(code, from, to) {
  if (!code.includes(from)) throw new Error(`The output of wasm2js has changed its form: it lacks "${from}".`);
  return code.replace(from, to);
}

/** wasm2js treats addresses as signed, which would end the memory at 2 GiB. */
function withUnsignedAddresses(code) {
  const closers = [];
  code = code.replace(/ >> ([123])\]/g, " >>> $1]").replace(/(HEAPU?8)?\[|\]/g, (bracket, byteView) => {
    if (bracket === "]") return closers.pop();
    closers.push(byteView ? ") >>> 0]" : "]");
    return byteView ? `${bracket}(` : bracket;
  });
  code = replaceOnce(code, "newPages << 16", "newPages * 65536");
  code = replaceOnce(code, "byteLength >> 16", "byteLength >>> 16");
  return replaceOnce(code, "(dest, source, source + size)", "(dest >>> 0, source >>> 0, (source + size) >>> 0)");
}

/** wasm2js writes a module that instantiates itself on import. Keep its factory, and let the caller do that. */
function translateToJs(path) {
  const wasm2js = fileURLToPath(import.meta.resolve("binaryen/bin/wasm2js"));
  const flags = ["-O2", "--enable-bulk-memory", "--enable-mutable-globals"];
  const code = execFileSync(process.execPath, [wasm2js, path, ...flags], { encoding: "utf8", maxBuffer: 2 ** 28 });
  const end = code.indexOf("var retasmFunc");
  if (end < 0) throw new Error("The output of wasm2js has changed its form.");
  const factory = withUnsignedAddresses(code.slice(0, end).replace(/^import .*$/gm, ""));
  return `export function instantiate(imports) {\n${factory}\nreturn asmFunc(imports);\n}`;
}

const current = fingerprint();
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== current) {
  mkdirSync("build", { recursive: true });
  writeFileSync(STAMP, "");
  await compile("simd", ...(keepNames ? ["--debug"] : []));
  await compile("scalar");
  const base64 = readFileSync("build/kernel.wasm").toString("base64");
  writeModule("kernel-wasm", `export const base64 = "${base64}";`, "export const base64: string;");
  writeModule(
    "kernel-js",
    translateToJs("build/kernel-scalar.wasm"),
    "export function instantiate(imports: object): unknown;",
  );
  writeFileSync(STAMP, current);
}
