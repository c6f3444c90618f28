import { staticOutputFeedback as designOn } from "./control/static-output-feedback";
import type { ControlOptions, ControlResult, Plant } from "./control/types";
import { jsKernel } from "./kernel/js";

export type * from "./control/types";

/** `staticOutputFeedback` of `nlsdp/control`, without WebAssembly. */
export const staticOutputFeedback = (plant: Plant, options?: ControlOptions): ControlResult =>
  designOn(jsKernel, plant, options);
