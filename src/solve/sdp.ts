import { budgetOf } from "../core/budget";
import { NlsdpError } from "../core/errors";
import { checkOptions, SDP_RULES, type SdpOptions } from "../core/options";
import type { Result } from "../core/types";
import { largestMagnitude } from "../core/vectors";
import { ConicSearch } from "../driver/conic/search";
import { solveBy } from "../driver/loop";
import type { Kernel } from "../kernel/kernel";
import { checkQsdpFits } from "../kernel/qsdp";
import type { ConicProgram } from "../program/conic";
import { isSemidefinite } from "../program/convexity";
import { readSdpProblem } from "../program/sdp/read-problem";
import type { SdpProblem } from "../program/sdp/types";

/** In an H that the user has computed, a diagonal entry below this share of the largest may itself be rounding. */
const NEGLIGIBLE_CURVATURE = 1e-6;

/** Solves a valid, convex program. */
export function solveConic(
  kernel: Kernel,
  program: ConicProgram,
  options: SdpOptions,
  budget = budgetOf(options),
): Result {
  return kernel.scope(() => solveBy(new ConicSearch(kernel, program, options, budget), budget));
}

export function solveSdp(kernel: Kernel, problem: SdpProblem, options?: SdpOptions): Result {
  const checked = checkOptions(options, SDP_RULES);
  const budget = budgetOf(checked);
  const program = readSdpProblem(problem, (n, p, isQuadratic, blocks) =>
    checkQsdpFits(kernel, n, p, isQuadratic, blocks),
  );
  const { H } = program;
  if (H && !isSemidefinite(kernel, H, NEGLIGIBLE_CURVATURE * largestMagnitude(H.values))) {
    const advice = "Use solve for a nonconvex objective.";
    throw new NlsdpError("not-convex", `H must be positive semidefinite, but has a negative eigenvalue. ${advice}`);
  }
  return solveConic(kernel, program, checked, budget);
}
