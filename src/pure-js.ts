import type { Options, Problem, Result, SdpOptions, SdpProblem } from "./api";
import { jsKernel } from "./kernel/js";
import type { Declarations, Model, ModelResult } from "./model/model";
import { solve as solveOn } from "./solve/callbacks";
import { solveModel as solveModelOn } from "./solve/model";
import { solveSdp as solveSdpOn } from "./solve/sdp";

export * from "./api";

/** Does nothing, since there is nothing to compile. It lets a program switch between the two builds by its import. */
export async function init(_module?: object): Promise<void> {}

/** Solves a nonlinear semidefinite program that is given by callbacks. */
export const solve = (problem: Problem, options?: Options): Result => solveOn(jsKernel, problem, options);

/** Solves a linear or convex quadratic semidefinite program. */
export const solveSdp = (problem: SdpProblem, options?: SdpOptions): Result => solveSdpOn(jsKernel, problem, options);

/** Solves a model, built in code or by `parseModel`, with exact derivatives. */
export const solveModel = <M extends Model<Declarations>>(model: M, options?: Options): ModelResult<M> =>
  solveModelOn(jsKernel, model, options);
