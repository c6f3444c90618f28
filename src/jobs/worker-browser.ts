// What a worker of the pool runs in a browser.
import { wasmKernel } from "../kernel/wasm";
import { serve } from "./serve";

serve(wasmKernel);
