import { NlsdpError } from "../core/errors";
import type { Kernel } from "../kernel/kernel";
import { wasmKernel } from "../kernel/wasm";

/** The WebAssembly kernel, or with a warning the pure-JS one, where the host cannot run that. */
export async function availableKernel(warn: (warning: string) => void): Promise<Kernel> {
  try {
    wasmKernel.scope(() => undefined);
    return wasmKernel;
  } catch (error) {
    if (!(error instanceof NlsdpError) || error.code !== "no-webassembly") throw error;
    warn(
      error.message
        .replace(/Import from [^;.]*/, "Going on with the pure-JS kernel, which is slower")
        .replace("; or", ". For full speed,"),
    );
    return (await import("../kernel/js")).jsKernel;
  }
}
