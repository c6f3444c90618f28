// What a worker of the pool or of the queue runs in Node.
import { isMainThread } from "node:worker_threads";
import { availableKernel } from "./available-kernel";
import { followParent } from "./follow-parent";
import { serve } from "./serve";

if (isMainThread) followParent();
void availableKernel((warning) => process.emitWarning(warning)).then(serve);
