import { staticOutputFeedback as designOn } from "./control/static-output-feedback";
import type { ControlOptions, ControlResult, Plant } from "./control/types";
import { wasmKernel } from "./kernel/wasm";

export type {
  Controller,
  ControlObjective,
  ControlOptions,
  ControlProgress,
  ControlResult,
  Plant,
} from "./control/types";

/** Designs the feedback u = Ky, or a controller of fixed order, and proves its norm or decay rate by a certificate. */
export const staticOutputFeedback = (plant: Plant, options?: ControlOptions): ControlResult =>
  designOn(wasmKernel, plant, options);
