// Compiles assembly/ twice, and writes to build/ the SIMD WebAssembly as text to embed, the scalar build translated to
// JavaScript, and the type of their exports. Does nothing when the sources have not changed.
// With --names, the WebAssembly keeps its functions' names, for a profiler.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { unlessFresh } from "./unless-fresh.mjs";

const WASM = "build/kernel.wasm";
const keepNames = process.argv.includes("--names");

const node = (...args) => promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 });

/** Runs a tool in a process of its own, so that the two builds can run side by side. Returns what it prints. */
async function runTool(tool, ...args) {
  // The tools are WebAssembly themselves, and optimising them costs more than it saves. V8 may drop the flag one day.
  const unoptimised = (await node("--v8-options")).stdout.match(/--liftoff-only\b/) ?? [];
  // Without --enable-source-maps, asc would start Node again to add it.
  const flags = [...unoptimised, "--enable-source-maps"];
  const { stdout, stderr } = await node(...flags, fileURLToPath(import.meta.resolve(tool)), ...args);
  process.stderr.write(stderr);
  return stdout;
}

const compile = (target, ...flags) => runTool("assemblyscript/bin/asc.js", "--target", target, ...flags);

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
async function translateToJs(path) {
  const flags = ["-O2", "--enable-bulk-memory", "--enable-mutable-globals"];
  const code = await runTool("binaryen/bin/wasm2js", path, ...flags);
  const end = code.indexOf("var retasmFunc");
  if (end < 0) throw new Error("The output of wasm2js has changed its form.");
  const factory = withUnsignedAddresses(code.slice(0, end).replace(/^import .*$/gm, ""));
  return `export function instantiate(imports) {\n${factory}\nreturn asmFunc(imports);\n}`;
}

/** Appends an empty custom section named after the code, by which `init` knows the kernel of this release. */
function label(path) {
  const name = `nlsdp-${createHash("sha256").update(readFileSync(path)).digest("hex").slice(0, 16)}`;
  appendFileSync(path, Uint8Array.of(0, name.length + 1, name.length, ...Buffer.from(name)));
  return name;
}

/**
 * The code that src/kernel/wasm.ts reads. Base 64 would shift the bytes against each other, and gzip to a third more. Here
 * a byte is its rank by frequency: one printable character for the commonest 91, and else a prefix and one character.
 */
function encode(bytes) {
  const counts = Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const byRank = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const codes = [];
  for (const [rank, byte] of byRank.entries()) {
    codes[byte] = ["", "!", " "][Math.floor(rank / 91)] + String.fromCharCode(36 + (rank % 91));
  }
  return { byRank, length: bytes.length, text: Array.from(bytes, (byte) => codes[byte]).join("") };
}

async function buildSimd() {
  await compile("simd", ...(keepNames ? ["--debug"] : []));
  const section = label(WASM);
  writeModule(
    "kernel-wasm",
    `export const kernelSection = "${section}";\nexport const kernelCode = ${JSON.stringify(encode(readFileSync(WASM)))};`,
    "export const kernelSection: string;\nexport const kernelCode: { byRank: number[]; length: number; text: string };",
  );
}

async function buildPureJs() {
  await compile("scalar", "--transform", "./scripts/declare-exports.mjs");
  const code = await translateToJs("build/kernel-scalar.wasm");
  const declaration = 'export function instantiate(imports: object): import("./kernel-exports").KernelExports;';
  writeModule("kernel-js", code, declaration);
}

const inputs = ["assembly", "asconfig.json", "scripts/build-kernel.mjs", "scripts/declare-exports.mjs"];
const outputs = [WASM, "build/kernel-wasm.js", "build/kernel-js.js", "build/kernel-exports.d.ts"];

await unlessFresh({ name: "kernel", inputs, outputs, settings: `${keepNames}` }, () =>
  Promise.all([buildSimd(), buildPureJs()]),
);
