import { base64 } from "../../build/kernel-wasm.js";
import type { KernelExports } from "./exports";
import { Kernel } from "./kernel";

let compiled: WebAssembly.Module | undefined;

function embeddedBytes(): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export const wasmKernel: Kernel = /* @__PURE__ */ new Kernel("wasm-simd", (imports) => {
  compiled ??= new WebAssembly.Module(embeddedBytes());
  return new WebAssembly.Instance(compiled, { ...imports }).exports as unknown as KernelExports;
});
