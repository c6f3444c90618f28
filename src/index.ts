import type { Options, Problem, Result, SdpOptions, SdpProblem } from "./api";
import { wasmKernel } from "./kernel/wasm";
import type { Declarations, Model, ModelResult } from "./model/model";
import { solve as solveOn } from "./solve/callbacks";
import { solveModel as solveModelOn } from "./solve/model";
import { solveSdp as solveSdpOn } from "./solve/sdp";

export * from "./api";
export { init } from "./kernel/wasm";

/** Solves a nonlinear semidefinite program that is given by callbacks. */
export const solve = (problem: Problem, options?: Options): Result => solveOn(wasmKernel, problem, options);

/** Solves a linear or convex quadratic semidefinite program. */
export const solveSdp = (problem: SdpProblem, options?: SdpOptions): Result => solveSdpOn(wasmKernel, problem, options);

/** Solves a model, built in code or by `parseModel`, with exact derivatives. */
export const solveModel = <M extends Model<Declarations>>(model: M, options?: Options): ModelResult<M> =>
  solveModelOn(wasmKernel, model, options);
