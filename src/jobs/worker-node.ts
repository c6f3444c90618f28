// What a worker of the pool or of the queue runs in Node.
import { availableKernel } from "./available-kernel";
import { followParent } from "./follow-parent";
import { serve } from "./serve";

followParent();
void availableKernel((warning) => process.emitWarning(warning)).then(serve);
