import { instantiate } from "../../build/kernel-js.js";
import { Kernel } from "./kernel";

export const jsKernel: Kernel = /* @__PURE__ */ new Kernel("js", instantiate);
