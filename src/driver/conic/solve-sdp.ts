import { mirrorPositions } from "../../core/coefficients";
import { Monitor } from "../../core/monitor";
import { checkOptions, SDP_RULES, type SdpOptions } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { checkQsdpFits } from "../../kernel/qsdp";
import type { Qsdp } from "../../kernel/qsdp-types";
import { solveAtAnyDistance } from "../../methods/conic/attempts";
import { checkConvex, withMargin, withoutZeroRows } from "../../methods/conic/prepare";
import { OPTIMAL_ERROR, type Run } from "../../methods/conic/result";
import { readSdpProblem } from "../../program/sdp/read-problem";
import type { SdpProblem } from "../../program/sdp/types";

const DEFAULT_MAX_ITERATIONS = 200;
/** The last digits cost an iteration or two, so the kernel aims at this share of the tolerance, and never above 1e-4. */
const AIM = 0.01;
const LOOSEST_AIM = 1e-4;

/** Solves a valid, convex problem that is already in the kernel's form. */
export function solveFlatSdp(kernel: Kernel, given: Qsdp, options: SdpOptions): Result {
  const { tolerance = OPTIMAL_ERROR, margin = 0, warmStart } = options;
  const problem = withMargin(given, margin);
  const mirror = mirrorPositions(problem.blocks, problem.constant.length);
  const monitor = new Monitor(options, DEFAULT_MAX_ITERATIONS);
  const run: Run = { kernel, problem, mirror, monitor, tolerance, aim: Math.min(AIM * tolerance, LOOSEST_AIM) };
  return kernel.scope(() => solveAtAnyDistance(run, withoutZeroRows(problem, mirror), warmStart));
}

export function solveSdp(kernel: Kernel, problem: SdpProblem, options?: SdpOptions): Result {
  const checked = checkOptions(options, SDP_RULES);
  const flat = readSdpProblem(problem, (n, p, isQuadratic, blocks) => checkQsdpFits(kernel, n, p, isQuadratic, blocks));
  if (flat.H) checkConvex(kernel, flat.H, flat.c.length);
  return solveFlatSdp(kernel, flat, checked);
}
