import { jsKernel } from "../../src/kernel/js";
import { wasmKernel } from "../../src/kernel/wasm";

/** For `describe.each`: one suite tests both builds. */
export const kernels = [
  ["wasm-simd", wasmKernel],
  ["js", jsKernel],
] as const;
