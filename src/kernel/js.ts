import { instantiate } from "../../build/kernel-js.js";
import type { KernelExports } from "./exports";
import { Kernel } from "./kernel";

export const jsKernel: Kernel = /* @__PURE__ */ new Kernel("js", (imports) => instantiate(imports) as KernelExports);
