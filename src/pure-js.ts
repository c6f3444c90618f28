import type { Result, SdpOptions, SdpProblem } from "./api";
import { jsKernel } from "./kernel/js";
import { solveSdp as solveSdpOn } from "./sdp/solve-sdp";

export * from "./api";

/** Solves a linear or convex quadratic semidefinite program. */
export const solveSdp = (problem: SdpProblem, options?: SdpOptions): Result => solveSdpOn(jsKernel, problem, options);
