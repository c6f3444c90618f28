// What a worker of the pool or of the queue runs in Node.
import { availableKernel } from "./available-kernel";
import { serve } from "./serve";

void availableKernel((warning) => process.emitWarning(warning)).then(serve);
