import type { KernelExports } from "../../build/kernel-exports";
import { kernelCode, kernelSection } from "../../build/kernel-wasm.js";
import { NlsdpError } from "../core/errors";
import { invalid } from "../core/input";
import { Kernel } from "./kernel";

/** The least module that needs SIMD: the header, and the type of a function that returns a v128. */
const SIMD_PROBE = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123];

let compiled: WebAssembly.Module | undefined;
let compiling: Promise<WebAssembly.Module> | undefined;

/** Each character from 36 up is a byte's rank. A prefix of 33 or 32 adds 91 or twice that; see scripts/build-kernel.mjs. */
function embeddedBytes(): Uint8Array<ArrayBuffer> {
  const { byRank, length, text } = kernelCode;
  const bytes = new Uint8Array(length);
  for (let i = 0, at = 0; i < length; i++) {
    const code = text.charCodeAt(at++);
    bytes[i] = byRank[(code < 36 ? 91 * (34 - code) + text.charCodeAt(at++) : code) - 36];
  }
  return bytes;
}

function unavailable(cause: string, otherRemedy = ""): NlsdpError {
  const remedy = 'Import from "nlsdp/pure-js", which is slower but needs no WebAssembly';
  return new NlsdpError("no-webassembly", `${cause}. ${remedy}${otherRemedy}.`);
}

function checkHost(): void {
  if (typeof WebAssembly === "undefined") throw unavailable("This host has no WebAssembly");
  if (!WebAssembly.validate(Uint8Array.from(SIMD_PROBE))) throw unavailable("This host's WebAssembly has no SIMD");
}

function blocked(error: unknown): NlsdpError {
  const reason = String(error instanceof Error ? error.message : error).trim();
  if (error instanceof RangeError && /memory/i.test(reason)) {
    const cause = "WebAssembly could not reserve its 10 GiB of address space, as under ulimit -v";
    return unavailable(cause, "; or lift the limit; or set NODE_OPTIONS=--disable-wasm-trap-handler");
  }
  const otherRemedies =
    "; or allow 'wasm-unsafe-eval' in the content security policy;" +
    ' or, where only precompiled modules may run, give "nlsdp/kernel.wasm" to init()';
  return unavailable(`This host blocks WebAssembly (${reason})`, otherRemedies);
}

export const wasmKernel: Kernel = /* @__PURE__ */ new Kernel("wasm-simd", (imports) => {
  if (!compiled) checkHost();
  try {
    compiled ??= new WebAssembly.Module(embeddedBytes());
    return new WebAssembly.Instance(compiled, { ...imports }).exports as unknown as KernelExports;
  } catch (error) {
    throw blocked(error);
  }
});

/** The kernel of another release would run, and read its arguments in the wrong places. */
function checkModule(module: unknown): WebAssembly.Module {
  let sections: ArrayBuffer[];
  try {
    // Unlike instanceof, this accepts a module from another realm.
    sections = WebAssembly.Module.customSections(module as WebAssembly.Module, kernelSection);
  } catch {
    throw invalid("The argument of init", module, 'a WebAssembly.Module, compiled from "nlsdp/kernel.wasm"');
  }
  if (sections.length > 0) return module as WebAssembly.Module;
  const advice = 'Compile "nlsdp/kernel.wasm" of the same release, unchanged.';
  throw new NlsdpError("invalid-input", `The module given to init is not the kernel of this release. ${advice}`);
}

/**
 * Compiles the WebAssembly off this thread, and rejects with the code `no-webassembly` if the host cannot run it. It is
 * optional: without it, the first solve compiles.
 * @param module A `WebAssembly.Module` of `nlsdp/kernel.wasm`, for a host that forbids compiling from bytes.
 */
export async function init(module?: object): Promise<void> {
  checkHost();
  if (module !== undefined) compiled = checkModule(module);
  if (!compiled) {
    try {
      compiling ??= WebAssembly.compile(embeddedBytes());
      const result = await compiling;
      compiled ??= result;
    } catch (error) {
      compiling = undefined;
      throw blocked(error);
    }
  }
  // Instantiate now, since a host may compile a module and still refuse to run it.
  wasmKernel.scope(() => undefined);
}
