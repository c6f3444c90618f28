import type { Options } from "../core/options";
import type { Result } from "../core/types";
import type { SdpaOptions } from "../formats/sdpa/parse";
import type { Model, ModelResult } from "../model/model";
import type { ModelData } from "../model/stored/write";
import type { SdpProblem } from "../program/sdp/types";

/** The solver's options that are plain data. */
export type JobOptions = Omit<Options, "onIteration" | "verbose"> & { verbose?: boolean };

interface AnyJob {
  /** A label of your own. `nlsdp batch` repeats it beside the result. */
  id?: string | number;
  options?: JobOptions;
}

export interface SdpJob extends AnyJob {
  sdp: SdpProblem;
}

export interface SdpaJob extends AnyJob, SdpaOptions {
  /** The text or the bytes of an SDPA file. */
  sdpa: string | Uint8Array;
}

export interface ModelJob extends AnyJob {
  /** The text of a model, or a `Model`, serialised or not. */
  model: string | Model | ModelData;
  /** The text's data, or new values for the `Model`'s parameters. */
  data?: Record<string, unknown>;
}

/** One problem to solve, as plain data. Stored jobs open in every later release. */
export type Job = SdpJob | SdpaJob | ModelJob;

/** A model's result also has its `values`. */
export type JobResult<J extends Job = Job> = J extends ModelJob ? ModelResult : Result;
